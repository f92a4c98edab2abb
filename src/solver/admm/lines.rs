//! The update of the split variables y and their duals u, which is a small problem for each line.
//! Lines are solved in blocks, one in each SIMD lane.

use rayon::prelude::*;

use crate::data_term::{Bin, SinogramTerm};
use crate::geometry::Subset;
use crate::numeric::{exp, larger, positive_root, quotient, sum};
use crate::settings::Settings;
use crate::trace;

/// Lines that are solved together.
const BLOCK: usize = 64;
type Lanes = [f32; BLOCK];

pub struct Split {
    /// The copy of Tλ: each bin's trues before attenuation.
    pub y_lambda: Vec<f32>,
    /// The copy of Pμ: each line's optical depth.
    pub y_mu: Vec<f32>,
    u_lambda: Vec<f32>,
    u_mu: Vec<f32>,
    /// σ_λ and σ_μ.
    sigmas: [f32; 2],
    alternations: usize,
    newton_steps: usize,
    /// Whether the model has a background. The paper's has none.
    with_background: bool,
}

/// A block's problem, with a row for each TOF bin.
struct Block {
    /// C, less its share of background.
    counts: Vec<Lanes>,
    /// u_λ + σ_λ·Tλ.
    targets: Vec<Lanes>,
    y_lambda: Vec<Lanes>,
    /// ΣC − u_μ − σ_μ·Pμ.
    offsets: Lanes,
    y_mu: Lanes,
    deviances: Vec<f32>,
}

impl Block {
    fn new(tof_bins: usize) -> Self {
        let rows = vec![[0.0; BLOCK]; tof_bins];
        Self {
            counts: rows.clone(),
            targets: rows.clone(),
            y_lambda: rows,
            offsets: [0.0; BLOCK],
            y_mu: [0.0; BLOCK],
            deviances: vec![0.0; BLOCK * tof_bins],
        }
    }

    /// One round of Ren (30) and (31).
    fn alternate(&mut self, [sigma_lambda, sigma_mu]: [f32; 2], newton_steps: usize) {
        let (mut survival, mut totals) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (survival, y_mu) in survival.iter_mut().zip(&self.y_mu) {
            *survival = exp(-y_mu);
        }
        // Ren (32): y_λ = (b + √(b² + 4σ_λC))/2σ_λ, with b = u_λ + σ_λTλ − exp(−y_μ)
        for ((y_lambda, targets), counts) in self.y_lambda.iter_mut().zip(&self.targets).zip(&self.counts) {
            for lane in 0..BLOCK {
                y_lambda[lane] = positive_root(sigma_lambda, survival[lane] - targets[lane], counts[lane]);
                totals[lane] += y_lambda[lane];
            }
        }
        for _ in 0..newton_steps {
            for ((y_mu, total), offset) in self.y_mu.iter_mut().zip(&totals).zip(&self.offsets) {
                // Ren (33): ψ′ = ΣC − exp(−y_μ)·Σy_λ − u_μ + σ_μ(y_μ − Pμ)
                let expected = exp(-*y_mu) * total;
                let derivative = offset - expected + sigma_mu * *y_mu;
                // Ren (34) and (35): y_μ ← [y_μ − ψ′/ψ″]₊, with ψ″ = exp(−y_μ)·Σy_λ + σ_μ
                *y_mu = larger(*y_mu - derivative / (expected + sigma_mu), 0.0);
            }
        }
    }
}

impl Split {
    pub fn new(data: &SinogramTerm, settings: &Settings, sigmas: [f32; 2]) -> Self {
        let (bins, lines) = (data.geometry().bins(Subset::ALL), data.geometry().lines(Subset::ALL));
        Self {
            y_lambda: vec![0.0; bins],
            y_mu: vec![0.0; lines],
            u_lambda: vec![0.0; bins],
            u_mu: vec![0.0; lines],
            sigmas,
            alternations: settings.count("alternations"),
            newton_steps: settings.count("newton_steps"),
            with_background: settings.flag("background"),
        }
    }

    /// Takes Tλ and Pμ, leaves u + σ(Kx − y) in their place, and returns their deviance.
    pub fn update(
        &mut self,
        data: &SinogramTerm,
        t_lambda: &mut [f32],
        p_mu: &mut [f32],
        first: bool,
    ) -> f64 {
        if trace::is_on() {
            self.trace_inputs(data, t_lambda, p_mu, first);
        }
        let tof_bins = data.geometry().tof_bins();
        let (sigmas, floor, with_background) = (self.sigmas, data.floor(), self.with_background);
        let (alternations, newton_steps, bins) = (self.alternations, self.newton_steps, BLOCK * tof_bins);
        let blocks = (
            t_lambda.par_chunks_mut(bins),
            self.y_lambda.par_chunks_mut(bins),
            self.u_lambda.par_chunks_mut(bins),
            p_mu.par_chunks_mut(BLOCK),
            self.y_mu.par_chunks_mut(BLOCK),
            self.u_mu.par_chunks_mut(BLOCK),
        );
        let deviances = blocks.into_par_iter().enumerate().with_min_len(8).map_init(
            || Block::new(tof_bins),
            |block, (index, (t_lambda, y_lambda, u_lambda, p_mu, y_mu, u_mu))| {
                let range = index * bins..index * bins + t_lambda.len();
                let (counts, background) = (&*data.counts(range.clone()), &*data.background(range));
                for lane in 0..p_mu.len() {
                    let (survival, split_survival) = (exp(-p_mu[lane]), exp(-y_mu[lane]));
                    block.offsets[lane] = -u_mu[lane] - sigmas[1] * p_mu[lane];
                    block.y_mu[lane] = y_mu[lane];
                    for (row, at) in (lane * tof_bins..(lane + 1) * tof_bins).enumerate() {
                        // With a background n, C·t/(t + n) stands for C, t being the latest expected trues.
                        let n = if with_background { background[at] } else { 0.0 };
                        let t = if first { t_lambda[at] } else { split_survival * y_lambda[at] };
                        let true_fraction = true_fraction(t, n);
                        block.counts[row][lane] = counts[at] * true_fraction;
                        block.offsets[lane] += counts[at] * true_fraction;
                        block.targets[row][lane] = u_lambda[at] + sigmas[0] * t_lambda[at];
                        block.deviances[at] = survival * t_lambda[at] + n;
                    }
                }
                for (mean, &count) in block.deviances.iter_mut().zip(counts) {
                    *mean = Bin { count, background: 0.0, factor: 1.0, floor }.deviance_and_slope(*mean).0;
                }
                (0..alternations).for_each(|_| block.alternate(sigmas, newton_steps));
                for (lane, line) in y_lambda.chunks_mut(tof_bins).enumerate() {
                    line.iter_mut().zip(&block.y_lambda).for_each(|(y, row)| *y = row[lane]);
                }
                y_mu.copy_from_slice(&block.y_mu[..p_mu.len()]);
                update_dual(sigmas[0], t_lambda, y_lambda, u_lambda);
                update_dual(sigmas[1], p_mu, y_mu, u_mu);
                sum(&block.deviances[..counts.len()])
            },
        );
        let deviance = deviances.collect::<Vec<f64>>().iter().sum();
        trace::within("new", || self.trace());
        deviance
    }

    fn trace(&self) {
        trace::sinogram("y_lambda", &self.y_lambda);
        trace::sinogram("u_lambda", &self.u_lambda);
        trace::lines("y_mu", &self.y_mu);
        trace::lines("u_mu", &self.u_mu);
    }

    fn trace_inputs(&self, data: &SinogramTerm, t_lambda: &[f32], p_mu: &[f32], first: bool) {
        trace::within("old", || self.trace());
        trace::sinogram("t_lambda", t_lambda);
        trace::lines("p_mu", p_mu);
        let (all, tof_bins) = (0..t_lambda.len(), data.geometry().tof_bins());
        let (counts, background) = (data.counts(all.clone()), data.background(all.clone()));
        let trues = |at: usize| {
            let t = if first { t_lambda[at] } else { exp(-self.y_mu[at / tof_bins]) * self.y_lambda[at] };
            counts[at] * true_fraction(t, if self.with_background { background[at] } else { 0.0 })
        };
        trace::sinogram("true_counts", &all.map(trues).collect::<Vec<_>>());
    }
}

/// Ren (18): u ← u + σ(Kx − y). `projected` comes as Kx, and leaves as the new u + σ(Kx − y).
fn update_dual(sigma: f32, projected: &mut [f32], y: &[f32], u: &mut [f32]) {
    for ((projected, y), u) in projected.iter_mut().zip(y).zip(u) {
        let gap = sigma * (*projected - y);
        *u += gap;
        *projected = *u + gap;
    }
}

#[inline(always)]
fn true_fraction(trues: f32, background: f32) -> f32 {
    if background > 0.0 { quotient(trues, trues + background) } else { 1.0 }
}

//! The update of y and u, which is a small problem for each line. Lines fill the SIMD lanes.

use rayon::prelude::*;

use crate::data_term::{Bin, DataTerm, SinogramTerm};
use crate::geometry::Subset;
use crate::numeric::{exp, larger, positive_root, quotient, sum};
use crate::settings::Settings;

/// Lines that are solved together.
const BLOCK: usize = 64;
type Lanes = [f32; BLOCK];

pub struct Split {
    /// y_λ.
    pub trues: Vec<f32>,
    /// y_μ.
    pub depths: Vec<f32>,
    /// u_λ.
    trues_dual: Vec<f32>,
    /// u_μ.
    depths_dual: Vec<f32>,
    pub activity_sigma: f32,
    pub attenuation_sigma: f32,
    alternations: usize,
    newton_steps: usize,
}

/// A block's problem, with a row for each TOF bin.
struct Block {
    /// C, less its share of background.
    counts: Vec<Lanes>,
    /// u_λ + σ_λ·Tλ.
    targets: Vec<Lanes>,
    trues: Vec<Lanes>,
    /// ΣC − u_μ − σ_μ·Pμ.
    offsets: Lanes,
    depths: Lanes,
    deviances: Vec<f32>,
}

impl Block {
    fn new(tof_bins: usize) -> Self {
        let rows = vec![[0.0; BLOCK]; tof_bins];
        Self {
            counts: rows.clone(),
            targets: rows.clone(),
            trues: rows,
            offsets: [0.0; BLOCK],
            depths: [0.0; BLOCK],
            deviances: vec![0.0; BLOCK * tof_bins],
        }
    }

    /// Each y_λ in closed form, then Newton's method on y_μ.
    fn alternate(&mut self, [activity_sigma, attenuation_sigma]: [f32; 2], newton_steps: usize) {
        let (mut survival, mut totals) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (survival, depth) in survival.iter_mut().zip(&self.depths) {
            *survival = exp(-depth);
        }
        for ((trues, targets), counts) in self.trues.iter_mut().zip(&self.targets).zip(&self.counts) {
            for lane in 0..BLOCK {
                trues[lane] = positive_root(activity_sigma, survival[lane] - targets[lane], counts[lane]);
                totals[lane] += trues[lane];
            }
        }
        for _ in 0..newton_steps {
            for ((depth, total), offset) in self.depths.iter_mut().zip(&totals).zip(&self.offsets) {
                let expected = exp(-*depth) * total;
                let slope = offset - expected + attenuation_sigma * *depth;
                *depth = larger(*depth - slope / (expected + attenuation_sigma), 0.0);
            }
        }
    }
}

impl Split {
    /// The steps are those that Ren et al. tuned, freed of their units.
    pub fn new(data: &SinogramTerm, settings: &Settings) -> Self {
        let (geometry, trues) = (data.geometry(), data.statistics().trues());
        let (bins, lines) = (geometry.bins(Subset::ALL), geometry.lines(Subset::ALL));
        Self {
            trues: vec![0.0; bins],
            depths: vec![0.0; lines],
            trues_dual: vec![0.0; bins],
            depths_dual: vec![0.0; lines],
            activity_sigma: (0.011 * bins as f64 / trues) as f32,
            attenuation_sigma: (0.009 * trues / lines as f64) as f32,
            alternations: settings.count("alternations"),
            newton_steps: settings.count("newton_steps"),
        }
    }

    /// Takes Tλ and Pμ, leaves u + σ(Kx − y) in their place, and returns their deviance.
    pub fn update(
        &mut self,
        data: &SinogramTerm,
        projected: &mut [f32],
        depths: &mut [f32],
        first: bool,
    ) -> f64 {
        let tof_bins = data.geometry().tof_bins();
        let (sigmas, floor) = ([self.activity_sigma, self.attenuation_sigma], data.floor());
        let (alternations, newton_steps, bins) = (self.alternations, self.newton_steps, BLOCK * tof_bins);
        let blocks = (
            projected.par_chunks_mut(bins),
            self.trues.par_chunks_mut(bins),
            self.trues_dual.par_chunks_mut(bins),
            depths.par_chunks_mut(BLOCK),
            self.depths.par_chunks_mut(BLOCK),
            self.depths_dual.par_chunks_mut(BLOCK),
        );
        let deviances = blocks.into_par_iter().enumerate().with_min_len(8).map_init(
            || Block::new(tof_bins),
            |block, (index, (projected, y, u, depths, y_depths, u_depths))| {
                let range = index * bins..index * bins + projected.len();
                let (counts, background) = (&*data.counts(range.clone()), &*data.background(range));
                for lane in 0..depths.len() {
                    let (survival, split_survival) = (exp(-depths[lane]), exp(-y_depths[lane]));
                    block.offsets[lane] = -u_depths[lane] - sigmas[1] * depths[lane];
                    block.depths[lane] = y_depths[lane];
                    for (row, at) in (lane * tof_bins..(lane + 1) * tof_bins).enumerate() {
                        let last = if first { projected[at] } else { split_survival * y[at] };
                        let share =
                            if background[at] > 0.0 { quotient(last, last + background[at]) } else { 1.0 };
                        block.counts[row][lane] = counts[at] * share;
                        block.offsets[lane] += counts[at] * share;
                        block.targets[row][lane] = u[at] + sigmas[0] * projected[at];
                        block.deviances[at] = survival * projected[at] + background[at];
                    }
                }
                for (mean, &count) in block.deviances.iter_mut().zip(counts) {
                    *mean = Bin { count, background: 0.0, factor: 1.0, floor }.deviance_and_slope(*mean).0;
                }
                (0..alternations).for_each(|_| block.alternate(sigmas, newton_steps));
                for (lane, line) in y.chunks_mut(tof_bins).enumerate() {
                    line.iter_mut().zip(&block.trues).for_each(|(y, row)| *y = row[lane]);
                }
                y_depths.copy_from_slice(&block.depths[..depths.len()]);
                ascend(sigmas[0], projected, y, u);
                ascend(sigmas[1], depths, y_depths, u_depths);
                sum(&block.deviances[..counts.len()])
            },
        );
        deviances.collect::<Vec<f64>>().iter().sum()
    }
}

/// u += σ(Kx − y), and Kx becomes the new u + σ(Kx − y).
fn ascend(sigma: f32, projected: &mut [f32], split: &[f32], dual: &mut [f32]) {
    for ((projected, split), dual) in projected.iter_mut().zip(split).zip(dual) {
        let gap = sigma * (*projected - split);
        *dual += gap;
        *projected = *dual + gap;
    }
}

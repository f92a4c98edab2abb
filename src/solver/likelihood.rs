//! The Poisson likelihood, and bin-by-bin work on the sinograms of a subset.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::acquisition::{Buffer, Model, Scan};
use crate::geometry::Subset;
use crate::numeric::{deviance, larger, sum};
use crate::projector::Second;

/// Bins that one task works on at the least.
const TASK: usize = 1 << 14;

/// What is known of one bin: g, n and m.
#[derive(Debug, Clone, Copy)]
pub struct Bin {
    pub count: f32,
    pub background: f32,
    pub factor: f32,
    /// Below this mean the logarithm is continued as a parabola, so that no trial point gives ∞.
    pub floor: f32,
}

impl Bin {
    /// ḡ.
    #[inline(always)]
    pub fn mean(self, projection: f32) -> f32 {
        self.factor * projection + self.background
    }

    /// g/ḡ.
    #[inline(always)]
    pub fn ratio(self, mean: f32) -> f32 {
        self.count / larger(mean, self.floor)
    }

    /// The deviance ḡ − g + g·log(g/ḡ) and its slope in ḡ.
    #[inline(always)]
    pub fn deviance_and_slope(self, mean: f32) -> (f32, f32) {
        let held = larger(mean, self.floor);
        let (ratio, below) = (self.count / held, mean - held);
        let bend = ratio * (below * self.floor.recip());
        (deviance(self.count, held) + below * (1.0 - ratio + 0.5 * bend), 1.0 - ratio + bend)
    }
}

pub struct Likelihood {
    pub model: Model,
    pub counts: Arc<Vec<f32>>,
    pub background: Arc<Vec<f32>>,
    pub factors: Arc<Vec<f32>>,
    pub mean_count: f32,
    floor: f32,
    /// The image whose objective was last shown, with its projection. The next step often needs it.
    remembered: Mutex<Option<(Vec<f32>, Buffer)>>,
}

#[expect(clippy::redundant_locals, reason = "a copy of a closure keeps its captures in registers")]
impl Likelihood {
    pub fn new(scan: &Scan, factors: Arc<Vec<f32>>) -> Self {
        let mean_count = (scan.total_counts / scan.counts.len() as f64) as f32;
        Self {
            model: scan.model.clone(),
            counts: scan.counts.clone(),
            background: scan.background.clone(),
            factors,
            mean_count,
            floor: larger(1e-6 * mean_count, 1e-30),
            remembered: Mutex::default(),
        }
    }

    pub fn floor(&self) -> f32 {
        self.floor
    }

    /// Up to the least background, this changes nothing for f ≥ 0.
    pub fn raise_floor(&mut self, floor: f32) {
        self.floor = larger(self.floor, floor);
    }

    /// The least mean that a curvature trusts. Empty bins would otherwise outweigh all the others.
    pub fn curvature_floor(&self) -> f32 {
        0.01 * self.mean_count
    }

    fn remembered(&self) -> MutexGuard<'_, Option<(Vec<f32>, Buffer)>> {
        self.remembered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` without using up the remembered projection. A fresh one is rounded otherwise, so
    /// looking at a run would change its next step.
    pub fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        let kept = self.remembered().take();
        let result = work();
        *self.remembered() = kept;
        result
    }

    /// The remembered projection, if it is this image's. It counts as work all the same.
    fn recall(&self, image: &[f32], subset: Subset) -> Option<Buffer> {
        let (_, whole) = self.remembered().take().filter(|(known, _)| known == image)?;
        self.model.count(subset, 1);
        Some(if subset == Subset::ALL { whole } else { self.select(&whole, subset) })
    }

    /// T·G·f, without the factors.
    pub fn project(&self, image: &[f32], subset: Subset) -> Buffer {
        self.recall(image, subset).unwrap_or_else(|| self.model.project(image, subset))
    }

    /// The same, and roughly T·G of another image in the same walk.
    pub fn project_pair(&self, [image, other]: [&[f32]; 2], subset: Subset) -> [Buffer; 2] {
        match self.recall(image, subset) {
            Some(known) => [known, self.model.project(other, subset)],
            None => self.model.project_pair([image, other], subset, Second::Rough),
        }
    }

    /// A subset's part of a whole sinogram.
    pub fn select(&self, whole: &[f32], subset: Subset) -> Buffer {
        let mut part = self.model.buffer(subset);
        for (row, values) in part.chunks_mut(self.row_len()).enumerate() {
            values.copy_from_slice(&whole[self.row_start(subset, row)..][..values.len()]);
        }
        part
    }

    fn row_len(&self) -> usize {
        let [_, _, radial_bins, tof_bins] = self.model.geometry().sinogram_shape();
        radial_bins * tof_bins
    }

    /// Where a subset's row of bins begins in the whole sinogram.
    fn row_start(&self, subset: Subset, row: usize) -> usize {
        let views = self.model.geometry().scanner.views;
        let own = subset.len(views);
        (row / own * views + subset.view(row % own)) * self.row_len()
    }

    #[inline(always)]
    fn bins(&self, subset: Subset, row: usize) -> impl Iterator<Item = Bin> {
        let (start, floor) = (self.row_start(subset, row), self.floor());
        let range = start..start + self.row_len();
        let known = self.counts[range.clone()].iter().zip(&self.background[range.clone()]);
        (known.zip(&self.factors[range])).map(move |((&count, &background), &factor)| Bin {
            count,
            background,
            factor,
            floor,
        })
    }

    fn rows<'a>(&self, values: &'a mut [f32]) -> impl IndexedParallelIterator<Item = (usize, &'a mut [f32])> {
        values.par_chunks_mut(self.row_len()).enumerate().with_min_len(TASK.div_ceil(self.row_len()))
    }

    /// Replaces each of a subset's values.
    pub fn map(&self, subset: Subset, values: &mut [f32], new: impl Fn(f32, Bin) -> f32 + Sync + Copy) {
        self.rows(values).for_each(|(row, values)| {
            let new = new;
            for (value, bin) in values.iter_mut().zip(self.bins(subset, row)) {
                *value = new(*value, bin);
            }
        });
    }

    /// Replaces the values of two sinograms.
    pub fn map_pair(
        &self,
        subset: Subset,
        [first, second]: [&mut [f32]; 2],
        new: impl Fn([f32; 2], Bin) -> [f32; 2] + Sync + Copy,
    ) {
        self.rows(first).zip(second.par_chunks_mut(self.row_len())).for_each(|((row, first), second)| {
            let new = new;
            for ((a, b), bin) in first.iter_mut().zip(second).zip(self.bins(subset, row)) {
                [*a, *b] = new([*a, *b], bin);
            }
        });
    }

    /// Replaces each value of a whole sinogram by the second part of `new`, and adds up the first.
    pub fn map_sum(&self, values: &mut [f32], new: impl Fn(f32, Bin) -> (f32, f32) + Sync + Copy) -> f64 {
        let map_row = |terms: &mut Vec<f32>, (row, values): (usize, &mut [f32])| {
            let new = new;
            for ((value, term), bin) in values.iter_mut().zip(&mut *terms).zip(self.bins(Subset::ALL, row)) {
                (*term, *value) = new(*value, bin);
            }
            sum(terms)
        };
        self.rows(values).map_init(|| vec![0.0; self.row_len()], map_row).collect::<Vec<f64>>().iter().sum()
    }

    /// Adds up `term` of each bin's mean, and remembers the projection.
    pub fn total(&self, image: &[f32], term: impl Fn(f32, Bin) -> f32 + Sync + Copy) -> f64 {
        let mut projection = self.project(image, Subset::ALL);
        let total = self.map_sum(&mut projection, move |value, bin| (term(bin.mean(value), bin), value));
        *self.remembered() = Some((image.to_vec(), projection));
        total
    }

    /// The whole deviance.
    pub fn value(&self, image: &[f32]) -> f64 {
        self.total(image, |mean, bin| bin.deviance_and_slope(mean).0)
    }

    pub fn value_and_gradient(&self, image: &[f32]) -> (f64, Vec<f32>) {
        let mut slopes = self.project(image, Subset::ALL);
        let value = self.map_sum(&mut slopes, |projection, bin| {
            let (value, slope) = bin.deviance_and_slope(bin.mean(projection));
            (value, bin.factor * slope)
        });
        (value, self.model.back(&slopes, Subset::ALL))
    }

    /// Aᵀ of `weight` of each bin's mean.
    pub fn back(
        &self,
        image: &[f32],
        subset: Subset,
        weight: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> Vec<f32> {
        let mut weights = self.project(image, subset);
        self.map(subset, &mut weights, move |projection, bin| bin.factor * weight(bin.mean(projection), bin));
        self.model.back(&weights, subset)
    }

    pub fn gradient(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        self.back(image, subset, |mean, bin| bin.deviance_and_slope(mean).1)
    }

    /// Aᵀ(g/ḡ).
    pub fn back_ratio(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        self.back(image, subset, |mean, bin| bin.ratio(mean))
    }

    /// Aᵀ1.
    pub fn sensitivity(&self, subset: Subset) -> Vec<f32> {
        self.model.back(&self.select(&self.factors, subset), subset)
    }

    /// Aᵀ(g/ḡ) and Aᵀ1 in one walk.
    pub fn back_ratio_and_sensitivity(&self, image: &[f32], subset: Subset) -> [Vec<f32>; 2] {
        let (mut ratios, mut factors) = (self.project(image, subset), self.model.buffer(subset));
        self.map_pair(subset, [&mut ratios, &mut factors], |[projection, _], bin| {
            [bin.factor * bin.ratio(bin.mean(projection)), bin.factor]
        });
        self.model.back_pair([&ratios, &factors], subset, Second::Exact)
    }

    /// Aᵀ diag(`weight`) A·`support`: the row sums of a Hessian, and a bound on it.
    pub fn curvature(&self, support: &[f32], weight: impl Fn(Bin) -> f32 + Sync + Copy) -> Vec<f32> {
        let mut lengths = self.model.project(support, Subset::ALL);
        self.map(Subset::ALL, &mut lengths, move |length, bin| {
            bin.factor * length * weight(bin) * bin.factor
        });
        self.model.back(&lengths, Subset::ALL)
    }

    /// The same, with weights that depend on the mean at `image`.
    pub fn curvature_at(
        &self,
        image: &[f32],
        support: &[f32],
        weight: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> Vec<f32> {
        let [mut means, mut lengths] = self.model.project_pair([image, support], Subset::ALL, Second::Exact);
        self.map_pair(Subset::ALL, [&mut means, &mut lengths], move |[projection, length], bin| {
            [projection, bin.factor * length * weight(bin.mean(projection), bin) * bin.factor]
        });
        self.model.back(&lengths, Subset::ALL)
    }

    /// κ̂² = Aᵀ diag(g/ḡ²) A1 at `image`.
    pub fn kappa_squared(&self, image: &[f32], support: &[f32]) -> Vec<f32> {
        let least = self.curvature_floor();
        self.curvature_at(image, support, move |mean, bin| {
            bin.count / larger(mean, least) / larger(mean, least)
        })
    }
}

//! Counts in a sinogram, and bin-by-bin work on the part of it that a subset holds.

mod measurements;
mod poisson;
mod traced;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Bin;
use crate::acquisition::{Buffer, Model, Scan};
use crate::geometry::{Geometry, Subset};
use crate::numeric::{larger, sum};
use crate::projector::TofAccuracy;

/// Bins that one task works on at the least.
const TASK: usize = 1 << 14;

/// Its arrays are private, and are read a range of bins at a time, so that their storage can change.
pub struct SinogramTerm {
    scan: Scan,
    /// The scan's, unless a surrogate has raised it.
    background: Arc<Vec<f32>>,
    factors: Arc<Vec<f32>>,
    mean_count: f32,
    floor: f32,
    /// T·G·u, for a surrogate whose u never changes.
    uniform_projection: Option<Buffer>,
    /// The image whose objective was last shown, with its projection. The next step often needs it.
    remembered: Mutex<Option<(Vec<f32>, Buffer)>>,
}

#[expect(clippy::redundant_locals, reason = "a copy of a closure keeps its captures in registers")]
impl SinogramTerm {
    /// With the factors that the scan's CT gives.
    pub fn new(scan: &Scan) -> Self {
        Self::with_factors(scan, scan.factors.clone())
    }

    /// With the factors of another attenuation map, or of none.
    pub fn attenuated(scan: &Scan, attenuation: Option<&[f32]>) -> Self {
        Self::with_factors(scan, scan.factors_with(attenuation))
    }

    fn with_factors(scan: &Scan, factors: Arc<Vec<f32>>) -> Self {
        let mean_count = (scan.total_counts / scan.counts.len() as f64) as f32;
        Self {
            scan: scan.clone(),
            background: scan.background.clone(),
            factors,
            mean_count,
            floor: larger(1e-6 * mean_count, 1e-30),
            uniform_projection: None,
            remembered: Mutex::default(),
        }
    }

    /// The same factors, with the counts of another scan.
    pub fn with_scan(&self, scan: &Scan) -> Self {
        Self::with_factors(scan, self.factors.clone())
    }

    /// The same data, with a cache of its own.
    pub fn duplicate(&self) -> Self {
        self.with_scan(&self.scan)
    }

    /// The same counts, with the factors of another attenuation map.
    pub fn with_attenuation(&self, attenuation: &[f32]) -> Self {
        Self { floor: self.floor, ..Self::attenuated(&self.scan, Some(attenuation)) }
    }

    /// The same in place, so that two sets of factors never exist at once.
    pub fn set_attenuation(&mut self, attenuation: &[f32]) {
        self.factors = Arc::default();
        self.factors = self.scan.factors_with(Some(attenuation));
    }

    /// The shifted Poisson model: a background below `least` is raised to it, and its bin's count by as
    /// much. The slope (ḡ − g)/(ḡ + shift) still averages zero at the truth, and stays finite where an
    /// unbounded activity takes ḡ to zero. Below `least` the logarithm goes on as a parabola.
    pub fn shifted(&self, least: f32) -> Self {
        let mut scan = self.scan.clone();
        if scan.background.iter().any(|&background| background < least) {
            let raised = |bins: &[f32]| -> Vec<f32> {
                bins.iter().zip(&*self.scan.background).map(|(bin, n)| bin + larger(least - n, 0.0)).collect()
            };
            let (counts, background) = (raised(&scan.counts), raised(&scan.background));
            (scan.total_counts, scan.total_background) = (sum(&counts), sum(&background));
            (scan.counts, scan.background) = (counts.into(), background.into());
        }
        let shifted = self.with_scan(&scan);
        Self { floor: larger(shifted.floor, least), ..shifted }
    }

    pub fn geometry(&self) -> &Geometry {
        self.scan.model.geometry()
    }

    /// T·G: the blurred projection, without the factors.
    pub fn model(&self) -> &Model {
        &self.scan.model
    }

    /// P: the same lines without blur or TOF, for attenuation.
    pub fn lines(&self) -> &Model {
        &self.scan.lines
    }

    /// g in a range of bins.
    pub fn counts(&self, bins: Range<usize>) -> Cow<'_, [f32]> {
        self.scan.counts[bins].into()
    }

    /// The counts as they were recorded, with those that are negative or that nothing could explain.
    pub fn prompts(&self, bins: Range<usize>) -> Cow<'_, [f32]> {
        self.scan.prompts[bins].into()
    }

    /// n in a range of bins.
    pub fn background(&self, bins: Range<usize>) -> Cow<'_, [f32]> {
        self.background[bins].into()
    }

    /// m in a range of bins.
    pub fn factors(&self, bins: Range<usize>) -> Cow<'_, [f32]> {
        self.factors[bins].into()
    }

    /// The TOF bins of a line.
    pub fn bins_of_line(&self, line: usize) -> Range<usize> {
        let tof_bins = self.geometry().tof_bins();
        line * tof_bins..(line + 1) * tof_bins
    }

    pub fn mean_count(&self) -> f32 {
        self.mean_count
    }

    /// Af: the expected trues.
    pub fn forward(&self, image: &[f32], subset: Subset) -> Buffer {
        let mut trues = self.model().project(image, subset);
        self.map(subset, &mut trues, |projection, bin| bin.factor * projection);
        trues
    }

    /// Aᵀ of `values`, which are used up.
    pub fn adjoint(&self, mut values: Buffer, subset: Subset) -> Vec<f32> {
        self.map(subset, &mut values, |value, bin| bin.factor * value);
        self.model().back(&values, subset)
    }

    pub fn floor(&self) -> f32 {
        self.floor
    }

    /// The least mean that a curvature trusts. Empty bins would otherwise outweigh all the others.
    pub fn curvature_floor(&self) -> f32 {
        0.01 * self.mean_count
    }

    fn remembered(&self) -> MutexGuard<'_, Option<(Vec<f32>, Buffer)>> {
        self.remembered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The remembered projection, if it is this image's. It counts as work all the same.
    fn recall(&self, image: &[f32], subset: Subset) -> Option<Buffer> {
        let (_, whole) = self.remembered().take().filter(|(known, _)| known == image)?;
        self.model().count(subset, 1);
        Some(if subset == Subset::ALL { whole } else { self.select(&whole, subset) })
    }

    /// T·G·f, without the factors.
    pub fn project(&self, image: &[f32], subset: Subset) -> Buffer {
        self.recall(image, subset).unwrap_or_else(|| self.model().project(image, subset))
    }

    /// The same, and roughly T·G of another image in the same walk.
    fn project_pair(&self, [image, other]: [&[f32]; 2], subset: Subset) -> [Buffer; 2] {
        match self.recall(image, subset) {
            Some(known) => [known, self.model().project(other, subset)],
            None => self.model().project_pair([image, other], subset, TofAccuracy::Rough),
        }
    }

    /// A subset's part of a whole sinogram.
    pub fn select(&self, whole: &[f32], subset: Subset) -> Buffer {
        let mut part = self.model().buffer(subset);
        for (row, values) in part.chunks_mut(self.row_len()).enumerate() {
            values.copy_from_slice(&whole[self.row_start(subset, row)..][..values.len()]);
        }
        part
    }

    fn row_len(&self) -> usize {
        let [_, _, radial_bins, tof_bins] = self.geometry().sinogram_shape();
        radial_bins * tof_bins
    }

    /// Where a subset's row of bins begins in the whole sinogram.
    fn row_start(&self, subset: Subset, row: usize) -> usize {
        let views = self.geometry().scanner.views;
        let own = subset.len(views);
        (row / own * views + subset.view(row % own)) * self.row_len()
    }

    #[inline(always)]
    fn bins(&self, subset: Subset, row: usize) -> impl Iterator<Item = Bin> {
        let (start, floor) = (self.row_start(subset, row), self.floor());
        let range = start..start + self.row_len();
        let known = self.scan.counts[range.clone()].iter().zip(&self.background[range.clone()]);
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

    /// Aᵀ of `weight` of each bin's mean.
    pub fn back(
        &self,
        image: &[f32],
        subset: Subset,
        weight: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> Vec<f32> {
        let mut weights = self.project(image, subset);
        self.map(subset, &mut weights, move |projection, bin| bin.factor * weight(bin.mean(projection), bin));
        self.model().back(&weights, subset)
    }

    /// Aᵀ diag(`weight`) A·`support`: the row sums of a Hessian, and a bound on it.
    pub fn curvature(&self, support: &[f32], weight: impl Fn(Bin) -> f32 + Sync + Copy) -> Vec<f32> {
        let mut lengths = self.model().project(support, Subset::ALL);
        self.map(Subset::ALL, &mut lengths, move |length, bin| {
            bin.factor * length * weight(bin) * bin.factor
        });
        self.model().back(&lengths, Subset::ALL)
    }

    /// The same, with weights that depend on the mean at `image`.
    pub fn curvature_at(
        &self,
        image: &[f32],
        support: &[f32],
        weight: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> Vec<f32> {
        let [mut means, mut lengths] =
            self.model().project_pair([image, support], Subset::ALL, TofAccuracy::Exact);
        self.map_pair(Subset::ALL, [&mut means, &mut lengths], move |[projection, length], bin| {
            [projection, bin.factor * length * weight(bin.mean(projection), bin) * bin.factor]
        });
        self.model().back(&lengths, Subset::ALL)
    }
}

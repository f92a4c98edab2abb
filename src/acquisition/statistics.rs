//! What defaults may know of a scan before anything is reconstructed, however its counts are stored.

use crate::geometry::Grid;

#[derive(Debug, Clone, Copy)]
pub struct Statistics {
    pub grid: Grid,
    /// Subsets divide these, and work is counted in them.
    pub views: usize,
    pub tof_bins: Option<usize>,
    /// Σg.
    pub counts: f64,
    /// Σn.
    pub background: f64,
    /// Whether the counts are whole numbers, so that their size tells their noise.
    pub counted: bool,
    /// Seeds the solvers that shuffle.
    pub seed: u32,
}

impl Statistics {
    /// The counts less the background, and at least a hundredth of them.
    pub fn trues(&self) -> f64 {
        (self.counts - self.background).max(0.01 * self.counts)
    }

    /// A guide to the noise: the noise-equivalent counts for each voxel of an object that fills a third
    /// of the grid. It is unbounded without noise.
    pub fn trues_per_voxel(&self) -> f64 {
        let equivalent = self.trues() * self.trues() / self.counts.max(f64::MIN_POSITIVE);
        if self.counted { 3.0 * equivalent / self.grid.len() as f64 } else { f64::INFINITY }
    }

    /// Whether the counts tell where along its line an event took place.
    pub fn has_tof(&self) -> bool {
        self.tof_bins.is_some_and(|bins| bins > 1)
    }
}

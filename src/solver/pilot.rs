//! A quick reconstruction, from which the scale-free defaults take their scales.

use super::subsets;
use crate::acquisition::Statistics;
use crate::data_term::DataTerm;
use crate::geometry::{Blur, Grid};
use crate::numeric::{dot, elementwise, peak, sum};
use crate::progress;

/// It does not depend on the algorithm, so equal settings give every algorithm the same objective.
pub struct Pilot {
    /// f₀: one pass of OSEM.
    pub image: Vec<f32>,
    /// The activity-weighted mean activity.
    pub typical: f64,
    pub peak: f64,
}

/// The image blurred over two voxels, so that a scale taken from it reflects its structure and not its noise.
pub fn smoothed(grid: &Grid, image: &[f32]) -> Vec<f32> {
    Blur::new(grid, 2.0 * grid.voxel_mm[2]).apply(image)
}

impl Pilot {
    pub fn new(grid: &Grid, image: Vec<f32>) -> Self {
        let smooth = smoothed(grid, &image);
        Self { typical: dot(&smooth, &smooth) / sum(&smooth), peak: peak(&image).into(), image }
    }

    /// The activity-weighted mean of an image.
    pub fn mean_of(&self, values: &[f32]) -> f64 {
        dot(&self.image, values) / sum(&self.image)
    }
}

pub fn pilot_subsets(scan: &Statistics) -> usize {
    subsets::suitable(scan, 35, 8)
}

/// One pass of OSEM, which stores no subset's sensitivity.
///
/// A subset without counts on a voxel's lines leaves it at zero for good, unless the pass is `safeguarded`.
pub fn osem_pass(data: &dyn DataTerm, mut image: Vec<f32>, subsets: usize, safeguarded: bool) -> Vec<f32> {
    let least_correction = if safeguarded { 0.01 } else { 0.0 };
    for (done, subset) in subsets::ordered(subsets).into_iter().enumerate() {
        progress::report("Setting up", done, subsets);
        let [back, sensitivity] = data.back_ratio_and_sensitivity(&image, subset);
        // Thesis (2.18) on a subset: f ← f·Aᵀ(g/ḡ)/Aᵀ1
        elementwise!((value in &mut image, &back in &back, &sensitivity in &sensitivity) {
            if sensitivity > 0.0 {
                *value *= (back / sensitivity).max(least_correction);
            }
        });
    }
    image
}

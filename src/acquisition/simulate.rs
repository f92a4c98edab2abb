//! The mean of a simulated scan.

use super::{Detection, Model};
use crate::geometry::{Blur, Geometry, Subset};
use crate::numeric::{elementwise, sum};

/// How far scatter spreads the trues, across and along the lines.
const SCATTER_FWHM_MM: f64 = 120.0;

/// diag(m)·T·G·f. The models may be on a finer grid than the reconstruction.
pub fn expected_trues(
    model: &Model,
    lines: &Model,
    detection: &Detection,
    activity: &[f32],
    attenuation: &[f32],
) -> Vec<f32> {
    let mut trues = detection.factors(model.geometry(), Some(&lines.survival(attenuation)));
    elementwise!((trues in &mut trues, &projection in &*model.project(activity, Subset::ALL)) *trues *= projection);
    trues
}

/// How the prompts divide.
#[derive(Debug, Clone, Copy)]
pub struct Exposure {
    pub counts: f64,
    pub true_to_background: Option<f64>,
    pub scatter_fraction: f64,
}

impl Exposure {
    /// The factor that brings `trues` to their share of the counts; 0 if there are none.
    pub fn calibration(&self, trues: &[f32]) -> f64 {
        let total = sum(trues);
        if total > 0.0 { (self.counts - self.background_counts()) / total } else { 0.0 }
    }

    fn background_counts(&self) -> f64 {
        self.true_to_background.map_or(0.0, |ratio| self.counts / (1.0 + ratio))
    }

    /// Randoms, uniform over the detector pairs, plus scatter: a wide blur of the trues.
    pub fn background(&self, geometry: &Geometry, trues: &[f32]) -> Vec<f32> {
        let counts = if sum(trues) > 0.0 { self.background_counts() } else { 0.0 };
        let uniform = Detection::Simulated { calibration: 1.0, efficiency_spread: 0.0, seed: 0 };
        let mut background = uniform.factors(geometry, None);
        let per_pair = share(counts * (1.0 - self.scatter_fraction), &background);
        if self.scatter_fraction == 0.0 {
            background.iter_mut().for_each(|pairs| *pairs *= per_pair);
            return background;
        }
        let [planes, views, radial_bins, tof_bins] = geometry.sinogram_shape();
        let along = geometry.scanner.tof.map_or(0.0, |tof| SCATTER_FWHM_MM / tof.bin_mm);
        let widths = [0.0, SCATTER_FWHM_MM / geometry.scanner.radial_mm, along];
        let mut scatter = Blur::in_samples([planes * views, radial_bins, tof_bins], widths).apply(trues);
        elementwise!((scatter in &mut scatter, &pairs in &background) *scatter *= f32::from(pairs > 0.0));
        let per_true = share(counts * self.scatter_fraction, &scatter);
        elementwise!((pairs in &mut background, &scatter in &scatter) *pairs = *pairs * per_pair + scatter * per_true);
        background
    }
}

/// The factor that makes `pattern` add up to `counts`.
fn share(counts: f64, pattern: &[f32]) -> f32 {
    if counts > 0.0 { (counts / sum(pattern)) as f32 } else { 0.0 }
}

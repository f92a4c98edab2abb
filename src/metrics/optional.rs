//! The figures that a history has only when the experiment asks for them.

use serde::{Deserialize, Serialize};

use crate::numeric::{distance, dot, sum};

/// An addition to every run's history.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    RegionalSsim,
    RegionalError,
    TotalRatio,
    Kappa,
    Subsets,
}

/// Yu et al., eq. 25 as printed and with absolute values.
pub fn mean_errors(values: &[f32], truth: &[f32]) -> [(&'static str, f64); 2] {
    let absolute: f64 = values.iter().zip(truth).map(|(value, truth)| f64::from(value - truth).abs()).sum();
    let voxels = values.len() as f64;
    [("mean_error", (sum(values) - sum(truth)) / voxels), ("absolute_error", absolute / voxels)]
}

/// Yu et al., eq. 26, which they call the variance.
pub fn mean_squared_error(values: &[f32], truth: &[f32]) -> f64 {
    let error = distance(values, truth);
    error * error / values.len() as f64
}

/// SSIM with a whole region as its one window (Kim et al., section III.C). `range` is the whole truth's.
pub fn regional_ssim(values: &[f32], truth: &[f32], range: f64) -> f64 {
    let voxels = values.len() as f64;
    let [x, y] = [values, truth].map(|image| sum(image) / voxels);
    let variances = (dot(values, values) + dot(truth, truth)) / voxels - x * x - y * y;
    let covariance = dot(values, truth) / voxels - x * y;
    let [c1, c2] = [0.01 * range, 0.03 * range].map(|level| level * level);
    (2.0 * x * y + c1) * (2.0 * covariance + c2) / ((x * x + y * y + c1) * (variances + c2))
}

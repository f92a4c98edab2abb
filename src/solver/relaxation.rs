//! Step lengths for methods that follow a subset's gradient.

use super::Setup;
use super::published::{DivergenceWatch, safeguards};
use crate::numeric::{larger, smaller};
use crate::settings::{Setting, Settings};
use crate::trace;

pub const STEP: Setting =
    Setting::number("step", "First step", [1e-6, 10.0], "The step's length in the first pass.")
        .slider(0.1, 3.0);

pub const RELAXATION: Setting = Setting::number(
    "relaxation",
    "Relaxation γ",
    [0.0, 100.0],
    "Pass k takes the step over 1 + γk. Shrinking steps end the cycle that subsets cause.",
)
.slider(0.0, 1.0);

pub const SAFEGUARDS: Setting =
    safeguards("Limit how far one update moves a voxel, and keep the preconditioner within safe bounds.");

/// Present where the run has no safeguards.
pub fn watch(setup: &Setup, settings: &Settings, start: &[f32]) -> Option<DivergenceWatch> {
    let cause = "nothing limits a subset's step, and one overshot. That happens where a subset empties a line \
                 that holds counts in another, or the step is too long. Switch safeguards on, or shorten the step.";
    (!settings.flag("safeguards")).then(|| DivergenceWatch::new(setup, start, cause))
}

/// Thesis (B.1): α = σ/(1 + γk) in pass k.
pub fn relaxed(step: f64, relaxation: f64, iteration: usize) -> f32 {
    let step = (step / (1.0 + relaxation * iteration as f64)) as f32;
    trace::number("step", step);
    step
}

/// `value` + `change`, but at least a quarter of `value` and at most `value` + `greatest_rise`.
///
/// Without background, one subset can empty every voxel on a line that holds a count in another,
/// whose gradient is then unbounded. Limiting both moves changes no fixed point.
#[inline(always)]
pub fn limited(value: f32, change: f32, greatest_rise: f32) -> f32 {
    let moved = larger(value + smaller(change, greatest_rise), 0.25 * value);
    if moved > 1e-10 * greatest_rise { moved } else { 0.0 }
}

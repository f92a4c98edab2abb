//! Step lengths for methods that follow a subset's gradient.

use crate::numeric::{larger, smaller};
use crate::settings::Setting;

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

pub fn relaxed(step: f64, relaxation: f64, iteration: usize) -> f32 {
    (step / (1.0 + relaxation * iteration as f64)) as f32
}

/// `value` + `change`, but at least a quarter of `value` and at most `value` + `reach`.
///
/// Without background, one subset can empty every voxel on a line that holds a count in another,
/// whose gradient is then unbounded. Limiting both moves changes no fixed point.
#[inline(always)]
pub fn limited(value: f32, change: f32, reach: f32) -> f32 {
    let moved = larger(value + smaller(change, reach), 0.25 * value);
    if moved > 1e-10 * reach { moved } else { 0.0 }
}

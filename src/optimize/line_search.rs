//! A line search for the strong Wolfe conditions, by bracketing and cubic interpolation.

use crate::trace;

/// λ₁ of thesis (3.4).
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// λ₂ of thesis (3.5).
const CURVATURE: f64 = 0.9;
const TRIALS: usize = 20;

/// The function and its slope at a step length.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    pub step: f64,
    pub value: f64,
    pub slope: f64,
}

/// Returns the accepted trial, which is always the last one evaluated. `start` must slope downhill.
pub fn strong_wolfe(
    start: Trial,
    first: f64,
    longest: f64,
    mut evaluate: impl FnMut(f64) -> Trial,
) -> Option<Trial> {
    // `best` is the lowest trial so far. Once there is a trial `beyond`, the two bracket an acceptable step.
    let (mut best, mut beyond) = (start, None);
    let mut step = first.min(longest);
    trace::series("wolfe", [SUFFICIENT_DECREASE, CURVATURE]);
    trace::series("trials", [start.step, start.value, start.slope]);
    for _ in 0..TRIALS {
        let trial = evaluate(step);
        trace::append("trials", [trial.step, trial.value, trial.slope]);
        // Thesis (3.4): Φ(α) ≤ Φ(0) + λ₁αΦ′(0). The second test below is (3.5): |Φ′(α)| ≤ λ₂|Φ′(0)|.
        let decreases = trial.value <= start.value + SUFFICIENT_DECREASE * step * start.slope;
        if !(decreases && trial.value < best.value) {
            beyond = Some(trial);
        } else if trial.slope.abs() <= -CURVATURE * start.slope || (step == longest && trial.slope < 0.0) {
            return Some(trial);
        } else {
            if trial.slope * (trial.step - best.step) > 0.0 {
                beyond = Some(best);
            }
            best = trial;
        }
        step = beyond.map_or((5.0 * step).min(longest), |beyond| interpolate(best, beyond));
    }
    None
}

/// The minimum of the cubic through two trials, kept away from both.
fn interpolate(best: Trial, beyond: Trial) -> f64 {
    let width = beyond.step - best.step;
    let (near_slope, far_slope, rise) = (best.slope * width, beyond.slope * width, beyond.value - best.value);
    let cubic_term = near_slope + far_slope - 3.0 * rise;
    let root = (cubic_term * cubic_term - near_slope * far_slope).sqrt();
    let cubic = 1.0 - (far_slope + root - cubic_term) / (far_slope - near_slope + 2.0 * root);
    // Where the function rises steeply, as −log ḡ does near zero, the cubic's minimum lies too far out.
    // The parabola's does not, so the step is taken between them.
    let parabola = -near_slope / (2.0 * (rise - near_slope));
    let fraction = if rise > 0.0 && cubic > parabola { (cubic + parabola) / 2.0 } else { cubic };
    best.step + width * if fraction.is_finite() { fraction.clamp(0.02, 0.9) } else { 0.1 }
}

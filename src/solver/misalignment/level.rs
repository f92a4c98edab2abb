//! A penalty prefers a fainter image, which explains too few counts. Left so, the step in θ would make
//! up for them with less attenuation, and without TOF the CT would shrink from one step to the next.

use super::objective::{Approach, JointObjective, Pose};
use crate::geometry::{Blur, Subset};
use crate::numeric::{elementwise, larger};

/// The FWHM of the smoothing, over the grid's width. A finer misfit is the evidence of misalignment, so it is
/// left for θ.
const WIDTH: f64 = 0.15;
const STEPS: usize = 2;

/// Multiplies the activity by smoothed EM corrections.
pub fn restore(objective: &JointObjective, pose: &Pose, activity: &mut [f32]) {
    let (problem, grid) = (&pose.setup.problem, &pose.setup.grid());
    let blur = Blur::new(grid, WIDTH * grid.extent_mm(2));
    for _ in 0..STEPS {
        let warped = objective.in_pet_frame(pose, activity);
        let nearby_counts = |per_activity: &[f32]| {
            let counts: Vec<f32> =
                per_activity.iter().zip(&warped).map(|(sum, &value)| sum * larger(value, 0.0)).collect();
            match objective.approach {
                Approach::WarpCt => blur.apply(&counts),
                Approach::WarpBoth => blur.apply(&pose.warp.transpose(&counts)),
            }
        };
        let measured = nearby_counts(&problem.data.back_ratio(&warped, Subset::ALL));
        let expected = nearby_counts(&pose.setup.sensitivity().image);
        elementwise!((value in &mut *activity, &measured in &measured, &expected in &expected) {
            let correction = measured / expected;
            if correction.is_finite() {
                *value *= correction.clamp(0.5, 2.0);
            }
        });
    }
}

//! The step in the activity: one pass of OSEM, a new κ̂ and D from it, and L-BFGS-B-PC.

use super::objective::{Activity, Approach, JointObjective, Pose};
use crate::numeric::{larger, quotient};
use crate::optimize::{Bounds, FirstStep, Lbfgsb};
use crate::penalty::Curvature;
use crate::progress;
use crate::solver::scaling::Scaling;

pub struct ActivityUpdate {
    pub activity: Activity,
    /// D.
    pub scales: Vec<f32>,
    /// Φ.
    pub value: f64,
}

/// Starts from `start`, or else from the pass of OSEM.
pub fn reconstruct(
    objective: &JointObjective,
    pose: &Pose,
    approach: Approach,
    start: Option<&[f32]>,
    iterations: usize,
) -> ActivityUpdate {
    let (setup, posed) = (&pose.setup, &pose.setup.problem);
    let pilot = progress::muted(|| setup.pilot());
    let kappa = objective
        .choice
        .as_ref()
        .and_then(|choice| choice.kappa(setup).expect("a sinogram has every form of κ"));
    let (support, first, mut squares, prior, bounds) = match approach {
        Approach::WarpCt => (
            posed.support.clone(),
            pilot.image.clone(),
            setup.kappa_squared().to_vec(),
            objective.warped_prior(&pose.warp, kappa),
            Bounds::non_negative(),
        ),
        Approach::WarpBoth => {
            let cover = pose.warp.transpose(&posed.support);
            let unwarped = |image: &[f32]| -> Vec<f32> {
                let sums = pose.warp.transpose(&posed.masked(image.to_vec()));
                sums.into_iter().zip(&cover).map(|(sum, &cover)| quotient(sum, cover)).collect()
            };
            let anatomy = objective.ct.anatomy.as_deref().map(Vec::as_slice);
            (
                cover.iter().map(|&cover| f32::from(cover > 0.01)).collect(),
                unwarped(&pilot.image),
                unwarped(setup.kappa_squared()),
                objective.prior(anatomy, kappa.as_deref().map(unwarped)),
                Bounds::none(),
            )
        }
    };
    for (square, penalty) in squares.iter_mut().zip(prior.curvature(&first, Curvature::Diagonal)) {
        *square = larger(*square + penalty, objective.least_curvature).sqrt();
    }
    let scaling = Scaling::new(&support, &squares);
    let function = |activity: &[f32]| objective.of_activity(approach, pose, &prior, activity);
    let (values, value) =
        minimise("Reconstructing", iterations, (&scaling, bounds), start.unwrap_or(&first), function);
    ActivityUpdate {
        activity: Activity { values, prior },
        scales: scaling.scales(),
        value: value + objective.roughness(&pose.theta),
    }
}

/// Up to `iterations` of L-BFGS-B, in variables of about unit curvature. Returns the point and its value.
pub fn minimise(
    stage: &str,
    iterations: usize,
    (scaling, bounds): (&Scaling, Bounds),
    start: &[f32],
    function: impl FnMut(&[f32]) -> (f64, Vec<f32>),
) -> (Vec<f32>, f64) {
    let mut function = scaling.function(function);
    let mut optimiser = Lbfgsb::new(scaling.variables(start), bounds, FirstStep::Unit, &mut function);
    for done in 0..iterations {
        progress::report(stage, done, iterations);
        if optimiser.iterate(&mut function).is_err() {
            break;
        }
    }
    (scaling.image(optimiser.point()), optimiser.value())
}

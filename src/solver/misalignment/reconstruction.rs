//! The step in the activity: one pass of OSEM, a new κ̂ and D from it, and L-BFGS-B-PC.

use super::objective::{Activity, Approach, JointObjective, Pose};
use crate::numeric::{larger, quotient};
use crate::optimize::{Bounds, FirstStep, Lbfgsb};
use crate::penalty::Curvature;
use crate::progress;
use crate::settings::Settings;
use crate::solver::Setup;
use crate::solver::pilot::pilot_subsets;
use crate::solver::scaling::Scaling;
use crate::trace;
use crate::warp::{Spline, Warp, prefilter};

/// How the step in the activity is taken.
pub struct ActivitySettings {
    /// Of the pass of OSEM.
    subsets: Option<usize>,
    safeguarded: bool,
    /// Whether Approach II solves for spline coefficients rather than voxel values.
    coefficients: bool,
    /// Whether D² includes the penalty's curvature.
    penalty_curvature: bool,
    zeta: f32,
    /// The least D². A voxel that no counted line crosses has no curvature, and would get an endless step.
    least_curvature: f32,
}

impl ActivitySettings {
    /// `information` is the mean of κ̂².
    pub fn new(settings: &Settings, information: f64) -> Self {
        let (safeguarded, zeta) = (settings.flag("safeguards"), settings.optional("zeta"));
        Self {
            subsets: settings.optional("start_subsets").map(|subsets| subsets as usize),
            safeguarded,
            coefficients: settings.choice("unknowns") == "coefficients",
            penalty_curvature: settings.choice("penalty_curvature") == "diagonal",
            zeta: zeta.unwrap_or(0.0) as f32,
            least_curvature: if safeguarded && zeta.is_none() { 1e-3 * information as f32 } else { 0.0 },
        }
    }

    /// Thesis algorithm 3: f_InitInner = OSEM(g, μ, θ), and κ̂ there. They become the pilot of `setup`.
    fn osem_pass(&self, setup: &Setup) {
        let subsets = self.subsets.unwrap_or_else(|| pilot_subsets(&setup.statistics()));
        progress::muted(|| setup.choose_pilot(subsets, self.safeguarded)).expect("a pose has a sinogram");
    }
}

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
    let settings = &objective.activity_settings;
    settings.osem_pass(setup);
    let pilot = setup.pilot();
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
            // f lies in the CT's frame, so images from the PET's frame are carried back by Wᵀx/Wᵀ1.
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
    // Thesis (4.23): D² = κ̂² + ζ, to which we add the penalty's curvature
    let penalty =
        if settings.penalty_curvature { prior.curvature(&first, Curvature::Diagonal) } else { posed.zeros() };
    for (square, penalty) in squares.iter_mut().zip(penalty) {
        *square = larger(*square + penalty + settings.zeta, settings.least_curvature).sqrt();
    }
    let scaling = Scaling::new(&support, &squares);
    let (variables, start) = ((&scaling, bounds, FirstStep::Unit), start.unwrap_or(&first));
    let function = |activity: &[f32]| objective.of_activity(approach, pose, &prior, activity);
    // Thesis algorithm 3: f ← L-BFGS-B(Φ̃, Df, InnerIter2), without the bound in Approach II
    let (values, value) = if approach == Approach::WarpBoth && settings.coefficients {
        // Thesis (5.3): the voxels' values are the spline of the coefficients ḟ at their centres, or W(0)ḟ.
        let (shape, identity) =
            (posed.grid().shape, Warp::new(objective.lattice, &vec![0.0; pose.theta.len()]));
        let voxels = |coefficients: &[f32]| identity.apply(&Spline::with_coefficients(shape, coefficients));
        let mut start = start.to_vec();
        prefilter(shape, &mut start);
        let (coefficients, value) =
            minimise("Reconstructing", iterations, variables, &start, |coefficients| {
                let (value, gradient) = function(&voxels(coefficients));
                (value, identity.transpose(&gradient))
            });
        (voxels(&coefficients), value)
    } else {
        minimise("Reconstructing", iterations, variables, start, function)
    };
    ActivityUpdate {
        activity: Activity { values, prior },
        scales: scaling.scales(),
        value: value + objective.roughness(&pose.theta),
    }
}

/// Up to `iterations` of L-BFGS-B, in scaled variables. Returns the point and its value.
pub fn minimise(
    stage: &str,
    iterations: usize,
    (scaling, bounds, first_step): (&Scaling, Bounds, FirstStep),
    start: &[f32],
    function: impl FnMut(&[f32]) -> (f64, Vec<f32>),
) -> (Vec<f32>, f64) {
    let mut function = scaling.function(function);
    let mut optimiser = Lbfgsb::new(scaling.variables(start), bounds, first_step, &mut function);
    trace::number("values", optimiser.value());
    for done in 0..iterations {
        progress::report(stage, done, iterations);
        if optimiser.iterate(&mut function).is_err() {
            break;
        }
        trace::append("values", [optimiser.value()]);
    }
    (scaling.image(optimiser.point()), optimiser.value())
}

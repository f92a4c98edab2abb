//! Algorithm 3 of the thesis: a few steps in θ, then a short reconstruction, in turn.

use super::objective::{Activity, Approach, Objective, Pose};
use super::{CHANGE, DEFORMATION, DISPLACEMENT};
use crate::numeric::{larger, quotient};
use crate::optimize::{Bounds, FirstStep, Lbfgsb};
use crate::penalty::Curvature;
use crate::settings::Settings;
use crate::solver::arrays::{KAPPA, SURVIVAL};
use crate::solver::prior::Prior;
use crate::solver::scaling::Scaling;
use crate::solver::{Problem, Solver, Stop, Turn};
use crate::{Result, progress};

pub struct Alternation {
    objective: Objective,
    settings: Settings,
    pose: Pose,
    /// Where the last step in θ ended, before momentum carried it on.
    reached: Vec<f32>,
    activity: Activity,
    /// D.
    scales: Vec<f32>,
    image: Vec<f32>,
    value: f64,
}

/// Up to `iterations` of L-BFGS-B, in variables of about unit curvature.
fn minimise(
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

/// The outcome of a reconstruction in one pose.
struct Reconstruction {
    activity: Activity,
    scales: Vec<f32>,
    value: f64,
}

impl Alternation {
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let objective = Objective::new(problem, settings)?;
        let theta = vec![0.0; objective.lattice.unknowns()];
        let mut solver = Self {
            pose: objective.pose(problem, theta.clone()),
            objective,
            settings: settings.clone(),
            reached: theta,
            activity: Activity { values: problem.pilot().image.clone(), prior: Prior::default() },
            scales: Vec::new(),
            image: Vec::new(),
            value: 0.0,
        };
        solver.update_activity(problem);
        Ok(solver)
    }

    fn update_theta(&mut self, problem: &Problem) {
        let (ones, scale) = (vec![1.0; self.reached.len()], self.objective.node_curvature.sqrt());
        let scaling = Scaling::new(&ones, &vec![scale as f32; ones.len()]);
        let (reached, value) = minimise(
            "Aligning",
            self.settings.count("alignment_iterations"),
            (&scaling, Bounds::none()),
            &self.pose.theta,
            self.objective.of_theta(problem, &self.pose, &self.activity),
        );
        let momentum = self.settings.number("momentum") as f32;
        let theta =
            reached.iter().zip(&self.reached).map(|(new, old)| new + momentum * (new - old)).collect();
        self.pose = self.objective.pose(problem, theta);
        self.image = self.objective.seen(&self.pose, &self.activity.values);
        (self.reached, self.value) = (reached, value);
    }

    fn update_activity(&mut self, problem: &Problem) {
        let start = (!self.settings.flag("restart")).then_some(&self.activity.values[..]);
        let found = self.reconstruct(
            problem,
            self.objective.approach,
            start,
            self.settings.count("image_iterations"),
        );
        self.image = self.objective.seen(&self.pose, &found.activity.values);
        (self.activity, self.scales, self.value) = (found.activity, found.scales, found.value);
    }

    /// One pass of OSEM, a new κ̂ and D from it, and L-BFGS-B-PC from `start` or from that pass.
    fn reconstruct(
        &self,
        given: &Problem,
        approach: Approach,
        start: Option<&[f32]>,
        iterations: usize,
    ) -> Reconstruction {
        let (pose, posed) = (&self.pose, &self.pose.problem);
        let pilot = progress::muted(|| posed.pilot());
        let kappa = given.penalty.as_ref().and_then(|choice| choice.kappa(posed));
        let least = 1e-3 * pilot.mean_of(posed.kappa_squared()) as f32;
        let (support, first, mut squares, prior, bounds) = match approach {
            Approach::WarpCt => (
                posed.support.clone(),
                pilot.image.clone(),
                posed.kappa_squared().to_vec(),
                self.objective.warped_prior(given, &pose.warp, kappa),
                Bounds::non_negative(),
            ),
            Approach::WarpBoth => {
                let cover = pose.warp.transpose(&posed.support);
                let unwarped = |image: &[f32]| -> Vec<f32> {
                    let sums = pose.warp.transpose(&posed.masked(image.to_vec()));
                    sums.into_iter().zip(&cover).map(|(sum, &cover)| quotient(sum, cover)).collect()
                };
                let anatomy = given.scan.ct.anatomy.as_deref().map(Vec::as_slice);
                (
                    cover.iter().map(|&cover| f32::from(cover > 0.01)).collect(),
                    unwarped(&pilot.image),
                    unwarped(posed.kappa_squared()),
                    Prior::rebuilt(given, anatomy, kappa.as_deref().map(unwarped)),
                    Bounds::none(),
                )
            }
        };
        for (square, penalty) in squares.iter_mut().zip(prior.curvature(&first, Curvature::Diagonal)) {
            *square = larger(*square + penalty, least).sqrt();
        }
        let scaling = Scaling::new(&support, &squares);
        let (values, value) =
            minimise("Reconstructing", iterations, (&scaling, bounds), start.unwrap_or(&first), |activity| {
                self.objective.of_activity(approach, pose, &prior, activity)
            });
        let value = value + self.objective.roughness(&pose.theta);
        Reconstruction { activity: Activity { values, prior }, scales: scaling.scales(), value }
    }

    fn displacements(&self) -> Vec<f32> {
        let (field, voxels) = (self.objective.lattice.field(&self.pose.theta), self.image.len());
        let length =
            |voxel: usize| field[voxel..].iter().step_by(voxels).map(|mm| mm * mm).sum::<f32>().sqrt();
        (0..voxels).map(length).collect()
    }
}

impl Solver for Alternation {
    fn step(&mut self, problem: &Problem, turn: Turn) -> std::result::Result<(), Stop> {
        if turn.substep == 0 {
            self.update_theta(problem)
        } else {
            self.update_activity(problem)
        }
        Ok(())
    }

    fn substeps(&self) -> usize {
        2
    }

    fn finish(&mut self, problem: &Problem) {
        let iterations = self.settings.count("final_iterations");
        if iterations > 0 {
            let found = self.reconstruct(problem, Approach::WarpCt, None, iterations);
            (self.image, self.value) = (found.activity.values, found.value);
        }
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn attenuation(&self) -> Option<&[f32]> {
        Some(&self.pose.attenuation)
    }

    fn objective(&self, _: &Problem) -> f64 {
        self.value
    }

    fn array(&self, problem: &Problem, name: &str) -> Option<Vec<f32>> {
        let Pose { theta, attenuation, problem: posed, .. } = &self.pose;
        match name {
            _ if name == DEFORMATION.name => Some(self.objective.lattice.field(theta)),
            _ if name == DISPLACEMENT.name => Some(self.displacements()),
            _ if name == CHANGE.name => Some(
                attenuation
                    .iter()
                    .zip(&**problem.scan.ct.attenuation.as_ref()?)
                    .map(|(new, old)| new - old)
                    .collect(),
            ),
            _ if name == SURVIVAL.name => Some(posed.scan.lines.survival(attenuation).into_vec()),
            _ if name == KAPPA.name => self.activity.prior.kappa.clone(),
            "preconditioner" => Some(self.scales.clone()),
            _ => posed.array(name, &self.image),
        }
    }
}

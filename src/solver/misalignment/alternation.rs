//! Algorithm 3 of the thesis: a few steps in θ, then a short reconstruction, in turn.

use super::objective::{Approach, JointObjective, Pose};
use super::reconstruction::{ActivityUpdate, minimise, reconstruct};
use super::{CHANGE, DEFORMATION, DISPLACEMENT, NEGATIVES, level};
use crate::Result;
use crate::numeric::{larger, smaller};
use crate::optimize::{Bounds, FirstStep};
use crate::settings::Settings;
use crate::solver::arrays::{KAPPA, SURVIVAL};
use crate::solver::scaling::Scaling;
use crate::solver::{Problem, Setup, Solver, Stop, SubIteration, common_array};
use crate::trace;

pub struct Alternation {
    objective: JointObjective,
    settings: Settings,
    momentum: f32,
    pose: Pose,
    /// Where the last step in θ ended.
    theta_before_momentum: Vec<f32>,
    latest: ActivityUpdate,
    /// Wf or f, and Wμ, without the dips below zero that splines make beside an edge.
    image: Vec<f32>,
    attenuation: Vec<f32>,
}

fn non_negative(image: &[f32]) -> Vec<f32> {
    image.iter().map(|&value| larger(value, 0.0)).collect()
}

impl Alternation {
    pub fn new(setup: &Setup, settings: &Settings) -> Result<Self> {
        let objective = JointObjective::new(setup, settings)?;
        let pose = objective.pose(vec![0.0; objective.lattice.unknowns()]);
        // Thesis algorithm 3: θ₀ = 0 and f₀ = OSEM(g, μ), which section 5.7.3 follows with some of L-BFGS-B-PC
        let iterations = settings.number_or("first_iterations", || settings.number("image_iterations"));
        let latest = reconstruct(&objective, &pose, objective.approach, None, iterations as usize);
        // Without TOF the activity takes up most of a misfit, so each step in θ falls far short.
        let momentum =
            settings.number_or("momentum", || if setup.statistics().has_tof() { 0.7 } else { 0.9 });
        Ok(Self {
            image: non_negative(&objective.in_pet_frame(&pose, &latest.activity.values)),
            attenuation: non_negative(&pose.attenuation),
            theta_before_momentum: pose.theta.clone(),
            settings: settings.clone(),
            momentum: momentum as f32,
            objective,
            pose,
            latest,
        })
    }

    fn update_theta(&mut self) {
        if self.settings.flag("level") {
            level::restore(&self.objective, &self.pose, &mut self.latest.activity.values);
        }
        if trace::is_on() {
            self.trace_forces();
        }
        let (scale, first_step) = match self.settings.choice("first_step").as_str() {
            "unit" => (self.objective.node_curvature.sqrt() as f32, FirstStep::Unit),
            _ => (1.0, FirstStep::Normalised),
        };
        let scales = vec![scale; self.pose.theta.len()];
        // Thesis algorithm 3: θ ← L-BFGS(Φ, θ, InnerIter1), with f fixed
        let (next, _) = trace::within("aligning", || {
            minimise(
                "Aligning",
                self.settings.count("alignment_iterations"),
                (&Scaling::new(&scales, &scales), Bounds::none(), first_step),
                &self.pose.theta,
                self.objective.of_theta(&self.pose, &self.latest.activity),
            )
        });
        let changes = next.iter().zip(&self.theta_before_momentum);
        self.pose =
            self.objective.pose(changes.map(|(new, old)| new + self.momentum * (new - old)).collect());
        (self.theta_before_momentum, self.attenuation) = (next, non_negative(&self.pose.attenuation));
        trace::series("theta", self.pose.theta.iter().copied());
    }

    /// The misfit and the gradient that the step in θ begins with.
    fn trace_forces(&self) {
        let of_theta = self.objective.of_theta(&self.pose, &self.latest.activity);
        trace::series("theta_gradient", trace::within("start", || of_theta(&self.pose.theta)).1);
        trace::series("old_theta", self.pose.theta.iter().copied());
        trace::series("lattice", self.objective.lattice.layout());
        self.pose.data().trace_fit(&self.in_pet_frame());
    }

    fn update_activity(&mut self) {
        let start = (!self.settings.flag("restart")).then_some(&self.latest.activity.values[..]);
        let iterations = self.settings.count("image_iterations");
        self.latest = reconstruct(&self.objective, &self.pose, self.objective.approach, start, iterations);
    }

    fn in_pet_frame(&self) -> Vec<f32> {
        self.objective.in_pet_frame(&self.pose, &self.latest.activity.values)
    }

    fn displacements(&self) -> Vec<f32> {
        let (field, voxels) = (self.objective.lattice.field(&self.pose.theta), self.image.len());
        let length =
            |voxel: usize| field[voxel..].iter().step_by(voxels).map(|mm| mm * mm).sum::<f32>().sqrt();
        (0..voxels).map(length).collect()
    }
}

impl Solver for Alternation {
    fn step(&mut self, _: &Problem, at: SubIteration) -> std::result::Result<(), Stop> {
        if at.substep == 0 {
            self.update_theta()
        } else {
            trace::within("reconstructing", || self.update_activity())
        }
        self.image = non_negative(&self.in_pet_frame());
        Ok(())
    }

    fn substeps(&self) -> usize {
        2
    }

    fn finish(&mut self, _: &Problem) {
        let iterations = self.settings.count("final_iterations");
        if iterations > 0 {
            let pose = self.objective.unshifted_pose(self.pose.theta.clone());
            let last = reconstruct(&self.objective, &pose, Approach::WarpCt, Some(&self.image), iterations);
            (self.image, self.latest.value) = (last.activity.values, last.value);
        }
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn attenuation(&self) -> Option<&[f32]> {
        Some(&self.attenuation)
    }

    fn objective(&self, _: &Problem) -> f64 {
        self.latest.value
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        let Pose { theta, attenuation, setup, .. } = &self.pose;
        Some(match name {
            _ if name == DEFORMATION.name => self.objective.lattice.field(theta),
            _ if name == DISPLACEMENT.name => self.displacements(),
            _ if name == CHANGE.name => {
                let given = self.objective.ct.attenuation.as_ref()?;
                self.attenuation.iter().zip(given.iter()).map(|(new, old)| new - old).collect()
            }
            _ if name == NEGATIVES.name => {
                self.in_pet_frame().into_iter().map(|value| smaller(value, 0.0)).collect()
            }
            _ if name == SURVIVAL.name => self.pose.data().lines().survival(attenuation).into_vec(),
            "preconditioner" => self.latest.scales.clone(),
            _ if name == KAPPA.name => self.latest.activity.prior.kappa.clone()?,
            _ => common_array(setup, name, &self.image)?,
        })
    }
}

//! Φ of both approaches, as a function of θ and as a function of the activity.

use std::sync::Arc;

use super::barrier::Barrier;
use super::defaults;
use super::reconstruction::ActivitySettings;
use crate::acquisition::Ct;
use crate::data_term::SinogramTerm;
use crate::geometry::Subset;
use crate::numeric::dot;
use crate::settings::Settings;
use crate::solver::prior::{Prior, PriorBuilder};
use crate::solver::{PenaltyChoice, Setup, Truth};
use crate::trace;
use crate::warp::{Lattice, Spline, Warp, prefilter};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Approach {
    /// Approach I, thesis (5.6): the activity f lies where the PET saw it.
    WarpCt,
    /// Approach II, thesis (5.7): f lies where the CT saw it, and the PET saw Wf.
    WarpBoth,
}

/// The parts of Φ that never change.
pub struct JointObjective {
    pub approach: Approach,
    pub lattice: Lattice,
    /// The curvature of Φ in one node's displacement, roughly.
    pub node_curvature: f64,
    pub activity_settings: ActivitySettings,
    /// The CT as it was given.
    pub ct: Ct,
    pub choice: Option<PenaltyChoice>,
    /// Absent where β = 0.
    penalty: Option<PriorBuilder>,
    measured: SinogramTerm,
    /// The shifted Poisson model, which the alternation fits. In Approach I the shift is zero.
    shifted: SinogramTerm,
    attenuation: Spline,
    /// Present where the penalty looks at it.
    anatomy: Option<Spline>,
    /// Whether R has a gradient in θ. Bowsher's choice of neighbours jumps as the anatomy moves, so it has none.
    penalty_aligns: bool,
    gamma: f64,
    barrier: Barrier,
}

/// The CT under one deformation.
pub struct Pose {
    pub theta: Vec<f32>,
    pub warp: Warp,
    pub attenuation: Vec<f32>,
    /// Unpenalised, with the factors of that attenuation.
    pub setup: Setup,
}

impl Pose {
    pub fn data(&self) -> &SinogramTerm {
        self.setup.problem.data.sinogram().expect("a pose is made from a sinogram")
    }
}

/// An activity f, and the penalty that it was reconstructed with.
pub struct Activity {
    pub values: Vec<f32>,
    pub prior: Prior,
}

impl JointObjective {
    pub fn new(setup: &Setup, settings: &Settings) -> Result<Self> {
        let (data, beta) = (setup.sinogram("name")?, setup.problem.prior.beta);
        let approach = if settings.choice("approach") == "1" { Approach::WarpCt } else { Approach::WarpBoth };
        let choice = setup.penalty.as_ref().filter(|_| beta > 0.0);
        let kind = choice.map(|choice| choice.kind);
        if approach == Approach::WarpBoth && kind.is_some_and(|kind| kind.name == "rdp") {
            let problem = "Approach 2 lets the activity dip below zero, where the relative difference is undefined. \
                           Use approach 1, or another penalty.";
            return Err(Error::new("approach", problem));
        }
        if settings.optional("gamma").is_some() && settings.optional("stiffness").is_some() {
            return Err(Error::new("gamma", "Both gamma and stiffness set the weight of Q. Remove one."));
        }
        let (grid, pilot) = (&setup.grid(), setup.pilot());
        let spacing =
            settings.number_or("node_spacing", || (6.0 * grid.shape[2] as f64 / 128.0).round().max(2.0));
        let information = pilot.mean_of(setup.kappa_squared());
        // κ̂²f² is about the counts that one voxel gives. Φ rises by about as much where an edge moves by a voxel,
        // which makes it the natural unit for γ.
        let counts = information * pilot.typical * pilot.typical;
        // For a given smooth deformation, Q falls as 1/spacing in 3-D and is constant in 2-D. This undoes that.
        let depth = if grid.is_3d() { spacing } else { 1.0 };
        let unit = counts * depth / (grid.voxel_mm[2] * grid.voxel_mm[2]);
        let gamma = settings
            .optional("gamma")
            .unwrap_or_else(|| unit * settings.number_or("stiffness", || defaults::stiffness(setup)));
        let spline = |image: &Arc<Vec<f32>>| Spline::through(grid.shape, image);
        let shift = if approach == Approach::WarpBoth {
            settings.number("background_shift") as f32 * data.mean_count()
        } else {
            0.0
        };
        let ct = &setup.ct;
        Ok(Self {
            approach,
            activity_settings: ActivitySettings::new(settings, information),
            ct: ct.clone(),
            choice: setup.penalty.clone(),
            penalty: choice.map(|choice| PriorBuilder::new(setup, choice, beta)),
            measured: data.duplicate(),
            shifted: data.shifted(shift),
            lattice: Lattice::new(*grid, spacing as usize),
            node_curvature: 0.03 * unit * spacing + 8.0 * gamma,
            attenuation: spline(&ct.attenuation.clone().unwrap_or_else(|| setup.problem.zeros().into())),
            anatomy: ct.anatomy.as_ref().filter(|_| kind.is_some_and(|kind| kind.needs_anatomy)).map(spline),
            penalty_aligns: approach == Approach::WarpCt && kind.is_some_and(|kind| kind.name == "pls"),
            gamma,
            barrier: Barrier::new(
                grid,
                settings.count("barrier_samples"),
                settings.number("barrier") * information,
            ),
        })
    }

    pub fn pose(&self, theta: Vec<f32>) -> Pose {
        self.pose_in(&self.shifted, theta)
    }

    /// The same for the counts as they were measured.
    pub fn unshifted_pose(&self, theta: Vec<f32>) -> Pose {
        self.pose_in(&self.measured, theta)
    }

    fn pose_in(&self, data: &SinogramTerm, theta: Vec<f32>) -> Pose {
        let warp = Warp::new(self.lattice, &theta);
        let attenuation = warp.apply(&self.attenuation);
        let data = data.with_attenuation(&attenuation);
        let setup = Setup::new(Box::new(data), Ct::default(), Truth::default());
        Pose { theta, warp, attenuation, setup }
    }

    /// βR(·|z) for this anatomy.
    pub fn prior(&self, anatomy: Option<&[f32]>, kappa: Option<Vec<f32>>) -> Prior {
        self.penalty.as_ref().map_or_else(Prior::default, |penalty| penalty.build(anatomy, kappa))
    }

    /// βR(·|Wz).
    pub fn warped_prior(&self, warp: &Warp, kappa: Option<Vec<f32>>) -> Prior {
        self.prior(self.anatomy.as_ref().map(|anatomy| warp.apply(anatomy)).as_deref(), kappa)
    }

    /// γQ(θ).
    pub fn roughness(&self, theta: &[f32]) -> f64 {
        self.gamma * self.lattice.roughness(theta, 0.0, &mut vec![0.0; theta.len()])
    }

    /// The activity as the PET saw it.
    pub fn in_pet_frame(&self, pose: &Pose, activity: &[f32]) -> Vec<f32> {
        match self.approach {
            Approach::WarpCt => activity.to_vec(),
            Approach::WarpBoth => pose
                .setup
                .problem
                .masked(pose.warp.apply(&Spline::through(pose.setup.problem.grid().shape, activity))),
        }
    }

    /// Φ without γQ, and its gradient in the activity.
    pub fn of_activity(
        &self,
        approach: Approach,
        pose: &Pose,
        prior: &Prior,
        activity: &[f32],
    ) -> (f64, Vec<f32>) {
        let problem = &pose.setup.problem;
        let (value, mut gradient) = match approach {
            // Thesis (5.6): −L(f, Wμ) + βR(f | Wz)
            Approach::WarpCt => problem.data.value_and_gradient(activity),
            // Thesis (5.7): −L(Wf, Wμ) + δE(Wf) + βR(f | z)
            Approach::WarpBoth => {
                let spline = Spline::through(problem.grid().shape, activity);
                let warped = problem.masked(pose.warp.apply(&spline));
                let (misfit, warped_gradient) = problem.data.value_and_gradient(&warped);
                let mut gradient = pose.warp.transpose(&problem.masked(warped_gradient));
                let deformation = (self.lattice, &pose.theta[..]);
                let barrier = self.barrier.add_gradient(deformation, &spline, &mut gradient, Warp::transpose);
                // The gradient so far is in the spline's coefficients. This carries it to the voxels' values.
                prefilter(problem.grid().shape, &mut gradient);
                (misfit + barrier, gradient)
            }
        };
        (value + prior.add_gradient(activity, &mut gradient), gradient)
    }

    /// Φ and its gradient in θ, near `pose`.
    pub fn of_theta<'a>(
        &'a self,
        pose: &'a Pose,
        activity: &'a Activity,
    ) -> impl Fn(&[f32]) -> (f64, Vec<f32>) + 'a {
        let (model, problem) = (pose.data().model(), &pose.setup.problem);
        let activity_spline = (self.approach == Approach::WarpBoth)
            .then(|| Spline::through(problem.grid().shape, &activity.values));
        let fixed_projection =
            activity_spline.is_none().then(|| model.project(&activity.values, Subset::ALL));
        let warped_anatomy = self.anatomy.as_ref().filter(|_| self.penalty_aligns);
        let fixed_penalty =
            if warped_anatomy.is_some() { 0.0 } else { activity.prior.value(&activity.values) };
        move |theta| {
            let (warp, mut gradient) = (Warp::new(self.lattice, theta), vec![0.0; theta.len()]);
            let mut value =
                fixed_penalty + self.gamma * self.lattice.roughness(theta, self.gamma as f32, &mut gradient);
            if let Some(projection) = &fixed_projection {
                value += self.misfit(pose, &warp, projection, &mut model.buffer(Subset::ALL), &mut gradient);
            }
            if let Some(spline) = &activity_spline {
                let projection = model.project(&problem.masked(warp.apply(spline)), Subset::ALL);
                let mut derivatives = model.buffer(Subset::ALL);
                value += self.misfit(pose, &warp, &projection, &mut derivatives, &mut gradient);
                warp.add_derivative(
                    spline,
                    &problem.masked(model.back(&derivatives, Subset::ALL)),
                    &mut gradient,
                );
                value += self.barrier.add_gradient(
                    (self.lattice, theta),
                    spline,
                    &mut gradient,
                    |warp, derivatives| {
                        let mut part = vec![0.0; theta.len()];
                        warp.add_derivative(spline, derivatives, &mut part);
                        part
                    },
                );
            }
            if let Some(anatomy) = warped_anatomy {
                let prior = self.warped_prior(&warp, activity.prior.kappa.clone());
                value += prior.value(&activity.values);
                warp.add_derivative(anatomy, &prior.anatomy_gradient(&activity.values), &mut gradient);
            }
            (value, gradient)
        }
    }

    /// The deviance of a `projection` attenuated by Wμ. Its derivatives in the projection are written to
    /// `derivatives`, and those in θ through Wμ are added to `gradient`.
    fn misfit(
        &self,
        pose: &Pose,
        warp: &Warp,
        projection: &[f32],
        derivatives: &mut [f32],
        gradient: &mut [f32],
    ) -> f64 {
        let data = pose.data();
        let tof_bins = data.geometry().tof_bins();
        // The pose's factors already hold its own attenuation, so only the change from that is applied.
        let mut change = warp.apply(&self.attenuation);
        change.iter_mut().zip(&pose.attenuation).for_each(|(new, old)| *new -= old);
        let mut lines = data.lines().survival(&change);
        for ((scaled, bins), survival) in
            derivatives.chunks_mut(tof_bins).zip(projection.chunks(tof_bins)).zip(&*lines)
        {
            scaled.iter_mut().zip(bins).for_each(|(scaled, bin)| *scaled = survival * bin);
        }
        let value = data.map_sum(derivatives, |projection, bin| {
            let (value, slope) = bin.deviance_and_slope(bin.mean(projection));
            (value, bin.factor * slope)
        });
        // ∂/∂(PWμ) of a line is minus the sum over its TOF bins of the derivative times the projection.
        for ((derivatives, bins), line) in
            derivatives.chunks_mut(tof_bins).zip(projection.chunks(tof_bins)).zip(&mut *lines)
        {
            derivatives.iter_mut().for_each(|derivative| *derivative *= *line);
            *line = -dot(derivatives, bins) as f32;
        }
        let in_attenuation = data.lines().back_from_depth(&lines);
        trace::image("attenuation_gradient", &in_attenuation);
        warp.add_derivative(&self.attenuation, &in_attenuation, gradient);
        value
    }
}

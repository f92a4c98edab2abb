//! Φ of both approaches, as a function of θ and as a function of the activity.

use std::sync::Arc;

use super::barrier::Barrier;
use super::defaults;
use crate::acquisition::Scan;
use crate::geometry::Subset;
use crate::numeric::{dot, larger, sum};
use crate::settings::Settings;
use crate::solver::prior::Prior;
use crate::solver::{Problem, Truth};
use crate::warp::{Lattice, Spline, Warp, prefilter};
use crate::{Error, Result};

/// The least background of Approach II, over the mean count of a bin.
const CUSHION: f32 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Approach {
    /// I: the activity f lies where the PET saw it.
    WarpCt,
    /// II: f lies where the CT saw it, and the PET saw Wf.
    WarpBoth,
}

/// The parts of Φ that never change.
pub struct Objective {
    pub approach: Approach,
    pub lattice: Lattice,
    /// The curvature of Φ in one node's displacement, roughly.
    pub node_curvature: f64,
    /// The least background of `scan`, below which the logarithm goes on as a parabola.
    cushion: f32,
    scan: Scan,
    attenuation: Spline,
    /// Present where the penalty looks at it.
    anatomy: Option<Spline>,
    /// Whether R has a slope in θ. Bowsher's picks jump as the anatomy moves, so they have none.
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
    pub problem: Problem,
}

/// An activity f, and the penalty that it was reconstructed with.
pub struct Activity {
    pub values: Vec<f32>,
    pub prior: Prior,
}

/// Raises a faint background, and the counts by as much. An activity without bounds would otherwise run into
/// the logarithm's wall at ḡ = 0 on every step. The slope (ḡ − g)/(ḡ + c) still averages zero at the truth.
fn cushioned(scan: &Scan, least: f32) -> Scan {
    if scan.background.iter().all(|&background| background >= least) {
        return scan.clone();
    }
    let raised = |bins: &[f32]| -> Vec<f32> {
        bins.iter()
            .zip(scan.background.iter())
            .map(|(bin, background)| bin + larger(least - background, 0.0))
            .collect()
    };
    let (counts, background) = (raised(&scan.counts), raised(&scan.background));
    Scan {
        total_counts: sum(&counts),
        total_background: sum(&background),
        counts: counts.into(),
        background: background.into(),
        ..scan.clone()
    }
}

impl Objective {
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let approach = if settings.choice("approach") == "1" { Approach::WarpCt } else { Approach::WarpBoth };
        let kind = problem.penalty.as_ref().filter(|_| problem.prior.beta > 0.0).map(|choice| choice.kind);
        if approach == Approach::WarpBoth && kind.is_some_and(|kind| kind.name == "rdp") {
            let problem = "Approach 2 lets the activity dip below zero, where the relative difference is undefined. \
                           Use approach 1, or another penalty.";
            return Err(Error::new("approach", problem));
        }
        if settings.optional("gamma").is_some() && settings.optional("stiffness").is_some() {
            return Err(Error::new("gamma", "Both gamma and stiffness set the weight of Q. Remove one."));
        }
        let (grid, pilot) = (problem.grid(), problem.pilot());
        let spacing =
            settings.number_or("node_spacing", || (6.0 * grid.shape[2] as f64 / 128.0).round().max(2.0));
        let information = pilot.mean_of(problem.kappa_squared());
        // About the counts from one voxel, so Φ rises by about this where an edge moves by a voxel.
        let counts = information * pilot.typical * pilot.typical;
        // Q adds up a volume in fewer terms as the nodes part; an area is indifferent.
        let depth = if grid.is_3d() { spacing } else { 1.0 };
        let unit = counts * depth / (grid.voxel_mm[2] * grid.voxel_mm[2]);
        let gamma = settings
            .optional("gamma")
            .unwrap_or_else(|| unit * settings.number_or("stiffness", || defaults::stiffness(problem)));
        let spline = |image: &Arc<Vec<f32>>| Spline::through(grid.shape, image);
        let cushion =
            if approach == Approach::WarpBoth { CUSHION * problem.likelihood.mean_count } else { 0.0 };
        let ct = &problem.scan.ct;
        Ok(Self {
            approach,
            cushion,
            scan: cushioned(&problem.scan, cushion),
            lattice: Lattice::new(*grid, spacing as usize),
            node_curvature: 0.03 * unit * spacing + 8.0 * gamma,
            attenuation: spline(&ct.attenuation.clone().unwrap_or_else(|| problem.zeros().into())),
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
        let mut pose = self.pose_in(&self.scan, theta);
        pose.problem.likelihood.raise_floor(self.cushion);
        pose
    }

    pub fn pose_in(&self, scan: &Scan, theta: Vec<f32>) -> Pose {
        let warp = Warp::new(self.lattice, &theta);
        let attenuation = warp.apply(&self.attenuation);
        let problem = Problem::new(scan.clone(), Truth::default(), scan.factors_with(Some(&attenuation)));
        Pose { theta, warp, attenuation, problem }
    }

    /// βR(·|Wz).
    pub fn warped_prior(&self, given: &Problem, warp: &Warp, kappa: Option<Vec<f32>>) -> Prior {
        Prior::rebuilt(given, self.anatomy.as_ref().map(|anatomy| warp.apply(anatomy)).as_deref(), kappa)
    }

    /// γQ(θ).
    pub fn roughness(&self, theta: &[f32]) -> f64 {
        self.gamma * self.lattice.roughness(theta, 0.0, &mut vec![0.0; theta.len()])
    }

    /// The activity as the PET saw it.
    pub fn seen(&self, pose: &Pose, activity: &[f32]) -> Vec<f32> {
        match self.approach {
            Approach::WarpCt => activity.to_vec(),
            Approach::WarpBoth => {
                pose.problem.masked(pose.warp.apply(&Spline::through(pose.problem.grid().shape, activity)))
            }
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
        let problem = &pose.problem;
        let (value, mut gradient) = match approach {
            Approach::WarpCt => problem.likelihood.value_and_gradient(activity),
            Approach::WarpBoth => {
                let spline = Spline::through(problem.grid().shape, activity);
                let seen = problem.masked(pose.warp.apply(&spline));
                let (misfit, slopes) = problem.likelihood.value_and_gradient(&seen);
                let mut gradient = pose.warp.transpose(&problem.masked(slopes));
                let deformation = (self.lattice, &pose.theta[..]);
                let barrier = self.barrier.add_gradient(deformation, &spline, &mut gradient, Warp::transpose);
                prefilter(problem.grid().shape, &mut gradient);
                (misfit + barrier, gradient)
            }
        };
        (value + prior.add_gradient(activity, &mut gradient), gradient)
    }

    /// Φ and its gradient in θ, near `pose`.
    pub fn of_theta<'a>(
        &'a self,
        given: &'a Problem,
        pose: &'a Pose,
        activity: &'a Activity,
    ) -> impl Fn(&[f32]) -> (f64, Vec<f32>) + 'a {
        let model = &pose.problem.likelihood.model;
        let moving = (self.approach == Approach::WarpBoth)
            .then(|| Spline::through(given.grid().shape, &activity.values));
        let still = moving.is_none().then(|| model.project(&activity.values, Subset::ALL));
        let pulling = self.anatomy.as_ref().filter(|_| self.penalty_aligns);
        let fixed_penalty = if pulling.is_some() { 0.0 } else { activity.prior.value(&activity.values) };
        move |theta| {
            let (warp, mut gradient) = (Warp::new(self.lattice, theta), vec![0.0; theta.len()]);
            let mut value =
                fixed_penalty + self.gamma * self.lattice.roughness(theta, self.gamma as f32, &mut gradient);
            if let Some(projection) = &still {
                value += self.misfit(pose, &warp, projection, &mut model.buffer(Subset::ALL), &mut gradient);
            }
            if let Some(spline) = &moving {
                let projection = model.project(&given.masked(warp.apply(spline)), Subset::ALL);
                let mut slopes = model.buffer(Subset::ALL);
                value += self.misfit(pose, &warp, &projection, &mut slopes, &mut gradient);
                warp.add_derivative(spline, &given.masked(model.back(&slopes, Subset::ALL)), &mut gradient);
                value += self.barrier.add_gradient(
                    (self.lattice, theta),
                    spline,
                    &mut gradient,
                    |warp, slopes| {
                        let mut part = vec![0.0; theta.len()];
                        warp.add_derivative(spline, slopes, &mut part);
                        part
                    },
                );
            }
            if let Some(anatomy) = pulling {
                let prior = self.warped_prior(given, &warp, activity.prior.kappa.clone());
                value += prior.value(&activity.values);
                warp.add_derivative(anatomy, &prior.anatomy_gradient(&activity.values), &mut gradient);
            }
            (value, gradient)
        }
    }

    /// The deviance of a `projection` attenuated by Wμ. Its slopes in the projection are written to
    /// `slopes`, and those in θ through Wμ are added to `gradient`.
    fn misfit(
        &self,
        pose: &Pose,
        warp: &Warp,
        projection: &[f32],
        slopes: &mut [f32],
        gradient: &mut [f32],
    ) -> f64 {
        let Problem { scan, likelihood, .. } = &pose.problem;
        let tof_bins = scan.model.geometry().tof_bins();
        // The pose's factors hold its attenuation already, which saves a sinogram without any.
        let mut change = warp.apply(&self.attenuation);
        change.iter_mut().zip(&pose.attenuation).for_each(|(new, old)| *new -= old);
        let mut lines = scan.lines.survival(&change);
        for ((scaled, bins), survival) in
            slopes.chunks_mut(tof_bins).zip(projection.chunks(tof_bins)).zip(&*lines)
        {
            scaled.iter_mut().zip(bins).for_each(|(scaled, bin)| *scaled = survival * bin);
        }
        let value = likelihood.map_sum(slopes, |projection, bin| {
            let (value, slope) = bin.deviance_and_slope(bin.mean(projection));
            (value, bin.factor * slope)
        });
        for ((slopes, bins), line) in
            slopes.chunks_mut(tof_bins).zip(projection.chunks(tof_bins)).zip(&mut *lines)
        {
            slopes.iter_mut().for_each(|slope| *slope *= *line);
            *line = -dot(slopes, bins) as f32;
        }
        warp.add_derivative(&self.attenuation, &scan.lines.back_from_depth(&lines), gradient);
        value
    }
}

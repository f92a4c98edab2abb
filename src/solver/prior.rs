//! βR: a penalty with its weight resolved against the data.

use super::{Fit, Problem};
use crate::numeric::{larger, smaller};
use crate::penalty::{Context, Curvature, Kind, Penalty};
use crate::settings::Settings;

/// A penalty as an experiment asks for it. Its settings fill up as their defaults are resolved.
#[derive(Clone)]
pub struct PenaltyChoice {
    pub kind: &'static Kind,
    pub settings: Settings,
}

impl PenaltyChoice {
    /// κ, where the penalty is weighted by it.
    pub(super) fn kappa(&self, problem: &Problem) -> Option<Vec<f32>> {
        self.settings.flag("kappa").then(|| kappa(problem, &self.settings.choice("kappa_form")))
    }
}

/// Without a penalty it adds nothing.
#[derive(Default)]
pub struct Prior {
    penalty: Option<Box<dyn Penalty>>,
    pub beta: f32,
    /// κ, where the penalty is weighted by it.
    pub kappa: Option<Vec<f32>>,
}

impl Prior {
    pub fn new(problem: &Problem, choice: &PenaltyChoice, fit: Fit) -> Self {
        let (PenaltyChoice { kind, settings }, pilot) = (choice, problem.pilot());
        let kappa = choice.kappa(problem);
        let beta = settings.number_or("beta", || {
            let information = pilot.mean_of(problem.kappa_squared());
            let strength = settings.number_or("strength", || (kind.default_strength)(problem.noise()));
            let curvature = match fit {
                Fit::LeastSquares => pilot.mean_of(problem.least_squares_curvature()),
                _ => information,
            };
            let unit = if kind.linear { pilot.typical } else { 1.0 };
            strength * unit * if kappa.is_some() { curvature / information } else { curvature }
        });
        let anatomy = problem.scan.ct.anatomy.as_deref().map(Vec::as_slice);
        Self::build(problem, choice, beta as f32, anatomy, kappa)
    }

    /// The penalty of `problem`, with another anatomy and κ.
    pub fn rebuilt(problem: &Problem, anatomy: Option<&[f32]>, kappa: Option<Vec<f32>>) -> Self {
        match problem.penalty.as_ref().filter(|_| problem.prior.beta > 0.0) {
            Some(choice) => Self::build(problem, choice, problem.prior.beta, anatomy, kappa),
            None => Self::default(),
        }
    }

    fn build(
        problem: &Problem,
        PenaltyChoice { kind, settings }: &PenaltyChoice,
        beta: f32,
        anatomy: Option<&[f32]>,
        kappa: Option<Vec<f32>>,
    ) -> Self {
        let pilot = problem.pilot();
        let penalty = (kind.build)(Context {
            grid: problem.grid(),
            settings,
            anatomy,
            kappa: kappa.as_deref(),
            typical: pilot.typical,
            peak: pilot.peak,
        });
        Self { penalty: Some(penalty), beta, kappa }
    }

    pub fn is_present(&self) -> bool {
        self.penalty.is_some()
    }

    /// Adds β∇R to `gradient` and returns βR.
    pub fn add_gradient(&self, image: &[f32], gradient: &mut [f32]) -> f64 {
        self.penalty.as_ref().map_or(0.0, |penalty| penalty.add_gradient(image, self.beta, gradient))
    }

    /// β∇R.
    pub fn gradient(&self, image: &[f32]) -> Vec<f32> {
        let mut gradient = vec![0.0; image.len()];
        self.add_gradient(image, &mut gradient);
        gradient
    }

    /// β·∂R/∂z for the anatomy z.
    pub fn anatomy_gradient(&self, image: &[f32]) -> Vec<f32> {
        let mut gradient = vec![0.0; image.len()];
        if let Some(penalty) = &self.penalty {
            penalty.add_anatomy_gradient(image, self.beta, &mut gradient);
        }
        gradient
    }

    pub fn value(&self, image: &[f32]) -> f64 {
        if self.is_present() { self.add_gradient(image, &mut vec![0.0; image.len()]) } else { 0.0 }
    }

    pub fn curvature(&self, image: &[f32], kind: Curvature) -> Vec<f32> {
        let mut curvature = vec![0.0; image.len()];
        if let Some(penalty) = &self.penalty {
            penalty.add_curvature(image, kind, self.beta, &mut curvature);
        }
        curvature
    }

    /// βκ²: each voxel's weight in a total variation.
    pub fn voxel_weights(&self, voxels: usize) -> Vec<f32> {
        match &self.kappa {
            Some(kappa) => kappa.iter().map(|kappa| self.beta * kappa * kappa).collect(),
            None => vec![self.beta; voxels],
        }
    }
}

fn kappa(problem: &Problem, form: &str) -> Vec<f32> {
    let (likelihood, support) = (&problem.likelihood, &problem.support);
    let (least_mean, least_count) = (likelihood.curvature_floor(), smaller(likelihood.mean_count, 1.0));
    let squares = match form {
        "plug-in" => likelihood.curvature(support, move |bin| larger(bin.count, least_count).recip()),
        "noiseless" => likelihood
            .curvature_at(&problem.pilot().image, support, move |mean, _| larger(mean, least_mean).recip()),
        _ => problem.kappa_squared().to_vec(),
    };
    squares.into_iter().map(f32::sqrt).collect()
}

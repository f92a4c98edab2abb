//! βR: a penalty with its weight resolved against the data.

use super::{CostFunction, Setup};
use crate::Result;
use crate::geometry::Grid;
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
    pub(super) fn kappa(&self, setup: &Setup) -> Result<Option<Vec<f32>>> {
        self.settings.flag("kappa").then(|| kappa(setup, &self.settings.choice("kappa_form"))).transpose()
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
    pub fn new(setup: &Setup, choice: &PenaltyChoice, cost: CostFunction) -> Result<Self> {
        let (PenaltyChoice { kind, settings }, pilot) = (choice, setup.pilot());
        let kappa = choice.kappa(setup)?;
        let beta = match settings.optional("beta") {
            Some(beta) => beta,
            None => {
                let information = pilot.mean_of(setup.kappa_squared());
                let strength = settings.number_or("strength", || (kind.default_strength)(setup.noise()));
                let curvature = match cost {
                    CostFunction::LeastSquares => pilot.mean_of(setup.least_squares_curvature()?),
                    _ => information,
                };
                let unit = if kind.linear { pilot.typical } else { 1.0 };
                let weight = if kappa.is_some() { curvature / information } else { curvature };
                settings.number_or("beta", || strength * unit * weight)
            }
        };
        let anatomy = setup.ct.anatomy.as_deref().map(Vec::as_slice);
        Ok(PriorBuilder::new(setup, choice, beta as f32).build(anatomy, kappa))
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

/// A penalty's resolved weight and scales, from which it can be built for any anatomy and κ.
pub struct PriorBuilder {
    pub choice: PenaltyChoice,
    beta: f32,
    grid: Grid,
    typical: f64,
    peak: f64,
}

impl PriorBuilder {
    pub fn new(setup: &Setup, choice: &PenaltyChoice, beta: f32) -> Self {
        let pilot = setup.pilot();
        Self { choice: choice.clone(), beta, grid: setup.grid(), typical: pilot.typical, peak: pilot.peak }
    }

    pub fn build(&self, anatomy: Option<&[f32]>, kappa: Option<Vec<f32>>) -> Prior {
        let penalty = (self.choice.kind.build)(Context {
            grid: &self.grid,
            settings: &self.choice.settings,
            anatomy,
            kappa: kappa.as_deref(),
            typical: self.typical,
            peak: self.peak,
        });
        Prior { penalty: Some(penalty), beta: self.beta, kappa }
    }
}

/// κ² = Aᵀ diag(w) A1, where w is g/ḡ², or 1/g (plug-in), or 1/ḡ (noiseless).
fn kappa(setup: &Setup, form: &str) -> Result<Vec<f32>> {
    let support = &setup.problem.support;
    let squares = match form {
        "plug-in" => {
            let data = setup.sinogram("kappa_form")?;
            let least = smaller(data.mean_count(), 1.0);
            data.curvature(support, move |bin| larger(bin.count, least).recip())
        }
        "noiseless" => {
            let data = setup.sinogram("kappa_form")?;
            let least = data.curvature_floor();
            data.curvature_at(&setup.pilot().image, support, move |mean, _| larger(mean, least).recip())
        }
        _ => setup.kappa_squared().to_vec(),
    };
    Ok(squares.into_iter().map(f32::sqrt).collect())
}

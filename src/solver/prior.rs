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
        self.settings.flag("kappa").then(|| kappa(setup, &self.settings)).transpose()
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
                let strength = settings.number_or("strength", || kind.default_strength.at(setup.noise()));
                let curvature = match cost {
                    CostFunction::LeastSquares => pilot.mean_of(setup.least_squares_curvature()?),
                    _ => information,
                };
                let unit = if kind.linear { pilot.typical } else { 1.0 };
                let weight = if kappa.is_some() { curvature / information } else { curvature };
                // A strength smooths alike whether the quadratic is x²/2 or x².
                let convention = if kind.name == "quadratic" && !settings.flag("halved") { 0.5 } else { 1.0 };
                settings.number_or("beta", || strength * unit * weight * convention)
            }
        };
        let anatomy = setup.ct.anatomy.as_deref().map(Vec::as_slice);
        // With the caller's own settings, so that the defaults that the penalty resolves are reported.
        Ok(PriorBuilder::new(setup, choice, beta as f32).build_with(settings, anatomy, kappa))
    }

    pub fn weighted(penalty: Box<dyn Penalty>, beta: f32) -> Self {
        Self { penalty: Some(penalty), beta, kappa: None }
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
        self.build_with(&self.choice.settings, anatomy, kappa)
    }

    fn build_with(&self, settings: &Settings, anatomy: Option<&[f32]>, kappa: Option<Vec<f32>>) -> Prior {
        let penalty = (self.choice.kind.build)(Context {
            grid: &self.grid,
            settings,
            anatomy,
            kappa: kappa.as_deref(),
            typical: self.typical,
            peak: self.peak,
        });
        Prior { penalty: Some(penalty), beta: self.beta, kappa }
    }
}

/// κ, in the form and from the pass of OSEM that the penalty's `settings` name.
fn kappa(setup: &Setup, settings: &Settings) -> Result<Vec<f32>> {
    let (support, floor) = (&setup.problem.support, settings.number("kappa_floor"));
    let image = || match settings.optional("kappa_subsets") {
        Some(subsets) => setup.osem_image(subsets as usize, floor > 0.0),
        None => setup.pilot().image.clone(),
    };
    let squares = match settings.choice("kappa_form").as_str() {
        // Thesis (4.17): κ̃² = Aᵀ diag(1/g) A1
        "plug-in" => {
            let data = setup.sinogram("kappa_form")?;
            let least = smaller(data.mean_count(), 1.0);
            data.curvature(support, move |bin| larger(bin.count, least).recip())
        }
        // Thesis (4.15): κ² = Aᵀ diag(1/ḡ) A1
        "noiseless" => {
            let data = setup.sinogram("kappa_form")?;
            let least = larger(floor as f32 * data.mean_count(), data.floor());
            data.curvature_at(&image(), support, move |mean, _| larger(mean, least).recip())
        }
        // Thesis (4.18): κ̂² = Aᵀ diag(g/ḡ²) A1
        _ => setup.kappa_squared_at(&image(), floor, "kappa_floor")?,
    };
    Ok(squares.into_iter().map(f32::sqrt).collect())
}

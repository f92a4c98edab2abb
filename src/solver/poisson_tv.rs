//! The Poisson likelihood with exact total variation, by splitting the image into a copy S that
//! fits the data and a copy u that is denoised. Φ need not fall at every step.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START, needs_tv};
use super::arrays::{ArrayInfo, KAPPA, RATIO};
use super::denoise::{self, EDGES, ExactTv};
use super::sensitivity::Sensitivity;
use super::{Algorithm, CostFunction, Problem, Setup, Solver, Stop, SubIteration};
use crate::geometry::Subset;
use crate::numeric::{elementwise, positive_root};
use crate::settings::{Setting, Settings};

const DENOISED: ArrayInfo = ArrayInfo::image("denoised", "Denoised copy", "u");
const MULTIPLIER: ArrayInfo = ArrayInfo::image("multiplier", "Scaled multiplier", "w").signed();

pub const POISSON_TV: Algorithm = Algorithm {
    name: "poisson-tv",
    title: "Poisson-TV",
    family: denoise::FAMILY,
    summary: "Alternates an EM step with TV denoising, and ties the two together with a multiplier.",
    formula: &[
        r"\rho S_+^2 + \bigl(s - \rho\,(u - w)\bigr) S_+ - S\, A^\top \frac{g}{\bar g} = 0",
        r"u \leftarrow \arg\min_u \beta\,\mathrm{TV}(u) + \tfrac{\rho}{2}\|u - S - w\|^2",
        r"w \leftarrow w + S - u",
    ],
    reference: denoise::REFERENCE,
    settings: &[
        Setting::number(
            "coupling",
            "Coupling ρ",
            [1e-4, 1e4],
            "How tightly the copies are tied, over the mean κ̂².",
        )
        .default(0.3)
        .slider(0.01, 10.0),
        UNIFORM_START,
        TOLERANCE,
    ],
    arrays: &[RATIO, DENOISED, MULTIPLIER, EDGES, KAPPA],
    iterations: 100,
    cost: CostFunction::PoissonWithExactTv,
    default_penalty: Some("tv"),
    refusal: needs_tv,
    memory: |_| [2, 24],
    start: |setup, settings| Ok(Box::new(PoissonTv::new(setup, settings))),
    ..Algorithm::USUAL
};

struct PoissonTv {
    image: Vec<f32>,
    denoised: Vec<f32>,
    multiplier: Vec<f32>,
    sensitivity: Arc<Sensitivity>,
    rho: f32,
    tv: ExactTv,
}

impl PoissonTv {
    fn new(setup: &Setup, settings: &Settings) -> Self {
        let image = setup.start(settings);
        let rho = (settings.number("coupling") * setup.pilot().mean_of(setup.kappa_squared())) as f32;
        Self {
            denoised: image.clone(),
            image,
            multiplier: setup.problem.zeros(),
            rho,
            tv: ExactTv::new(&setup.problem),
            sensitivity: setup.sensitivity().clone(),
        }
    }
}

impl Solver for PoissonTv {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> Result<(), Stop> {
        let (back, rho) = (problem.data.back_ratio(&self.image, Subset::ALL), self.rho);
        elementwise!((f in &mut self.image, &back in &back, &s in &self.sensitivity.image, &u in &self.denoised, &w in &self.multiplier) {
            *f = positive_root(rho, s - rho * (u - w), *f * back);
        });
        self.sensitivity.keep_positive(&mut self.image);
        elementwise!((w in &mut self.multiplier, &f in &self.image) *w += f);
        self.denoised = self.tv.denoise(&self.multiplier, rho.recip(), &problem.support);
        elementwise!((w in &mut self.multiplier, &u in &self.denoised) *w -= u);
        Ok(())
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn objective(&self, problem: &Problem) -> f64 {
        problem.data.value(&self.image) + self.tv.value(&self.image)
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        match name {
            "denoised" => Some(self.denoised.clone()),
            "multiplier" => Some(self.multiplier.clone()),
            "edges" => Some(self.tv.edges(&self.image)),
            _ => None,
        }
    }
}

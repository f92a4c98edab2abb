//! The Poisson likelihood with exact total variation, by splitting the image into a copy S that
//! fits the data and a copy u that is denoised. Φ need not fall at every step.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START, needs_tv};
use super::arrays::{ArrayInfo, KAPPA, RATIO};
use super::denoise::{self, DUAL_STEPS, EDGES, ExactTv, PATIENCE, YU_INNER, YU_STOP, inner_iterations};
use super::published::{Published, WITH_MISPRINTS, misprints};
use super::sensitivity::Sensitivity;
use super::{Algorithm, CostFunction, Problem, Setup, Solver, Stop, SubIteration};
use crate::geometry::Subset;
use crate::numeric::{elementwise, positive_root};
use crate::settings::{Setting, Settings};
use crate::trace;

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
        inner_iterations(1, "Rounds of an EM step and a denoising before each update of the multiplier."),
        UNIFORM_START,
        misprints("Yu's equations 20 to 23 drop the term that ties S to u, so TV never reaches the image S."),
        TOLERANCE,
        PATIENCE,
    ],
    published: Some(Published {
        source: "Yu et al. (2016), equations 16 to 24",
        settings: &[YU_INNER, YU_STOP[0], YU_STOP[1]],
        penalty: &[],
        misprints: &[WITH_MISPRINTS],
    }),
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
    /// S.
    image: Vec<f32>,
    /// u.
    denoised: Vec<f32>,
    /// w, which is Yu's −Z_S/β_S.
    multiplier: Vec<f32>,
    sensitivity: Arc<Sensitivity>,
    /// Yu's β_S/μ. Their μ is our 1/β.
    rho: f32,
    inner_iterations: usize,
    misprinted: bool,
    tv: ExactTv,
}

impl PoissonTv {
    fn new(setup: &mut Setup, settings: &Settings) -> Self {
        let misprinted = settings.flag("misprints");
        if misprinted {
            let note = "As misprinted, nothing draws S towards the denoised u. So S stays noisy, and the square \
                        that is left of the coupling term makes it too faint.";
            setup.notes.push(note.into());
        }
        let image = setup.start(settings);
        let rho = (settings.number("coupling") * setup.pilot().mean_of(setup.kappa_squared())) as f32;
        Self {
            denoised: image.clone(),
            image,
            multiplier: setup.problem.zeros(),
            rho,
            inner_iterations: settings.count("inner_iterations"),
            misprinted,
            tv: ExactTv::new(&setup.problem),
            sensitivity: setup.sensitivity().clone(),
        }
    }
}

impl Solver for PoissonTv {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> Result<(), Stop> {
        let rho = self.rho;
        let coupling = if self.misprinted { 0.0 } else { rho };
        for _ in 0..self.inner_iterations {
            // Yu (22) and (23), with the coupling of (18): S₊ is the root of ρS₊² + (s − ρ(u − w))S₊ − S·Aᵀ(g/ḡ)
            let back = problem.data.back_ratio(&self.image, Subset::ALL);
            trace::number("rho", rho);
            trace::image("ahead", &self.image);
            trace::image("denoised_before", &self.denoised);
            trace::image("back", &back);
            trace::image("sensitivity", &self.sensitivity.image);
            elementwise!((f in &mut self.image, &back in &back, &s in &self.sensitivity.image, &u in &self.denoised, &w in &self.multiplier) {
                *f = positive_root(rho, s - coupling * (u - w), *f * back);
            });
            self.sensitivity.keep_positive(&mut self.image);
            // Yu (19): u ← argmin βTV(u) + (ρ/2)‖S + w − u‖²
            let noisy: Vec<f32> = self.multiplier.iter().zip(&self.image).map(|(w, f)| w + f).collect();
            self.denoised = self.tv.denoise(&noisy, rho.recip(), &problem.support, DUAL_STEPS);
        }
        // Yu (24): w ← w + S − u
        elementwise!((w in &mut self.multiplier, &f in &self.image, &u in &self.denoised) *w = *w + f - u);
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

//! Block sequential regularised EM: subset gradients with the EM preconditioner and shrinking steps.
//! It converges, but slowly once the steps are short.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START};
use super::arrays::{GRADIENT, KAPPA, RATIO, preconditioner};
use super::published::{DivergenceWatch, Published};
use super::relaxation::{self, RELAXATION, SAFEGUARDS, STEP, limited, relaxed};
use super::sensitivity::Sensitivity;
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Solver, Stop, SubIteration, em};
use crate::geometry::Subset;
use crate::numeric::{elementwise, larger, quotient};
use crate::penalty::Curvature;

pub const BSREM: Algorithm = Algorithm {
    name: "bsrem",
    title: "BSREM",
    family: em::FAMILY,
    summary: "Penalised OSEM whose steps shrink, so that it converges. Clinical scanners use it.",
    formula: &[
        r"f \leftarrow \Bigl[f - \alpha\, \frac{f}{\max(s,\; f d_R)}\, S\,\nabla\Phi_s\Bigr]_+",
        r"\alpha = \alpha_0 / (1 + \gamma k)",
    ],
    reference: "Ahn and Fessler (2003), Globally convergent image reconstruction for emission tomography \
                using relaxed ordered subsets algorithms",
    settings: &[SUBSETS, STEP.default(1.0), RELAXATION.default(0.02), UNIFORM_START, SAFEGUARDS, TOLERANCE],
    published: Some(Published::unguarded("Ahn and Fessler (2003)")),
    arrays: &[RATIO, GRADIENT, preconditioner(r"f/\max(s, f d_R)"), KAPPA],
    iterations: 30,
    rate: Some(|_| 1.0),
    memory: |_| [2, 12],
    start: |setup, settings| {
        let image = setup.start(settings);
        Ok(Box::new(Bsrem {
            watch: relaxation::watch(setup, settings, &image),
            image,
            subsets: subsets::ordered(settings.count("subsets")),
            sensitivity: setup.sensitivity().clone(),
            step: settings.number("step"),
            relaxation: settings.number("relaxation"),
        }))
    },
    ..Algorithm::USUAL
};

struct Bsrem {
    image: Vec<f32>,
    subsets: Vec<Subset>,
    sensitivity: Arc<Sensitivity>,
    step: f64,
    relaxation: f64,
    /// Present where there are no safeguards.
    watch: Option<DivergenceWatch>,
}

impl Bsrem {
    /// f/s. The safeguards hold it below 1/d_R, beyond which a step would oscillate, and above zero, so
    /// that an empty voxel can fill again.
    fn preconditioner(&self, problem: &Problem) -> Vec<f32> {
        if self.watch.is_some() {
            return self.image.iter().zip(&self.sensitivity.image).map(|(&f, &s)| quotient(f, s)).collect();
        }
        let least = 0.01 * self.sensitivity.level;
        let mut scales = problem.prior.curvature(&self.image, Curvature::Separable);
        elementwise!((scale in &mut scales, &f in &self.image, &s in &self.sensitivity.image) {
            *scale = quotient(larger(f, least), larger(s, larger(f, least) * *scale));
        });
        problem.masked(scales)
    }
}

impl Solver for Bsrem {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let gradient = problem.subset_gradient(&self.image, self.subsets[at.substep]);
        let (scales, level) = (self.preconditioner(problem), self.sensitivity.level);
        let step = relaxed(self.step, self.relaxation, at.iteration);
        // Ahn and Fessler's BSREM-II: f ← [f − α·(f/s)·S∇Φₛ]₊, then lifted just above zero
        if let Some(watch) = &self.watch {
            let mut next = self.image.clone();
            elementwise!((f in &mut next, &gradient in &gradient, &scale in &scales) *f -= step * scale * gradient);
            self.sensitivity.keep_positive(&mut next);
            return watch.accept(&mut self.image, next);
        }
        elementwise!((f in &mut self.image, &gradient in &gradient, &scale in &scales) {
            *f = limited(*f, -step * scale * gradient, 3.0 * *f + level);
        });
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.subsets.len()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn array(&self, problem: &Problem, name: &str) -> Option<Vec<f32>> {
        (name == "preconditioner").then(|| self.preconditioner(problem))
    }
}

//! Block sequential regularised EM: subset gradients with the EM preconditioner and shrinking steps.
//! It converges, but slowly once the steps are short.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START};
use super::arrays::{GRADIENT, KAPPA, RATIO, preconditioner};
use super::relaxation::{RELAXATION, STEP, limited, relaxed};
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
    settings: &[SUBSETS, STEP.default(1.0), RELAXATION.default(0.02), UNIFORM_START, TOLERANCE],
    arrays: &[RATIO, GRADIENT, preconditioner(r"f/\max(s, f d_R)"), KAPPA],
    iterations: 30,
    rate: Some(|_| 1.0),
    memory: |_| [2, 12],
    start: |setup, settings| {
        Ok(Box::new(Bsrem {
            image: setup.start(settings),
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
}

impl Bsrem {
    /// f/s, held below the inverse of the penalty's curvature, and above zero so that a voxel can return.
    fn scales(&self, problem: &Problem) -> Vec<f32> {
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
        let (scales, level) = (self.scales(problem), self.sensitivity.level);
        let step = relaxed(self.step, self.relaxation, at.iteration);
        elementwise!((f in &mut self.image, &slope in &gradient, &scale in &scales) {
            *f = limited(*f, -step * scale * slope, 3.0 * *f + level);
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
        (name == "preconditioner").then(|| self.scales(problem))
    }
}

//! Relaxed OS-SPS: subset gradients over a denominator that is computed once. It converges as the
//! steps shrink, but Φ need not fall at every step.

use super::algorithm::{TOLERANCE, UNIFORM_START};
use super::arrays::{GRADIENT, KAPPA, RATIO};
use super::relaxation::{RELAXATION, STEP, limited, relaxed};
use super::sqs::{DENOMINATOR, FAMILY};
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration};
use crate::geometry::Subset;
use crate::numeric::{elementwise, quotient};
use crate::penalty::Curvature;
use crate::settings::Settings;

pub const OS_SPS: Algorithm = Algorithm {
    name: "os-sps",
    title: "Relaxed OS-SPS",
    family: FAMILY,
    summary: "SPS with subsets, a fixed denominator and shrinking steps.",
    formula: &[
        r"f \leftarrow \Bigl[f - \frac{\sigma}{1 + \gamma k}\, \frac{S\,\nabla\Phi_s}{d}\Bigr]_+",
        r"d = A^\top \frac{A1}{g + 1} + d_R",
    ],
    reference: "Ahn and Fessler (2003), Globally convergent image reconstruction for emission tomography \
                using relaxed ordered subsets algorithms",
    settings: &[SUBSETS, STEP, RELAXATION, UNIFORM_START, TOLERANCE],
    arrays: &[RATIO, GRADIENT, DENOMINATOR, KAPPA],
    iterations: 40,
    rate: Some(|_| 1.0),
    memory: |_| [2, 12],
    start: |setup, settings| Ok(Box::new(OsSps::new(setup, settings)?)),
    ..Algorithm::USUAL
};

struct OsSps {
    image: Vec<f32>,
    subsets: Vec<Subset>,
    denominator: Vec<f32>,
    step: f64,
    relaxation: f64,
    /// Of the flat image, which limits a step.
    level: f32,
}

impl OsSps {
    fn new(setup: &Setup, settings: &Settings) -> crate::Result<Self> {
        let (problem, pilot, guess) = (&setup.problem, setup.pilot(), setup.precomputed_curvature("name")?);
        // A flat image has the greatest d_R of any penalty here, so it bounds all later ones.
        let penalty = problem.prior.curvature(&setup.uniform(), Curvature::Separable);
        let [guessed, data, stiffness] =
            [&guess, setup.kappa_squared(), &penalty].map(|values| pilot.mean_of(values));
        // Where bins hold less than a count, 1/(g + 1) falls far short of the true curvature.
        let step = settings.number_or("step", || ((guessed + stiffness) / (data + stiffness)).min(1.0));
        // Only the data's share of a step goes round a cycle, and needs to shrink.
        let relaxation = settings.number_or("relaxation", || 0.05 * data / (data + stiffness));
        Ok(Self {
            image: setup.start(settings),
            subsets: subsets::ordered(settings.count("subsets")),
            denominator: problem
                .masked(guess.iter().zip(penalty).map(|(data, penalty)| data + penalty).collect()),
            step,
            relaxation,
            level: setup.sensitivity().level,
        })
    }
}

impl Solver for OsSps {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let gradient = problem.subset_gradient(&self.image, self.subsets[at.substep]);
        let (step, level) = (relaxed(self.step, self.relaxation, at.iteration), self.level);
        elementwise!((f in &mut self.image, &slope in &gradient, &denominator in &self.denominator) {
            *f = limited(*f, -step * quotient(slope, denominator), *f + level);
        });
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.subsets.len()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        (name == DENOMINATOR.name).then(|| self.denominator.clone())
    }
}

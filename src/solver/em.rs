//! Expectation maximisation: MLEM, its ordered subsets, and Green's one-step-late penalty.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START};
use super::arrays::{CORRECTION, KAPPA, PENALTY_GRADIENT, RATIO, SENSITIVITY};
use super::sensitivity::Sensitivity;
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration};
use crate::geometry::Subset;
use crate::numeric::{elementwise, larger};
use crate::penalty::Curvature;
use crate::settings::Settings;

pub const FAMILY: &str = "Expectation maximisation";

pub const MLEM: Algorithm = Algorithm {
    name: "mlem",
    title: "MLEM",
    family: FAMILY,
    summary: "Multiplies each voxel by the mean ratio of measured to expected counts on its lines.",
    formula: &[r"f \leftarrow \frac{f}{s}\, A^\top \frac{g}{\bar g}", r"\bar g = Af + n, \quad s = A^\top 1"],
    reference: "Shepp and Vardi (1982), Maximum likelihood reconstruction for emission tomography",
    settings: &[SUBSETS.default(1.0).secondary(), UNIFORM_START, TOLERANCE],
    arrays: &[RATIO, CORRECTION, SENSITIVITY],
    iterations: 100,
    rate: Some(|_| 1.0),
    refusal: |_| {
        Some("It maximises the plain likelihood. Use osl, de-pierro or bsrem for EM with a penalty.")
    },
    start: |setup, settings| Ok(Box::new(Em::new(setup, settings))),
    ..Algorithm::USUAL
};

pub const OSEM: Algorithm = Algorithm {
    name: "osem",
    title: "OSEM",
    summary: "MLEM on one subset of the views at a time: faster by their number, but it ends in a cycle.",
    formula: &[r"f \leftarrow \frac{f}{A_s^\top 1}\, A_s^\top \frac{g}{\bar g}", r"\bar g = Af + n"],
    reference: "Hudson and Larkin (1994), Accelerated image reconstruction using ordered subsets of projection data",
    settings: &[SUBSETS, UNIFORM_START, TOLERANCE],
    iterations: 12,
    ..MLEM
};

pub const OSL: Algorithm = Algorithm {
    name: "osl",
    title: "One-step-late",
    summary: "MLEM with the penalty's gradient at the old image. Where that would overshoot, the step is damped.",
    formula: &[r"f \leftarrow \frac{f}{s + \beta\nabla R(f)}\, A^\top \frac{g}{\bar g}"],
    reference: "Green (1990), Bayesian reconstructions from emission tomography data using a modified EM algorithm",
    settings: &[SUBSETS.default(1.0), UNIFORM_START, TOLERANCE],
    arrays: &[RATIO, CORRECTION, SENSITIVITY, PENALTY_GRADIENT, KAPPA],
    refusal: |_| None,
    ..MLEM
};

/// The subsets in their order, each with its sensitivity.
pub struct EmSubsets {
    subsets: Vec<(Subset, Vec<f32>)>,
    pub whole: Arc<Sensitivity>,
}

impl EmSubsets {
    pub fn new(setup: &Setup, settings: &Settings) -> Self {
        let (problem, whole) = (&setup.problem, setup.sensitivity().clone());
        let with_sensitivity = |subset| match subset {
            Subset::ALL => (subset, whole.image.clone()),
            _ => (subset, problem.scaled_up(subset, problem.masked(problem.data.sensitivity(subset)))),
        };
        Self {
            subsets: subsets::ordered(settings.count("subsets")).into_iter().map(with_sensitivity).collect(),
            whole,
        }
    }

    pub fn len(&self) -> usize {
        self.subsets.len()
    }

    /// Aᵀ(g/ḡ) and Aᵀ1 as the subset that is due estimates them.
    pub fn expect(&self, problem: &Problem, image: &[f32], at: SubIteration) -> (Vec<f32>, &[f32]) {
        let (subset, sensitivity) = &self.subsets[at.substep];
        (problem.scaled_up(*subset, problem.data.back_ratio(image, *subset)), sensitivity)
    }
}

/// f ← f·back/(s + β∇R).
///
/// Green's denominator can turn negative, and oscillates once f·d_R exceeds s. There the same
/// amount is added above and below the line, which leaves the fixed points where they are.
pub fn one_step_late(problem: &Problem, image: &mut [f32], back: &[f32], sensitivity: &[f32]) {
    if problem.prior.is_present() {
        let (slopes, curvatures) =
            (problem.prior.gradient(image), problem.prior.curvature(image, Curvature::Separable));
        elementwise!((f in &mut *image, &back in back, &s in sensitivity, &slope in &slopes, &curvature in &curvatures) {
            let damping = larger(-0.5 * s - slope, 0.0) + larger(*f * curvature - s, 0.0);
            *f *= if s > 0.0 { (back + damping) / (s + slope + damping) } else { 1.0 };
        });
    } else {
        elementwise!((f in &mut *image, &back in back, &s in sensitivity) *f *= if s > 0.0 { back / s } else { 1.0 });
    }
}

struct Em {
    image: Vec<f32>,
    subsets: EmSubsets,
}

impl Em {
    fn new(setup: &Setup, settings: &Settings) -> Self {
        Self { image: setup.start(settings), subsets: EmSubsets::new(setup, settings) }
    }
}

impl Solver for Em {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let (back, sensitivity) = self.subsets.expect(problem, &self.image, at);
        one_step_late(problem, &mut self.image, &back, sensitivity);
        self.subsets.whole.keep_positive(&mut self.image);
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.subsets.len()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }
}

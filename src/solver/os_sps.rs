//! Relaxed OS-SPS: subset gradients over a denominator that is computed once. It converges as the
//! steps shrink, but Φ need not fall at every step.

use super::algorithm::{TOLERANCE, UNIFORM_START};
use super::arrays::{GRADIENT, KAPPA, RATIO};
use super::published::{DivergenceWatch, NO_SAFEGUARDS, Published, WHOLE_SQUARE, WITH_MISPRINTS, misprints};
use super::relaxation::{self, RELAXATION, SAFEGUARDS, STEP, limited, relaxed};
use super::sqs::{DENOMINATOR, FAMILY};
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration};
use crate::geometry::Subset;
use crate::numeric::{elementwise, larger, quotient};
use crate::penalty::Curvature;
use crate::settings::{Fixed, Setting, Settings};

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
    settings: &[
        SUBSETS,
        STEP,
        RELAXATION,
        UNIFORM_START,
        Setting::choice(
            "penalty_curvature",
            "Penalty in d",
            &["separable", "none"],
            "Ahn and Fessler add the penalty's curvature d_R to the denominator. Tsai et al. print none.",
        ),
        SAFEGUARDS,
        misprints(
            "Equation 2 of Tsai et al. (2015) multiplies by the denominator instead of dividing by it.",
        ),
        TOLERANCE,
    ],
    published: Some(Published {
        source: "Tsai et al. (2015), equation 2",
        settings: &[
            NO_SAFEGUARDS,
            ("step", Fixed::Number(1.0)),
            ("start", Fixed::Choice("mlem")),
            ("penalty_curvature", Fixed::Choice("none")),
        ],
        penalty: &[WHOLE_SQUARE],
        misprints: &[WITH_MISPRINTS],
    }),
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
    /// The value of the flat start image, which limits a voxel's rise.
    level: f32,
    /// Present where there are no safeguards.
    watch: Option<DivergenceWatch>,
}

impl OsSps {
    fn new(setup: &Setup, settings: &Settings) -> crate::Result<Self> {
        let (problem, pilot) = (&setup.problem, setup.pilot());
        let precomputed = setup.precomputed_curvature("name", settings.flag("safeguards"))?;
        // A flat image has the greatest d_R of any penalty here, so it bounds all later ones.
        let penalty_curvature = match settings.choice("penalty_curvature").as_str() {
            "none" => problem.zeros(),
            _ => problem.prior.curvature(&setup.uniform(), Curvature::Separable),
        };
        let [guessed, data, penalty] =
            [&precomputed, setup.kappa_squared(), &penalty_curvature].map(|values| pilot.mean_of(values));
        // Where bins hold less than a count, 1/(g + 1) falls far short of the true curvature.
        let step = settings.number_or("step", || ((guessed + penalty) / (data + penalty)).min(1.0));
        // Subsets cause a limit cycle only in the data's part of a step, so only that part needs to shrink.
        let relaxation = settings.number_or("relaxation", || 0.05 * data / (data + penalty));
        // Thesis (B.1): d = Aᵀ(A1/(g + 1)) + d_R
        let mut denominator = precomputed;
        elementwise!((d in &mut denominator, &penalty in &penalty_curvature) *d += penalty);
        let image = setup.start(settings);
        let mut watch = relaxation::watch(setup, settings, &image);
        if settings.flag("misprints") {
            denominator.iter_mut().for_each(|d| *d = quotient(1.0, *d));
            let cause = "as misprinted, the gradient is multiplied by the curvature, where it should be divided. \
                         Switch the misprint off.";
            watch = Some(DivergenceWatch::new(setup, &image, cause));
        }
        Ok(Self {
            image,
            subsets: subsets::ordered(settings.count("subsets")),
            denominator: problem.masked(denominator),
            step,
            relaxation,
            level: setup.sensitivity().level,
            watch,
        })
    }
}

impl Solver for OsSps {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let gradient = problem.subset_gradient(&self.image, self.subsets[at.substep]);
        let (step, level) = (relaxed(self.step, self.relaxation, at.iteration), self.level);
        // Thesis (B.1), Tsai 2015 (2): f ← [f − α·S∇Φₛ/d]₊
        if let Some(watch) = &self.watch {
            let mut next = self.image.clone();
            elementwise!((f in &mut next, &gradient in &gradient, &d in &self.denominator) {
                *f = larger(*f - step * quotient(gradient, d), 0.0);
            });
            return watch.accept(&mut self.image, next);
        }
        elementwise!((f in &mut self.image, &gradient in &gradient, &d in &self.denominator) {
            *f = limited(*f, -step * quotient(gradient, d), *f + level);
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

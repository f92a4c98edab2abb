//! L-BFGS-B on Φ, plain or in the variables Df that make its curvature about 1 everywhere.
//! D is fixed at the start, so a poor start image costs iterations.

use super::algorithm::{OSEM_START, TOLERANCE};
use super::arrays::{ArrayInfo, GRADIENT, KAPPA, RATIO, preconditioner};
use super::pilot::{osem_pass, pilot_subsets, smoothed};
use super::published::{NO_SAFEGUARDS, Published, WHOLE_SQUARE, safeguards};
use super::scaling::Scaling;
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration};
use crate::numeric::larger;
use crate::optimize::{Bounds, FEW_PAIRS, FirstStep, Lbfgsb, MOST_PAIRS};
use crate::penalty::{Curvature, KAPPA_FLOOR};
use crate::settings::{Fixed, Setting, Settings};
use crate::{edition, limits};

const FREE: ArrayInfo = ArrayInfo::image("free", "Voxels off their bound", r"\mathcal F");
const START_SUBSETS: Setting = Setting::integer(
    "subsets",
    "Subsets of the start",
    [1.0, limits::SINOGRAM_SIDE as f64],
    "Of the OSEM pass that it starts from: eight views each by default, and fewer subsets at low counts.",
);
const START_PASSES: Setting = Setting::integer(
    "start_passes",
    "Passes of the start",
    [1.0, 20.0],
    "Of that OSEM. The thesis gains nothing from a second.",
)
.default(1.0);
const SECANT_UPDATE: &str = r"B \leftarrow B - \frac{B s s^\top B}{s^\top B s} + \frac{y y^\top}{y^\top s}, \quad s = \Delta f,\; y = \Delta\nabla\Phi";
const FIRST_STEP_HELP: &str = "The first length tried: 1, or min(1, 1/‖∇Φ‖).";
const PAIRS: Setting = Setting::integer(
    "pairs",
    "Pairs kept",
    [1.0, MOST_PAIRS as f64],
    "The latest steps, each with its change of gradient, from which the curvature is learnt.",
)
.default(FEW_PAIRS as f64);
const SAFEGUARDS: Setting = safeguards(
    "Keep the OSEM start above zero, and put floors under any preconditioner and the counts that it divides by.",
);
pub const ZETA: Setting = Setting::number(
    "zeta",
    "ζ",
    [0.0, 1e20],
    "Added to D², in place of our floor at a thousandth of its mean. Chapters 4 and 5 of the thesis use 0.0001.",
);

const THESIS_START: (&str, Fixed) = ("subsets", Fixed::Number(35.0));
const THESIS_PENALTY: &[(&str, Fixed)] =
    &[WHOLE_SQUARE, ("kappa_subsets", Fixed::Number(35.0)), ("kappa_floor", Fixed::Number(0.0))];

pub const LBFGSB: Algorithm = Algorithm {
    name: "lbfgsb",
    title: "L-BFGS-B",
    family: "Quasi-Newton and stochastic",
    summary: "Learns the objective's curvature from its last few steps, and searches along the Newton direction.",
    formula: &[
        r"f^* \approx \arg\min_{x \ge 0}\; \nabla\Phi^\top (x - f) + \tfrac12 (x - f)^\top B\, (x - f)",
        r"f \leftarrow f + \alpha\,(f^* - f), \quad \alpha \text{ by a strong Wolfe search}",
        SECANT_UPDATE,
    ],
    reference: "Byrd, Lu, Nocedal and Zhu (1995), A limited memory algorithm for bound constrained optimization",
    settings: &[
        OSEM_START,
        START_SUBSETS,
        START_PASSES,
        Setting::choice("first_step", "First step", &["normalised", "unit"], FIRST_STEP_HELP),
        Setting::flag(
            "unit_free",
            "Free of units",
            true,
            "Works in units of the typical activity, so that the first step does not depend on the phantom's units.",
        ),
        PAIRS,
        SAFEGUARDS,
        TOLERANCE,
    ],
    published: Some(Published {
        source: "Tsai (2019), algorithm 1",
        settings: &[NO_SAFEGUARDS, THESIS_START, ("unit_free", Fixed::Flag(false))],
        penalty: THESIS_PENALTY,
        misprints: &[],
    }),
    arrays: &[RATIO, GRADIENT, FREE, KAPPA],
    iterations: 60,
    rate: Some(|_| 1.0),
    usual_subsets: pilot_subsets,
    memory: |_| [2, 48],
    start: |setup, settings| {
        let scale = if settings.flag("unit_free") { setup.pilot().typical.recip() as f32 } else { 1.0 };
        let scales = vec![scale; setup.problem.support.len()];
        Ok(Box::new(QuasiNewton::new(setup, settings, start_image(setup, settings), scales)?))
    },
    ..Algorithm::USUAL
};

pub const LBFGSB_PC: Algorithm = Algorithm {
    name: "lbfgsb-pc",
    title: "L-BFGS-B-PC",
    summary: "L-BFGS-B in variables scaled by the root of the curvature, so that hot and cold voxels converge together.",
    formula: &[
        r"f^* \approx \arg\min_{x \ge 0}\; \nabla\Phi^\top (x - f) + \tfrac12 (x - f)^\top D B D\, (x - f)",
        LBFGSB.formula[1],
        r"B \leftarrow B - \frac{B s s^\top B}{s^\top B s} + \frac{y y^\top}{y^\top s}, \quad s = D\,\Delta f,\; y = D^{-1}\Delta\nabla\Phi",
        r"D^2 = \hat\kappa^2 + \beta\,\mathrm{diag}\,\nabla^2 R, \quad \hat\kappa^2 = A^\top \mathrm{diag}\bigl(g/\bar g^2\bigr) A1",
    ],
    reference: "Tsai et al. (2018), Fast quasi-Newton algorithms for penalized reconstruction in emission \
                tomography and further improvements via preconditioning",
    settings: &[
        Setting::choice(
            "preconditioner",
            "Preconditioner",
            &["d2", "d1", "kappa"],
            "D₂ takes the curvature at the start image, D₁ from the counts alone; the last is κ̂ without the penalty.",
        ),
        Setting::choice(
            "penalty_curvature",
            "Penalty in D",
            &["smoothed", "diagonal", "none"],
            "The diagonal of ∇²R at the smoothed start image, or at the start image itself. The thesis prints \
             ∇²R·1, which is zero for a penalty on differences.",
        ),
        ZETA,
        OSEM_START,
        START_SUBSETS,
        START_PASSES,
        Setting::choice("first_step", "First step", &["unit", "normalised"], FIRST_STEP_HELP),
        PAIRS,
        SAFEGUARDS,
        TOLERANCE,
    ],
    published: Some(Published {
        source: "Tsai (2019), algorithm 2",
        settings: &[NO_SAFEGUARDS, THESIS_START, ("penalty_curvature", Fixed::Choice("none"))],
        penalty: THESIS_PENALTY,
        misprints: &[],
    }),
    arrays: &[RATIO, GRADIENT, preconditioner("D"), KAPPA, FREE],
    iterations: 40,
    start: |setup, settings| {
        let image = start_image(setup, settings);
        let scales = root_curvature(setup, settings, &image)?;
        Ok(Box::new(QuasiNewton::new(setup, settings, image, scales)?))
    },
    ..LBFGSB
};

/// f_init.
fn start_image(setup: &Setup, settings: &Settings) -> Vec<f32> {
    if settings.choice("start") != "osem" {
        return setup.start(settings);
    }
    let (subsets, safeguarded) = (settings.count("subsets"), settings.flag("safeguards"));
    let another_pass = |image, _| osem_pass(&*setup.problem.data, image, subsets, safeguarded);
    (1..settings.count("start_passes")).fold(setup.osem_image(subsets, safeguarded), another_pass)
}

/// The preconditioner D for a run that starts from `start`.
fn root_curvature(setup: &Setup, settings: &Settings, start: &[f32]) -> crate::Result<Vec<f32>> {
    let (form, safeguarded) = (settings.choice("preconditioner"), settings.flag("safeguards"));
    let mut squares = match form.as_str() {
        // Thesis (3.9): D₁² = Aᵀ diag(1/(g + 1)) A1 + β∇²R
        "d1" => setup.precomputed_curvature("preconditioner", safeguarded)?,
        // Thesis (3.10): D₂² = Aᵀ diag(g/ḡ(f_init)²) A1 + β∇²R(f_init)
        _ => setup.kappa_squared_at(start, if safeguarded { KAPPA_FLOOR } else { 0.0 }, "safeguards")?,
    };
    // A voxel that no counted line crosses has no curvature, and would get an endless step.
    let floored = safeguarded && settings.optional("zeta").is_none();
    let least = if floored { 1e-3 * setup.pilot().mean_of(&squares) as f32 } else { 0.0 };
    let penalty_at = match settings.choice("penalty_curvature").as_str() {
        _ if form == "kappa" => None,
        // Between noisy voxels, an edge-preserving penalty would seem to have little curvature.
        "smoothed" => Some(smoothed(&setup.grid(), start)),
        "diagonal" => Some(start.to_vec()),
        _ => None,
    };
    if let Some(image) = penalty_at {
        let penalty = setup.problem.prior.curvature(&image, Curvature::Diagonal);
        squares.iter_mut().zip(penalty).for_each(|(square, penalty)| *square += penalty);
    }
    // Thesis (4.23): D² = κ̂² + ζ
    let zeta = settings.optional("zeta").unwrap_or(0.0) as f32;
    Ok(squares.into_iter().map(|square| larger(square + zeta, least).sqrt()).collect())
}

struct QuasiNewton {
    scaling: Scaling,
    optimiser: Lbfgsb,
    image: Vec<f32>,
}

impl QuasiNewton {
    fn new(setup: &Setup, settings: &Settings, image: Vec<f32>, scales: Vec<f32>) -> crate::Result<Self> {
        let (problem, pairs) = (&setup.problem, settings.count("pairs"));
        if pairs > FEW_PAIRS {
            edition::require_full()?;
        }
        let first =
            if settings.choice("first_step") == "unit" { FirstStep::Unit } else { FirstStep::Normalised };
        let scaling = Scaling::new(&problem.support, &scales);
        let function = scaling.function(|image| problem.value_and_gradient(image));
        let optimiser = Lbfgsb::new(scaling.variables(&image), Bounds::non_negative(), first, function);
        Ok(Self { scaling, optimiser: optimiser.with_pairs(pairs), image })
    }
}

impl Solver for QuasiNewton {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> Result<(), Stop> {
        // Thesis algorithm 2: one iteration of L-BFGS-B on Φ̃(f̃) = Φ(D⁻¹f̃), then f = D⁻¹f̃
        let outcome =
            self.optimiser.iterate(self.scaling.function(|image| problem.value_and_gradient(image)));
        self.image = self.scaling.image(self.optimiser.point());
        Ok(outcome?)
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn objective(&self, _: &Problem) -> f64 {
        self.optimiser.value()
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        match name {
            "preconditioner" => Some(self.scaling.scales()),
            "free" => Some(self.scaling.scatter(|variable, _| self.optimiser.free()[variable].into())),
            _ => None,
        }
    }
}

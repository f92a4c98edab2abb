//! L-BFGS-B on Φ, plain or in the variables Df that make its curvature about 1 everywhere.
//! D is fixed at the start, so a poor start image costs iterations.

use super::algorithm::{OSEM_START, TOLERANCE};
use super::arrays::{ArrayInfo, GRADIENT, KAPPA, RATIO, preconditioner};
use super::pilot::{osem_pass, pilot_subsets, smoothed};
use super::scaling::Scaling;
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration};
use crate::limits;
use crate::numeric::larger;
use crate::optimize::{Bounds, FirstStep, Lbfgsb};
use crate::penalty::Curvature;
use crate::settings::{Setting, Settings};

const FREE: ArrayInfo = ArrayInfo::image("free", "Voxels off their bound", r"\mathcal F");
const START_SUBSETS: Setting = Setting::integer(
    "subsets",
    "Subsets of the start",
    [1.0, limits::SINOGRAM_SIDE as f64],
    "Of the OSEM pass that it starts from: eight views each by default, and fewer subsets at low counts.",
);
const FIRST_STEP_HELP: &str = "The first length tried: 1, or min(1, 1/‖∇Φ‖).";

pub const LBFGSB: Algorithm = Algorithm {
    name: "lbfgsb",
    title: "L-BFGS-B",
    family: "Quasi-Newton and stochastic",
    summary: "Learns the objective's curvature from its last five steps, and searches along the Newton direction.",
    formula: &[
        r"f \leftarrow f + \alpha\,(f^* - f), \quad \alpha \text{ by a strong Wolfe search}",
        r"f^* \approx \arg\min_{x \ge 0}\; \nabla\Phi^\top (x - f) + \tfrac12 (x - f)^\top B\, (x - f)",
    ],
    reference: "Byrd, Lu, Nocedal and Zhu (1995), A limited memory algorithm for bound constrained optimization",
    settings: &[
        OSEM_START,
        START_SUBSETS,
        Setting::choice("first_step", "First step", &["normalised", "unit"], FIRST_STEP_HELP),
        TOLERANCE,
    ],
    arrays: &[RATIO, GRADIENT, FREE, KAPPA],
    iterations: 60,
    rate: Some(|_| 1.0),
    usual_subsets: pilot_subsets,
    memory: |_| [2, 48],
    // In units of the typical activity, so that the first step does not depend on the phantom's units.
    start: |setup, settings| {
        let scales = vec![setup.pilot().typical.recip() as f32; setup.problem.support.len()];
        Ok(Box::new(QuasiNewton::new(setup, settings, scales)))
    },
    ..Algorithm::USUAL
};

pub const LBFGSB_PC: Algorithm = Algorithm {
    name: "lbfgsb-pc",
    title: "L-BFGS-B-PC",
    summary: "L-BFGS-B in variables scaled by the root of the curvature, so that hot and cold voxels converge together.",
    formula: &[
        r"\tilde f = D f, \quad \tilde f \leftarrow \text{L-BFGS-B step on } \Phi(D^{-1}\tilde f)",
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
        OSEM_START,
        START_SUBSETS,
        Setting::choice("first_step", "First step", &["unit", "normalised"], FIRST_STEP_HELP),
        TOLERANCE,
    ],
    arrays: &[RATIO, GRADIENT, preconditioner("D"), KAPPA, FREE],
    iterations: 40,
    start: |setup, settings| {
        let scales = root_curvature(setup, &settings.choice("preconditioner"))?;
        Ok(Box::new(QuasiNewton::new(setup, settings, scales)))
    },
    ..LBFGSB
};

/// D.
fn root_curvature(setup: &Setup, form: &str) -> crate::Result<Vec<f32>> {
    let pilot = setup.pilot();
    let mut squares = if form == "d1" {
        setup.precomputed_curvature("preconditioner")?
    } else {
        setup.kappa_squared().to_vec()
    };
    // ζ: a voxel that no counted line crosses has no curvature, and would get an endless step.
    let least = 1e-3 * pilot.mean_of(&squares) as f32;
    if form != "kappa" {
        // Between noisy voxels, an edge-preserving penalty would seem to have little curvature.
        let penalty =
            setup.problem.prior.curvature(&smoothed(&setup.grid(), &pilot.image), Curvature::Diagonal);
        squares.iter_mut().zip(penalty).for_each(|(square, penalty)| *square += penalty);
    }
    Ok(squares.into_iter().map(|square| larger(square, least).sqrt()).collect())
}

struct QuasiNewton {
    scaling: Scaling,
    optimiser: Lbfgsb,
    image: Vec<f32>,
}

impl QuasiNewton {
    fn new(setup: &Setup, settings: &Settings, scales: Vec<f32>) -> Self {
        let (problem, subsets) = (&setup.problem, settings.count("subsets"));
        let image = match settings.choice("start") == "osem" && subsets != pilot_subsets(&setup.statistics())
        {
            true => osem_pass(&*problem.data, setup.uniform(), subsets),
            false => setup.start(settings),
        };
        let first =
            if settings.choice("first_step") == "unit" { FirstStep::Unit } else { FirstStep::Normalised };
        let scaling = Scaling::new(&problem.support, &scales);
        let function = scaling.function(|image| problem.value_and_gradient(image));
        let optimiser = Lbfgsb::new(scaling.variables(&image), Bounds::non_negative(), first, function);
        Self { scaling, optimiser, image }
    }
}

impl Solver for QuasiNewton {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> Result<(), Stop> {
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

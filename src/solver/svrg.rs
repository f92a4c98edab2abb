//! Preconditioned stochastic variance-reduced gradient, the family that won the PETRIC challenge.
//!
//! A snapshot pass stores each subset's gradient at one image. The passes after it correct each
//! subset's new gradient by the stored ones, so their error vanishes as the image settles.

use std::sync::Arc;

use super::algorithm::{OSEM_START, TOLERANCE};
use super::arrays::{ArrayInfo, GRADIENT, KAPPA, preconditioner};
use super::published::{DivergenceWatch, NO_SAFEGUARDS, Published};
use super::relaxation::{self, SAFEGUARDS, STEP, limited};
use super::sensitivity::Sensitivity;
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Setup, Solver, Stop, SubIteration, lbfgsb};
use crate::fitted;
use crate::geometry::{Blur, Subset};
use crate::numeric::{elementwise, larger};
use crate::penalty::Curvature;
use crate::random::{Purpose, Random};
use crate::settings::{Fixed, Setting, Settings};
use crate::trace;

const DIRECTION: ArrayInfo = ArrayInfo::image("direction", "Variance-reduced gradient", "v").signed();
const SMOOTHING_MM: f64 = 5.0;
/// The passes after which the step has halved. It falls no further than to a third.
const HALVING_PASSES: f64 = 16.0;
/// The published α, each until so many updates are done.
const PUBLISHED_STEPS: [(f32, usize); 5] = [(3.0, 10), (2.0, 100), (1.5, 200), (1.0, 300), (0.5, usize::MAX)];
/// The published preconditioner is renewed at the start of this many passes, and then kept.
const PUBLISHED_RENEWALS: usize = 3;

pub const SVRG: Algorithm = Algorithm {
    name: "svrg",
    title: "SVRG",
    family: lbfgsb::LBFGSB.family,
    summary: "Shuffled subsets whose noise is cancelled by stored gradients, so it converges without short steps.",
    formula: &[
        r"v = S\,(\nabla L_s(f) - g_s) + \textstyle\sum_t g_t + \beta\nabla R(f)",
        r"f \leftarrow \Bigl[f - v\, \frac{\tilde f}{A^\top 1/\alpha + \tfrac34 d_R \tilde f}\Bigr]_+",
    ],
    reference: "Ehrhardt, Kereta and Schramm (2025), Fast PET reconstruction with variance reduction and \
                prior-aware preconditioning",
    settings: &[
        SUBSETS,
        STEP.default(2.0),
        Setting::integer("period", "Snapshot every", [2.0, 100.0], "Passes from one snapshot to the next.")
            .default(2.0),
        Setting::choice(
            "schedule",
            "Schedule",
            &["smooth", "published"],
            "Ours shrinks the first step smoothly. The published α is 3, 2, 1.5, 1 and then 0.5, whatever the \
             first step, on a preconditioner that is frozen after three passes.",
        ),
        OSEM_START,
        SAFEGUARDS,
        TOLERANCE,
    ],
    published: Some(Published {
        settings: &[NO_SAFEGUARDS, ("schedule", Fixed::Choice("published"))],
        ..Published::unguarded("Ehrhardt, Kereta and Schramm (2025)")
    }),
    arrays: &[GRADIENT, DIRECTION, preconditioner(r"\tilde f/(s/\alpha + \tfrac34 d_R \tilde f)"), KAPPA],
    iterations: 20,
    rate: Some(|_| fitted::SVRG_RATE),
    usual_subsets: |scan| subsets::suitable(scan, 32, 4),
    memory: |subsets| [2, 14 + subsets],
    start: |setup, settings| Ok(Box::new(Svrg::new(setup, settings))),
    ..Algorithm::USUAL
};

struct Svrg {
    image: Vec<f32>,
    order: Vec<Subset>,
    /// gₛ, by the subset's index.
    stored: Vec<Vec<f32>>,
    /// Σgₛ.
    whole: Vec<f32>,
    direction: Vec<f32>,
    /// f̃.
    smooth: Vec<f32>,
    /// The preconditioner, α included.
    scales: Vec<f32>,
    sensitivity: Arc<Sensitivity>,
    step: f64,
    period: usize,
    updates: usize,
    /// The diagonal of β∇²R at f̃. Present with the published schedule.
    penalty_diagonal: Option<Vec<f32>>,
    /// Present where there are no safeguards.
    watch: Option<DivergenceWatch>,
}

impl Svrg {
    fn new(setup: &Setup, settings: &Settings) -> Self {
        let (count, image) = (settings.count("subsets"), setup.start(settings));
        Self {
            watch: relaxation::watch(setup, settings, &image),
            image,
            order: subsets::ordered(count),
            stored: vec![Vec::new(); count],
            whole: setup.problem.zeros(),
            direction: setup.problem.zeros(),
            smooth: Vec::new(),
            scales: setup.problem.zeros(),
            sensitivity: setup.sensitivity().clone(),
            step: settings.number("step"),
            period: settings.count("period"),
            updates: 0,
            penalty_diagonal: (settings.choice("schedule") == "published").then(Vec::new),
        }
    }

    /// Sets f̃, which stays above zero so that an empty voxel can fill again.
    fn smooth(&mut self, problem: &Problem) {
        let least = 0.05 * self.sensitivity.level;
        self.smooth = Blur::new(&problem.grid(), SMOOTHING_MM).apply(&self.image);
        self.smooth.iter_mut().for_each(|value| *value = larger(*value, least));
        if let Some(diagonal) = &mut self.penalty_diagonal {
            *diagonal = problem.prior.curvature(&self.smooth, Curvature::Diagonal);
        }
    }

    fn shuffle(&mut self, seed: u32, pass: usize) {
        let mut random = Random::new(seed, Purpose::SubsetOrder, pass);
        for last in (1..self.order.len()).rev() {
            self.order.swap(last, random.below(last + 1));
        }
    }

    fn precondition(&mut self, problem: &Problem, pass: usize) {
        if let Some(diagonal) = &self.penalty_diagonal {
            let step =
                PUBLISHED_STEPS.iter().find(|(_, until)| self.updates < *until).map_or(0.0, |entry| entry.0);
            // Ehrhardt et al.: α·f̃/(Aᵀ1 + 1.5·h·f̃), with h the diagonal of β∇²R
            elementwise!((scale in &mut self.scales, &h in diagonal, &smooth in &self.smooth, &s in &self.sensitivity.image) {
                *scale = if s > 0.0 { step * smooth / (s + 1.5 * h * smooth) } else { 0.0 };
            });
            return;
        }
        // Ours: f̃/(Aᵀ1/α + ¾·d_R·f̃). α lengthens only the data's part of the step, because a step beyond
        // twice the inverse of the penalty's curvature would oscillate.
        let inverse_step = ((1.0 + pass as f64 / HALVING_PASSES).min(3.0) / self.step) as f32;
        self.scales = problem.prior.curvature(&self.image, Curvature::Separable);
        elementwise!((scale in &mut self.scales, &smooth in &self.smooth, &s in &self.sensitivity.image) {
            *scale = if s > 0.0 { smooth / (inverse_step * s + 0.75 * *scale * smooth) } else { 0.0 };
        });
    }

    /// Moves against the estimate `direction` of the likelihood's gradient, and the penalty's exact one.
    fn descend(&mut self, problem: &Problem, mut direction: Vec<f32>, pass: usize) -> Result<(), Stop> {
        problem.prior.add_gradient(&self.image, &mut direction);
        self.direction = direction;
        self.precondition(problem, pass);
        self.updates += 1;
        // f ← [f − preconditioner·v]₊
        if let Some(watch) = &self.watch {
            let mut next = self.image.clone();
            elementwise!((f in &mut next, &v in &self.direction, &scale in &self.scales) *f = larger(*f - scale * v, 0.0));
            return watch.accept(&mut self.image, next);
        }
        elementwise!((f in &mut self.image, &v in &self.direction, &scale in &self.scales, &smooth in &self.smooth) {
            *f = limited(*f, -scale * v, smooth + *f);
        });
        Ok(())
    }
}

impl Solver for Svrg {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let snapshot = at.iteration.is_multiple_of(self.period);
        if at.substep == 0 {
            self.shuffle(problem.data.statistics().seed, at.iteration);
            if self.penalty_diagonal.is_none() || at.iteration < PUBLISHED_RENEWALS {
                self.smooth(problem);
            }
            if snapshot {
                self.whole.fill(0.0);
            }
        }
        let subset = self.order[at.substep];
        let mut gradient = problem.data.gradient(&self.image, subset);
        trace::subset(subset);
        trace::image_with("subset_gradient", || problem.masked(gradient.clone()));
        if snapshot {
            elementwise!((whole in &mut self.whole, &part in &gradient) *whole += part);
            self.stored[subset.index] = gradient;
            trace::image_with("whole", || problem.masked(self.whole.clone()));
            if at.substep + 1 == self.order.len() {
                self.descend(problem, self.whole.clone(), at.iteration)?;
            }
        } else {
            // v = S·(∇Lₛ(f) − gₛ) + Σgₜ
            let count = self.order.len() as f32;
            trace::image_with("stored", || problem.masked(self.stored[subset.index].clone()));
            trace::image_with("whole", || problem.masked(self.whole.clone()));
            elementwise!((new in &mut gradient, &old in &self.stored[subset.index], &whole in &self.whole) {
                *new = count * (*new - old) + whole;
            });
            self.descend(problem, gradient, at.iteration)?;
        }
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.order.len()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn array(&self, problem: &Problem, name: &str) -> Option<Vec<f32>> {
        match name {
            "preconditioner" => Some(self.scales.clone()),
            "direction" => Some(problem.masked(self.direction.clone())),
            _ => None,
        }
    }
}

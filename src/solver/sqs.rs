//! Separable quadratic surrogates: SPS, SQS and NUSQS.
//!
//! Each puts a parabola of curvature c on every bin and shares it among the bin's voxels in
//! proportion to u. Only the optimal curvature with one subset and no momentum is sure to lower Φ.

use std::sync::Arc;

use super::algorithm::{TOLERANCE, UNIFORM_START, needs_majoriser};
use super::arrays::{ArrayInfo, GRADIENT, KAPPA, RATIO};
use super::likelihood::Bin;
use super::momentum::{MOMENTUM, Momentum};
use super::subsets::{self, SUBSETS};
use super::{Algorithm, Problem, Solver, Stop, Turn};
use crate::acquisition::{Buffer, Scan};
use crate::geometry::{Blur, Subset};
use crate::limits;
use crate::numeric::{deviance, dot, elementwise, larger, quotient, sum};
use crate::penalty::Curvature;
use crate::projector::Second;
use crate::settings::{Setting, Settings};

pub const FAMILY: &str = "Separable surrogates";
pub const DENOMINATOR: ArrayInfo = ArrayInfo::image("denominator", "Curvature of the surrogate", "d");
const STEP_MAP: ArrayInfo = ArrayInfo::image("step_map", "Step map", "u");

const CURVATURE: Setting = Setting::choice(
    "curvature",
    "Curvature",
    &["expected", "newton", "optimal"],
    "Of each bin's parabola: 1/ḡ, Newton's g/ḡ², or the least that stays above the likelihood.",
);

pub const SPS: Algorithm = Algorithm {
    name: "sps",
    title: "SPS",
    family: FAMILY,
    summary: "Minimises a paraboloid that lies above the objective, so it never goes up. It is safe and slow.",
    formula: &[
        r"f \leftarrow \bigl[f - \nabla\Phi / d\bigr]_+, \quad d = A^\top(c \cdot A1) + d_R",
        r"c = \frac{2}{l^2}\bigl[h(0) - h(l) + l\,h'(l)\bigr]_+, \quad l = Af",
    ],
    reference: "Fessler and Erdoğan (1998), A paraboloidal surrogates algorithm for convergent \
                penalized-likelihood emission image reconstruction",
    settings: &[SUBSETS.default(1.0).secondary(), MOMENTUM.secondary(), UNIFORM_START, TOLERANCE],
    arrays: &[RATIO, GRADIENT, DENOMINATOR, KAPPA],
    iterations: 300,
    pace: Some(optimal_pace),
    refusal: needs_majoriser,
    memory: |_| [4, 14],
    start: |problem, settings| Ok(Box::new(Sqs::new(problem, settings, "optimal", None))),
    ..Algorithm::USUAL
};

pub const SQS: Algorithm = Algorithm {
    name: "sqs",
    title: "SQS",
    summary: "SPS with a smaller curvature, subsets and momentum: faster, without the guarantee.",
    formula: &[
        r"f \leftarrow \bigl[z - S\,\nabla\Phi_s(z) / d\bigr]_+, \quad d = S A_s^\top(c \cdot A_s 1) + d_R",
        r"z \leftarrow \bigl[f + t_\gamma \tfrac{b_k - 1}{b_{k+1}} (f - f_{\text{old}})\bigr]_+",
    ],
    reference: "Kim et al. (2019), Time of flight PET reconstruction using nonuniform update for regional \
                recovery uniformity",
    settings: &[SUBSETS.default(1.0), MOMENTUM, CURVATURE, UNIFORM_START, TOLERANCE],
    iterations: 150,
    pace: Some(|_| 1.0),
    refusal: |_| None,
    start: |problem, settings| Ok(Box::new(Sqs::new(problem, settings, &settings.choice("curvature"), None))),
    ..SPS
};

pub const NUSQS: Algorithm = Algorithm {
    name: "nusqs",
    title: "NUSQS",
    summary: "SQS that gives longer steps to the voxels that are still moving, so hot and cold regions recover alike.",
    formula: &[
        r"f \leftarrow \bigl[z - S\,\nabla\Phi_s(z) / d\bigr]_+, \quad d = \frac{S A_s^\top(c \cdot A_s u)}{u} + d_R",
        r"u = \max\bigl(G * |f - f_{\text{old}}|,\; \delta\bigr)",
        SQS.formula[1],
    ],
    settings: &[
        SUBSETS.default(1.0),
        MOMENTUM,
        CURVATURE,
        Setting::number(
            "smoothing_mm",
            "Smoothing of u",
            limits::FWHM_MM,
            "The FWHM in mm of the filter on the step map; two voxels by default.",
        )
        .slider(0.0, 20.0),
        Setting::number("step_floor", "Floor δ", [1e-4, 100.0], "The least u, over the mean change.")
            .default(0.05),
        UNIFORM_START,
        TOLERANCE,
    ],
    arrays: &[RATIO, GRADIENT, STEP_MAP, DENOMINATOR, KAPPA],
    iterations: 80,
    pace: Some(|_| 1.4),
    start: |problem, settings| {
        let fwhm_mm = settings.number_or("smoothing_mm", || 2.0 * problem.grid().voxel_mm[2]);
        let follow = Follow {
            blur: Blur::new(problem.grid(), fwhm_mm),
            floor: settings.number("step_floor") as f32,
            voxels: sum(&problem.support),
        };
        Ok(Box::new(Sqs::new(problem, settings, &settings.choice("curvature"), Some(follow))))
    },
    ..SQS
};

/// How u follows the last change.
struct Follow {
    blur: Blur,
    floor: f32,
    /// In the support.
    voxels: f64,
}

enum Shares {
    /// u = 1, whose projection is kept.
    Even(Buffer),
    Following(Follow),
}

struct Sqs {
    momentum: Momentum,
    subsets: Vec<Subset>,
    curvature: String,
    shares: Shares,
    step_map: Vec<f32>,
    denominator: Vec<f32>,
}

/// 2(h(0) − h(l) + l·h′(l))/l², which is 2g·deviance(ḡ, n)/(ḡl²), or its series where l ≪ n.
#[inline(always)]
pub(super) fn optimal_curvature(mean: f32, bin: Bin) -> f32 {
    let trues = mean - bin.background;
    let x = trues / bin.background;
    let near = (1.0 + x * (1.5 * x - 4.0 / 3.0)) / bin.background / bin.background;
    let far = 2.0 * (deviance(mean, bin.background) / mean) / trues / trues;
    bin.count * if x < 0.02 { near } else { far }
}

/// SPS is as slow as its curvature exceeds 1/ḡ in a typical bin through the object, and a little slower.
fn optimal_pace(scan: &Scan) -> f64 {
    let trues = 2.0 * (scan.trues() / scan.total_background).min(1e3) as f32;
    let bin = Bin { count: trues + 1.0, background: 1.0, factor: 1.0, floor: 0.0 };
    1.3 * libm::pow((bin.count * optimal_curvature(bin.count, bin)).into(), -1.25)
}

/// The optimal curvature is unbounded without background.
fn floor_background(problem: &mut Problem) {
    let likelihood = &mut problem.likelihood;
    let least = 1e-3 * likelihood.mean_count;
    let lacking = || likelihood.background.iter().zip(likelihood.factors.iter()).filter(|(n, _)| **n < least);
    if lacking().any(|(_, &factor)| factor > 0.0) {
        let note = "The optimal curvature needs some background, so bins without any are given 0.1% of the mean count.";
        problem.notes.push(note.into());
    }
    if lacking().next().is_some() {
        likelihood.background = Arc::new(likelihood.background.iter().map(|&n| larger(n, least)).collect());
    }
}

impl Sqs {
    fn new(problem: &mut Problem, settings: &Settings, curvature: &str, follow: Option<Follow>) -> Self {
        if curvature == "optimal" {
            floor_background(problem);
        }
        let even = || Shares::Even(problem.likelihood.model.project(&problem.support, Subset::ALL));
        Self {
            momentum: Momentum::new(problem.start(settings), settings),
            subsets: subsets::ordered(settings.count("subsets")),
            curvature: curvature.into(),
            shares: follow.map_or_else(even, Shares::Following),
            step_map: problem.support.clone(),
            denominator: problem.zeros(),
        }
    }

    /// A subset's Aᵀ(1 − g/ḡ) and Aᵀ(c·Au), in one walk each way.
    fn sums(
        &self,
        problem: &Problem,
        subset: Subset,
        c: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> [Vec<f32>; 2] {
        let (likelihood, image) = (&problem.likelihood, &self.momentum.ahead);
        let ([mut slopes, mut bends], detail) = match &self.shares {
            Shares::Even(lengths) => {
                ([likelihood.project(image, subset), likelihood.select(lengths, subset)], Second::Exact)
            }
            Shares::Following(_) => (likelihood.project_pair([image, &self.step_map], subset), Second::Rough),
        };
        likelihood.map_pair(subset, [&mut slopes, &mut bends], move |[projection, length], bin| {
            let mean = bin.mean(projection);
            [bin.factor * (1.0 - bin.ratio(mean)), bin.factor * length * c(mean, bin) * bin.factor]
        });
        likelihood.model.back_pair([&slopes, &bends], subset, detail)
    }

    fn follow(&mut self, problem: &Problem, next: &[f32]) {
        let Shares::Following(Follow { blur, floor, voxels }) = &self.shares else { return };
        let change: Vec<f32> =
            next.iter().zip(&self.momentum.image).map(|(new, old)| (new - old).abs()).collect();
        let change = blur.apply(&change);
        let mean = (dot(&change, &problem.support) / voxels) as f32;
        let (scale, floor) = (quotient(1.0, mean), *floor);
        elementwise!((u in &mut self.step_map, &change in &change, &inside in &problem.support) {
            *u = inside * larger(scale * change, floor);
        });
    }
}

impl Solver for Sqs {
    fn step(&mut self, problem: &Problem, turn: Turn) -> Result<(), Stop> {
        let (subset, least) = (self.subsets[turn.substep], problem.likelihood.curvature_floor());
        let [slopes, bends] = match self.curvature.as_str() {
            "optimal" => self.sums(problem, subset, optimal_curvature),
            "newton" => self.sums(problem, subset, |mean, bin| bin.ratio(mean) / larger(mean, bin.floor)),
            // A bin with counts keeps its full curvature, or its steep slope would throw the image.
            _ => self.sums(problem, subset, move |mean, bin| {
                larger(mean, if bin.count >= least { bin.floor } else { least }).recip()
            }),
        };
        let (ahead, weight) = (&self.momentum.ahead, subsets::weight(&problem.scan, subset));
        self.denominator = problem.prior.curvature(ahead, Curvature::Separable);
        elementwise!((d in &mut self.denominator, &bend in &bends, &u in &self.step_map) {
            *d = if u > 0.0 { *d + weight * bend / u } else { 0.0 };
        });
        let mut next = problem.prior.gradient(ahead);
        elementwise!((next in &mut next, &f in ahead, &slope in &slopes, &d in &self.denominator) {
            let slope = *next + weight * slope;
            // Without curvature the surrogate is a slope, whose least value lies at zero.
            let moved = if d * f > slope { f - quotient(slope, d) } else if slope > 0.0 { 0.0 } else { f };
            *next = larger(moved, 0.0);
        });
        self.follow(problem, &next);
        self.momentum.advance(next);
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.subsets.len()
    }

    fn image(&self) -> &[f32] {
        &self.momentum.image
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        let arrays = [(DENOMINATOR, &self.denominator), (STEP_MAP, &self.step_map)];
        arrays.into_iter().find(|(info, _)| info.name == name).map(|(_, values)| values.clone())
    }
}

//! ADMM-SAA and ADMM-TVSAA: activity and attenuation from TOF data alone.
//!
//! It minimises the deviance of exp(−Pμ)·Tλ + n with Σλ = N, λ ≥ 0, μ ≥ 0 and optional bounds on
//! each total variation. The split y_λ = Tλ, y_μ = Pμ leaves a small convex problem for each line.
//! The bounds hold only in the limit, and Φ need not fall at every step.

mod bound;
mod lines;

use super::algorithm::TOLERANCE;
use super::arrays::{ArrayInfo, ArrayKind, SURVIVAL};
use super::joint::{self, TOTAL_ACTIVITY};
use super::{Algorithm, Estimate, Problem, Setup, Solver, Stop, SubIteration};
use crate::Result;
use crate::acquisition::Buffer;
use crate::data_term::{DataTerm, SinogramTerm};
use crate::geometry::Subset;
use crate::numeric::{elementwise, larger};
use crate::optimize::simplex_threshold;
use crate::settings::{Setting, Settings};
use bound::Primal;
use lines::Split;

const SPLIT_TRUES: ArrayInfo = ArrayInfo::image("split_activity", "Trues before attenuation", r"y_\lambda")
    .kind(ArrayKind::Sinogram)
    .unit("counts");
const SPLIT_DEPTH: ArrayInfo =
    ArrayInfo::image("split_attenuation", "Attenuation of each line", r"y_\mu").kind(ArrayKind::Lines);

pub const ADMM_SAA: Algorithm = Algorithm {
    name: "admm-saa",
    title: "ADMM-SAA",
    family: joint::FAMILY,
    summary: "Estimates activity and attenuation at once, without a CT. With bounds on their TV it is ADMM-TVSAA.",
    formula: &[
        r"\lambda \leftarrow \Pi_{\sum\lambda = N}\bigl[\lambda - \tau_\lambda T^\top\bigl(u_\lambda + \sigma_\lambda (T\lambda - y_\lambda)\bigr) - \dots\bigr]",
        r"\mu \leftarrow \bigl[\mu - \tau_\mu P^\top\bigl(u_\mu + \sigma_\mu (P\mu - y_\mu)\bigr) - \dots\bigr]_+",
        r"y \leftarrow \arg\min_y\; \ell\bigl(e^{-y_\mu} y_\lambda\bigr) - u^\top y + \tfrac{\sigma}{2}\|y - (T\lambda, P\mu)\|^2",
        r"u \leftarrow u + \sigma\bigl((T\lambda, P\mu) - y\bigr), \quad \mathrm{TV}(\lambda) \le \gamma_\lambda,\; \mathrm{TV}(\mu) \le \gamma_\mu",
    ],
    reference: "Ren, Sidky, Barber, Kao and Pan (2024), Simultaneous activity and attenuation estimation in TOF-PET \
                with TV-constrained nonconvex optimization",
    settings: &[
        Setting::number(
            "tv_activity",
            "TV bound on activity",
            [1e-3, 100.0],
            "As a fraction of the truth's TV; none by default.",
        )
        .slider(0.25, 4.0)
        .primary(),
        Setting::number(
            "tv_attenuation",
            "TV bound on μ",
            [1e-3, 100.0],
            "As a fraction of the truth's TV; none by default.",
        )
        .slider(0.25, 4.0)
        .primary(),
        Setting::number(
            "tv_activity_bound",
            "γ of activity",
            [1e-15, 1e20],
            "An absolute bound, in place of the fraction.",
        ),
        Setting::number(
            "tv_attenuation_bound",
            "γ of μ",
            [1e-15, 1e20],
            "An absolute bound in 1/cm, in place of the fraction.",
        ),
        TOTAL_ACTIVITY,
        Setting::integer(
            "alternations",
            "Alternations",
            [1.0, 1000.0],
            "Between y_λ and y_μ on each line. The paper uses 100.",
        )
        .default(10.0),
        Setting::integer(
            "newton_steps",
            "Newton steps",
            [1.0, 100.0],
            "On y_μ in each alternation. The paper uses 10.",
        )
        .default(3.0),
        TOLERANCE,
    ],
    arrays: &[SURVIVAL, SPLIT_TRUES, SPLIT_DEPTH],
    iterations: 200,
    estimate: Estimate::Both,
    refusal: |_| {
        Some("It bounds total variation instead of penalising it. Set tv_activity and tv_attenuation.")
    },
    memory: |_| [6, 36],
    start: |setup, settings| Ok(Box::new(Admm::new(setup, settings)?)),
    ..Algorithm::USUAL
};

struct Admm {
    /// Without attenuation, so that its A is the paper's T.
    data: SinogramTerm,
    activity: Primal,
    attenuation: Primal,
    total: f64,
    split: Split,
    /// u + σ(Kx − y) of the activity and of the attenuation: what the next step back-projects.
    pulls: Option<[Buffer; 2]>,
    deviance: f64,
}

impl Admm {
    fn new(setup: &mut Setup, settings: &Settings) -> Result<Self> {
        let total = joint::total_activity(setup, settings)?;
        joint::warn_of_cross_talk(setup);
        let (problem, data) = (&setup.problem, setup.sinogram("name")?);
        let (truth, lines) = (&setup.truth, data.lines());
        let activity_bound = bound::resolve(problem, settings, "tv_activity", truth.activity.as_deref())?;
        let attenuation_bound =
            bound::resolve(problem, settings, "tv_attenuation", truth.attenuation.as_deref())?;
        let split = Split::new(data, settings);
        let normal = |image: &[f32]| data.adjoint(data.forward(image, Subset::ALL), Subset::ALL);
        let plain_normal = |image: &[f32]| lines.back_from_depth(&lines.optical_depth(image));
        Ok(Self {
            activity: Primal::new(problem, normal, split.activity_sigma, 0.5, activity_bound),
            attenuation: Primal::new(problem, plain_normal, split.attenuation_sigma, 1.0, attenuation_bound),
            data: data.duplicate(),
            total,
            split,
            pulls: None,
            deviance: data.value(&problem.zeros()),
        })
    }
}

impl Solver for Admm {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> std::result::Result<(), Stop> {
        if let Some([bins, lines]) = self.pulls.take() {
            self.activity.descend(self.data.adjoint(bins, Subset::ALL));
            self.attenuation.descend(self.data.lines().back_from_depth(&lines));
        }
        let inside = self.activity.image.iter().zip(&problem.support).filter(|(_, inside)| **inside > 0.0);
        let threshold = simplex_threshold(inside.map(|(&value, _)| value), self.total);
        elementwise!((lambda in &mut self.activity.image, mu in &mut self.attenuation.image, &inside in &problem.support) {
            (*lambda, *mu) = (inside * larger(*lambda - threshold, 0.0), inside * larger(*mu, 0.0));
        });

        let mut bins = self.data.forward(&self.activity.image, Subset::ALL);
        let mut lines = self.data.lines().optical_depth(&self.attenuation.image);
        self.deviance = self.split.update(&self.data, &mut bins, &mut lines, at.iteration == 0);
        self.pulls = Some([bins, lines]);
        self.activity.update_bound();
        self.attenuation.update_bound();
        Ok(())
    }

    fn image(&self) -> &[f32] {
        &self.activity.image
    }

    fn attenuation(&self) -> Option<&[f32]> {
        Some(&self.attenuation.image)
    }

    fn objective(&self, _: &Problem) -> f64 {
        self.deviance
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        Some(match name {
            "split_activity" => self.split.trues.clone(),
            "split_attenuation" => self.split.depths.clone(),
            _ => self.data.lines().survival(&self.attenuation.image).into_vec(),
        })
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        let both = [("tv_over_bound", &self.activity), ("attenuation_tv_over_bound", &self.attenuation)];
        both.into_iter().filter_map(|(name, primal)| Some((name, primal.tv_over_bound()?))).collect()
    }
}

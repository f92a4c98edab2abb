//! One image of ADMM-TVSAA, with its step length and the split z = ν∇x that bounds its total variation.

use crate::geometry::Difference;
use crate::numeric::{dot, elementwise, larger, quotient};
use crate::optimize::simplex_threshold;
use crate::settings::Settings;
use crate::solver::Problem;
use crate::trace;
use crate::{Error, Result, progress};

const POWER_ITERATIONS: usize = 12;

/// γ, from the setting `name` (a fraction of the truth's) or its absolute twin.
pub fn resolve(
    problem: &Problem,
    settings: &Settings,
    name: &str,
    truth: Option<&Vec<f32>>,
) -> Result<Option<f64>> {
    let absolute = format!("{name}_bound");
    let Some(fraction) = settings.optional(name).filter(|_| settings.optional(&absolute).is_none()) else {
        return Ok(settings.optional(&absolute));
    };
    match truth.map(|truth| Difference::new(&problem.grid()).total_variation(truth)) {
        Some(variation) => Ok(Some(settings.number_or(&absolute, || fraction * variation))),
        None => Err(Error::new(
            name,
            format!(
                "It is a fraction of the truth's TV, and there is no true image. Give the phantom, or {absolute}."
            ),
        )),
    }
}

pub struct Primal {
    pub image: Vec<f32>,
    tau: f32,
    pub sigma: f32,
    difference: Difference,
    bound: Option<Bound>,
}

struct Bound {
    gamma: f64,
    nu: f32,
    /// v/σ.
    multiplier: Vec<f32>,
    /// v/σ + ν∇x − z, whose divergence enters the image's next step.
    augmented_dual: Vec<f32>,
}

/// The greatest eigenvalue of a symmetric operator on the field of view.
fn greatest_eigenvalue(
    problem: &Problem,
    mut vector: Vec<f32>,
    operator: impl Fn(&[f32]) -> Vec<f32>,
) -> f64 {
    let mut value = dot(&vector, &vector).sqrt();
    for done in 0..POWER_ITERATIONS {
        progress::report("Setting up", done, POWER_ITERATIONS);
        vector.iter_mut().for_each(|entry| *entry = quotient(*entry, value as f32));
        vector = problem.masked(operator(&vector));
        value = dot(&vector, &vector).sqrt();
    }
    value
}

impl Primal {
    /// `normal` is KᵀK of the data's operator, and `balance` is ν‖∇‖/‖K‖. `sigma` gives σ for the norm of K
    /// stacked on ν∇, whose square is taken `margin` times larger.
    pub fn new(
        problem: &Problem,
        normal: impl Fn(&[f32]) -> Vec<f32>,
        sigma: impl FnOnce(f64) -> f32,
        [balance, margin]: [f64; 2],
        gamma: Option<f64>,
    ) -> Self {
        let difference = Difference::new(&problem.grid());
        let mut norm_squared = greatest_eigenvalue(problem, problem.support.clone(), &normal);
        let bound = gamma.map(|gamma| {
            // Ren (A2): ν = balance·‖K‖/‖∇‖
            let nu = (balance * (norm_squared / difference.norm_squared()).sqrt()) as f32;
            let stacked = |image: &[f32]| {
                let mut result = normal(image);
                difference.add_transpose(&difference.apply(image), nu * nu, &mut result);
                result
            };
            // The projector's greatest singular vector is smooth and ∇'s is a chequerboard: start with both.
            let [_, rows, columns] = problem.grid().shape;
            let white =
                |voxel: usize| (voxel % columns + voxel / columns % rows + voxel / columns / rows) % 2;
            let both = problem.masked((0..problem.support.len()).map(|voxel| white(voxel) as f32).collect());
            norm_squared = norm_squared.max(greatest_eigenvalue(problem, both, stacked));
            Bound { gamma, nu, multiplier: difference.zero_field(), augmented_dual: difference.zero_field() }
        });
        // Ren (24) and (25): στ‖K‖² = 1
        let sigma = sigma((norm_squared * margin).sqrt());
        let tau = quotient(1.0, (f64::from(sigma) * norm_squared * margin) as f32);
        Self { image: problem.zeros(), tau, sigma, difference, bound }
    }

    /// Ren (26) and (27) before their projections: x ← x − τ(`gradient` + ν∇ᵀ(v + σ(ν∇x − z))).
    pub fn descend(&mut self, mut gradient: Vec<f32>) {
        if let Some(bound) = &self.bound {
            self.difference.add_transpose(&bound.augmented_dual, self.sigma * bound.nu, &mut gradient);
        }
        trace::image("gradient", &gradient);
        elementwise!((value in &mut self.image, &gradient in &gradient) *value -= self.tau * gradient);
    }

    /// Updates z and v. z itself is never stored, since only v and the augmented dual are needed.
    pub fn update_bound(&mut self) {
        trace::number("sigma", self.sigma);
        trace::number("tau", self.tau);
        let Some(Bound { gamma, nu, multiplier, augmented_dual }) = &mut self.bound else { return };
        // Ren (A4): z is the projection of w = v/σ + ν∇x onto the fields whose lengths sum to at most νγ
        let mut w = self.difference.apply(&self.image);
        elementwise!((w in &mut w, &v in &*multiplier) *w = v + *nu * *w);
        let mut lengths = self.difference.lengths(&w);
        let threshold = larger(simplex_threshold(lengths.iter().copied(), f64::from(*nu) * *gamma), 0.0);
        if trace::is_on() {
            trace::image("lengths", &lengths);
            trace::number("threshold", threshold);
            trace::number("nu", *nu);
            trace::number("gamma", *gamma);
            trace::number("variation", self.difference.total_variation(&self.image));
        }
        // Ren (18): v ← v + σ(ν∇x − z), so v/σ = w − z, which is w with its lengths cut to the threshold
        lengths.iter_mut().for_each(|length| *length = quotient(threshold, larger(*length, threshold)));
        self.difference.rescale(&mut w, &lengths);
        elementwise!((augmented in augmented_dual, &new in &w, &old in &*multiplier) *augmented = 2.0 * new - old);
        *multiplier = w;
    }

    pub fn tv_over_bound(&self) -> Option<f64> {
        self.bound.as_ref().map(|bound| self.difference.total_variation(&self.image) / bound.gamma)
    }
}

//! One image of ADMM-TVSAA, with its step length and the split z = ν∇x that bounds its total variation.

use crate::geometry::Difference;
use crate::numeric::{dot, elementwise, larger, quotient};
use crate::optimize::simplex_threshold;
use crate::settings::Settings;
use crate::solver::Problem;
use crate::{Error, Result, progress};

const POWER_ITERATIONS: usize = 12;
/// Power iteration approaches a norm from below.
const MARGIN: f64 = 1.02;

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
    sigma: f32,
    difference: Difference,
    bound: Option<Bound>,
}

struct Bound {
    gamma: f64,
    nu: f32,
    /// v/σ.
    multiplier: Vec<f32>,
    /// v/σ + ν∇x − z.
    pull: Vec<f32>,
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
    /// `normal` is KᵀK of the data's operator, and `balance` is ν‖∇‖/‖K‖.
    pub fn new(
        problem: &Problem,
        normal: impl Fn(&[f32]) -> Vec<f32>,
        sigma: f32,
        balance: f64,
        gamma: Option<f64>,
    ) -> Self {
        let difference = Difference::new(&problem.grid());
        let mut norm_squared = greatest_eigenvalue(problem, problem.support.clone(), &normal);
        let bound = gamma.map(|gamma| {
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
            Bound { gamma, nu, multiplier: difference.zero_field(), pull: difference.zero_field() }
        });
        let tau = quotient(1.0, (f64::from(sigma) * norm_squared * MARGIN) as f32);
        Self { image: problem.zeros(), tau, sigma, difference, bound }
    }

    /// Steps against the data's `gradient` and the bound's.
    pub fn descend(&mut self, mut gradient: Vec<f32>) {
        if let Some(bound) = &self.bound {
            self.difference.add_transpose(&bound.pull, self.sigma * bound.nu, &mut gradient);
        }
        elementwise!((value in &mut self.image, &slope in &gradient) *value -= self.tau * slope);
    }

    /// Updates z and v. With w = v/σ + ν∇x, the new v/σ is what projecting w onto the ball takes from it.
    pub fn update_bound(&mut self) {
        let Some(Bound { gamma, nu, multiplier, pull }) = &mut self.bound else { return };
        let mut excess = self.difference.apply(&self.image);
        elementwise!((w in &mut excess, &v in &*multiplier) *w = v + *nu * *w);
        let mut lengths = self.difference.lengths(&excess);
        let threshold = larger(simplex_threshold(lengths.iter().copied(), f64::from(*nu) * *gamma), 0.0);
        lengths.iter_mut().for_each(|length| *length = quotient(threshold, larger(*length, threshold)));
        self.difference.rescale(&mut excess, &lengths);
        elementwise!((pull in pull, &new in &excess, &old in &*multiplier) *pull = 2.0 * new - old);
        *multiplier = excess;
    }

    pub fn tv_over_bound(&self) -> Option<f64> {
        self.bound.as_ref().map(|bound| self.difference.total_variation(&self.image) / bound.gamma)
    }
}

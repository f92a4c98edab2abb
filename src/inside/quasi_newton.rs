//! An iteration of L-BFGS-B, from the optimiser's variables Df back to images.

use super::rise::Rise;
use super::{sorted, spaced};
use crate::solver::Problem;
use crate::trace::Record;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// B as θI plus terms ±vvᵀ: the BFGS recursion unrolled, which the optimiser's compact form equals.
struct Model {
    theta: f64,
    terms: Vec<(f64, Vec<f64>)>,
}

impl Model {
    fn new(theta: f64, pairs: &[(&[f64], &[f64])]) -> Self {
        let mut model = Self { theta, terms: Vec::new() };
        for &(step, change) in pairs {
            let bent = model.times(step);
            model.terms.push((-dot(step, &bent).recip(), bent));
            model.terms.push((dot(step, change).recip(), change.to_vec()));
        }
        model
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<f64> = vector.iter().map(|value| self.theta * value).collect();
        for (weight, term) in &self.terms {
            let share = weight * dot(term, vector);
            product.iter_mut().zip(term).for_each(|(sum, value)| *sum += share * value);
        }
        product
    }

    fn rise(&self, gradient: &[f64], change: &[f64]) -> f64 {
        dot(gradient, change) + 0.5 * dot(change, &self.times(change))
    }
}

pub fn explain(problem: &Problem, rise: &Rise, record: &mut Record) {
    let [point, gradient, cauchy, direction, steps, changes] =
        ["point", "gradient", "cauchy", "direction", "steps", "changes"]
            .map(|name| &record.series[&format!("lbfgsb.{name}")][..]);
    let scales = &record.images["preconditioner"];
    let voxels: Vec<usize> = (0..scales.len()).filter(|&voxel| problem.support[voxel] > 0.0).collect();
    // A point is divided by D on its way back to an image, and a gradient multiplied.
    let image = |variables: &[f64], power: i32| {
        let mut image = problem.zeros();
        for (&voxel, value) in voxels.iter().zip(variables) {
            let scale = f64::from(scales[voxel]);
            image[voxel] = [value / scale, *value, value * scale][(power + 1) as usize] as f32;
        }
        image
    };
    let mut found = Record::default();
    found.set_image("gradient", image(gradient, 1));
    if problem.prior.is_present() {
        found.set_image("penalty_gradient", problem.masked(problem.prior.gradient(&rise.origin)));
    }
    found.set_image("scaled_gradient", image(gradient, 0));
    found.set_image("cauchy", image(cauchy, -1));
    found.set_image("direction", image(direction, -1));

    let pairs: Vec<_> = steps.chunks(point.len()).zip(changes.chunks(point.len())).collect();
    found.set_series("pair_curvatures", pairs.iter().map(|(s, y)| dot(s, y) / dot(s, s)));
    for (index, (step, change)) in pairs.iter().enumerate() {
        found.set_image(&format!("step_{index}"), image(step, -1));
        found.set_image(&format!("change_{index}"), image(change, 1));
    }

    let (model, time) = (Model::new(record.number("theta"), &pairs), record.number("cauchy_time"));
    let downhill = |time: f64| -> Vec<f64> {
        point.iter().zip(gradient).map(|(x, slope)| (-time * slope).max(-x)).collect()
    };
    let steepest = rise.change(image(&downhill(time), -1));
    found.set_series("path.x", spaced(0.0, 2.25 * time, 18));
    for time in spaced(0.0, 2.25 * time, 18) {
        let change = downhill(time);
        found.push("path.model", model.rise(gradient, &change));
        found.push("path.objective", rise.of(rise.change(image(&change, -1))).whole);
    }
    found.set_series("model_at_target", [model.rise(gradient, direction)]);
    let to_cauchy = downhill(time);
    let lengths = (dot(&to_cauchy, &to_cauchy) * dot(direction, direction)).sqrt();
    found.set_series("cosine", [dot(&to_cauchy, direction) / lengths]);
    found.set_image("steepest", steepest.image);

    let tried: Vec<f64> = record.series["trials"].chunks(3).map(|trial| trial[0]).collect();
    let (last, longest) = (tried[tried.len() - 1], tried.iter().copied().fold(0.0, f64::max));
    let far = spaced(0.0, 1.1 * longest, if longest > 2.25 * last { 12 } else { 1 });
    let heading = rise.change(found.images["direction"].clone());
    for length in sorted(spaced(0.0, 2.25 * last, 18).chain(far).chain(tried)) {
        found.push("along.x", length);
        found.push("along.objective", rise.of(rise.along(&heading, length)).whole);
    }
    record.extend(found);
}

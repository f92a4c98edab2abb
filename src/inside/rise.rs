//! Φ(f + Δ) − Φ(f), summed from the change of each term.
//!
//! Late in a run a step changes Φ by less than Φ's own rounding, so a difference of two values would be noise.

use crate::data_term::Bin;
use crate::geometry::{Difference, Subset};
use crate::numeric::{dot, larger, peak, sum};
use crate::solver::{CostFunction, Problem};

/// Below this share of a mean, or of the image's peak, a change counts as small.
const SMALL: f32 = 0.02;

pub struct Rise<'a> {
    problem: &'a Problem,
    cost: CostFunction,
    pub origin: Vec<f32>,
    subset: Subset,
    /// ḡ at the origin. Empty where the data are no sinogram.
    means: Vec<f32>,
    penalty: f64,
}

/// A change of the image, and the change of the expected counts that it makes.
pub struct Change {
    pub image: Vec<f32>,
    means: Vec<f32>,
}

impl Change {
    pub fn scaled(&self, factor: f64) -> Self {
        let scale = |values: &[f32]| values.iter().map(|value| factor as f32 * value).collect();
        Self { image: scale(&self.image), means: scale(&self.means) }
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        for (sums, terms) in [(&mut self.image, &other.image), (&mut self.means, &other.means)] {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor as f32 * term);
        }
        self
    }
}

/// The rise of the objective, and of the subset's estimate of it.
#[derive(Clone, Copy)]
pub struct Height {
    pub whole: f64,
    pub subset: f64,
}

#[inline(always)]
fn deviance_rise(mean: f32, change: f32, bin: Bin) -> f32 {
    let x = change / larger(mean, bin.floor);
    let series = change * (1.0 - bin.ratio(mean)) + bin.count * x * x * (0.5 - x * (1.0 / 3.0 - 0.25 * x));
    let difference = bin.deviance_and_slope(mean + change).0 - bin.deviance_and_slope(mean).0;
    if x.abs() < SMALL && mean > bin.floor { series } else { difference }
}

impl<'a> Rise<'a> {
    pub fn new(problem: &'a Problem, cost: CostFunction, origin: &[f32], subset: Subset) -> Self {
        let means = problem.data.sinogram().map_or(Vec::new(), |data| {
            let mut means = data.model().project(origin, Subset::ALL);
            data.map(Subset::ALL, &mut means, |projection, bin| bin.mean(projection));
            means.into_vec()
        });
        let mut rise = Self { problem, cost, origin: origin.to_vec(), subset, means, penalty: 0.0 };
        rise.penalty = rise.penalty_at(origin);
        rise
    }

    /// Costs a projection.
    pub fn change(&self, image: Vec<f32>) -> Change {
        let means = self.problem.data.sinogram().map(|data| data.forward(&image, Subset::ALL).into_vec());
        Change { image, means: means.unwrap_or_default() }
    }

    /// `length` times `direction`, with each voxel stopped at zero.
    pub fn along(&self, direction: &Change, length: f64) -> Change {
        let straight = direction.scaled(length);
        let held = |(&change, &f): (&f32, &f32)| if f < 0.0 { change } else { larger(change, -f) };
        let bent: Vec<f32> = straight.image.iter().zip(&self.origin).map(held).collect();
        if bent == straight.image { straight } else { self.change(bent) }
    }

    pub fn of(&self, change: Change) -> Height {
        let Change { image, means: mut terms } = change;
        let penalty = self.penalty_rise(&image);
        let Some(data) = self.problem.data.sinogram() else {
            let value = |image: &[f32]| self.problem.data.value(image);
            let whole = value(&self.moved(&image, 1.0)) - value(&self.origin) + penalty;
            return Height { whole, subset: if self.subset == Subset::ALL { whole } else { f64::NAN } };
        };
        let mut means = data.select(&self.means, Subset::ALL);
        let pair = [&mut means[..], &mut terms[..]];
        if self.cost == CostFunction::LeastSquares {
            data.map_pair(Subset::ALL, pair, |[mean, change], bin| {
                [mean, change * (mean - bin.count + 0.5 * change)]
            });
        } else {
            data.map_pair(Subset::ALL, pair, |[mean, change], bin| [mean, deviance_rise(mean, change, bin)]);
        }
        let views = data.geometry().scanner.views;
        let weight = views as f64 / self.subset.len(views) as f64;
        Height {
            whole: sum(&terms) + penalty,
            subset: weight * sum(&data.select(&terms, self.subset)) + penalty,
        }
    }

    fn moved(&self, change: &[f32], share: f32) -> Vec<f32> {
        self.origin.iter().zip(change).map(|(f, change)| f + share * change).collect()
    }

    fn penalty_at(&self, image: &[f32]) -> f64 {
        let prior = &self.problem.prior;
        if self.cost == CostFunction::Poisson {
            return prior.value(image);
        }
        let difference = Difference::new(&self.problem.grid());
        dot(&prior.voxel_weights(image.len()), &difference.lengths(&difference.apply(image)))
    }

    fn penalty_rise(&self, change: &[f32]) -> f64 {
        let prior = &self.problem.prior;
        if !prior.is_present() {
            return 0.0;
        }
        let reach = change.iter().fold(0.0, |reach, change| larger(reach, change.abs()));
        if self.cost != CostFunction::Poisson || reach > 0.1 * SMALL * peak(&self.origin) {
            return self.penalty_at(&self.moved(change, 1.0)) - self.penalty;
        }
        // The integral of the slope, by Gauss's rule of two points.
        let slope = |share: f32| dot(&prior.gradient(&self.moved(change, share)), change);
        (slope(0.211_324_87) + slope(0.788_675_1)) / 2.0
    }
}

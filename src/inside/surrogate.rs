//! The objective along a step, and the separable surrogate that EM and the paraboloid methods put on it.

use super::rise::Rise;
use super::{minus, sorted, spaced, subset};
use crate::data_term::{Bin, SinogramTerm};
use crate::geometry::Subset;
use crate::numeric::peak;
use crate::penalty::Curvature;
use crate::solver::{Algorithm, CostFunction, Problem};
use crate::trace::Record;

/// How far the curves go, in steps.
const REACH: f64 = 2.25;
/// How far the search for the objective's least value along the step goes.
const FARTHEST: f64 = 1000.0;

/// For each voxel, slope·t + curvature·t²/2 + counts·(t/f − log(1 + t/f)) in its change t.
struct Surrogate<'a> {
    origin: &'a [f32],
    slope: &'a [f32],
    curvature: Option<&'a Vec<f32>>,
    /// f·Aᵀ(g/ḡ): the counts that EM assigns to the voxel.
    counts: Option<&'a Vec<f32>>,
}

impl<'a> Surrogate<'a> {
    fn of(record: &'a Record, origin: &'a [f32]) -> Option<Self> {
        Some(Self {
            origin,
            slope: record.images.get("surrogate_slope")?,
            curvature: record.images.get("surrogate_curvature"),
            counts: record.images.get("assigned_counts"),
        })
    }

    fn of_voxel(&self, voxel: usize, change: f32) -> f64 {
        let at = |values: Option<&Vec<f32>>| values.map_or(0.0, |values| f64::from(values[voxel]));
        let (t, counts) = (f64::from(change), at(self.counts));
        let relative = t / f64::from(self.origin[voxel]);
        let barrier = if counts > 0.0 { counts * (relative - libm::log1p(relative)) } else { 0.0 };
        t * (f64::from(self.slope[voxel]) + 0.5 * t * at(self.curvature)) + barrier
    }

    fn of_image(&self, change: &[f32]) -> f64 {
        change.iter().enumerate().map(|(voxel, &change)| self.of_voxel(voxel, change)).sum()
    }
}

/// Writes down the surrogate's coefficients, where the step traced what they are made of.
fn add_coefficients(problem: &Problem, algorithm: &Algorithm, origin: &[f32], record: &mut Record) {
    let penalty = problem.masked(problem.prior.gradient(origin));
    let with_penalty = |data: &[f32]| problem.masked(data.iter().zip(&penalty).map(|(a, b)| a + b).collect());
    let stiffness = problem.masked(problem.prior.curvature(origin, Curvature::Separable));
    if let Some(data) = record.images.get("data_gradient") {
        let (slope, curvature) = (with_penalty(data), record.images["denominator"].clone());
        record.set_image("surrogate_slope", slope);
        record.set_image("surrogate_curvature", curvature);
    } else if let Some(back) = record.images.get("back") {
        let slope = with_penalty(&minus(&record.images["sensitivity"], back));
        record.set_image("assigned_counts", origin.iter().zip(back).map(|(f, back)| f * back).collect());
        record.set_image("surrogate_slope", slope);
        if algorithm.name == "de-pierro" {
            record.set_image("surrogate_curvature", stiffness.clone());
        }
    }
    if algorithm.name == "nusqs"
        && let (Some(data), Some(curvatures)) =
            (problem.data.sinogram(), record.sinograms.get("bin_curvature"))
    {
        // The denominator that SQS, whose u is 1, would have at the same image.
        let subset = subset(record);
        let mut weights = data.forward(&problem.support, subset);
        weights.iter_mut().zip(&*data.select(curvatures, subset)).for_each(|(weight, c)| *weight *= c);
        let sums = problem.scaled_up(subset, data.adjoint(weights, subset));
        let denominator = sums.iter().zip(&stiffness).map(|(sum, penalty)| sum + penalty).collect();
        record.set_image("uniform_denominator", problem.masked(denominator));
    }
    if problem.prior.is_present() {
        record.set_image("penalty_gradient", penalty);
        record.set_image("penalty_curvature", stiffness);
    }
}

/// Adds the curves `along.*`: the objective and any surrogate at multiples of the step.
pub fn explain(problem: &Problem, algorithm: &Algorithm, rise: &Rise, record: &mut Record) {
    if algorithm.cost == CostFunction::Poisson {
        add_coefficients(problem, algorithm, &rise.origin, record);
    }
    let step = rise.change(minus(&record.images["after"], &rise.origin));
    let (surrogate, mut curves) = (Surrogate::of(record, &rise.origin), Record::default());
    let mut least = (0.0, 0.0);
    for length in spaced(0.0, REACH, 18) {
        let change = rise.along(&step, length);
        if let Some(surrogate) = &surrogate {
            curves.push("along.surrogate", surrogate.of_image(&change.image));
        }
        let height = rise.of(change);
        curves.push("along.x", length);
        curves.push("along.objective", height.whole);
        curves.push("along.subset", height.subset);
        least = if height.whole < least.1 { (length, height.whole) } else { least };
    }
    let mut length = REACH;
    while least.0 == length && length < FARTHEST {
        length *= 4.0 / 3.0;
        let height = rise.of(rise.along(&step, length)).whole;
        curves.push("beyond.x", length);
        curves.push("beyond.objective", height);
        least = if height < least.1 { (length, height) } else { least };
    }
    curves.set_series("best_length", [least.0]);
    record.extend(curves);
    if record.number("momentum") > 0.0 {
        explain_momentum(problem, algorithm, record);
    }
}

/// The objective on the line from the last image through the new one, on which momentum goes further.
fn explain_momentum(problem: &Problem, algorithm: &Algorithm, record: &mut Record) {
    let rise = Rise::new(problem, algorithm.cost, &record.images["before"], Subset::ALL);
    let step = rise.change(minus(&record.images["after"], &rise.origin));
    let lengths = sorted(spaced(0.0, 3.0, 12).chain([1.0 + record.number("momentum")]));
    let heights = lengths.iter().map(|&length| rise.of(rise.along(&step, length)).whole);
    record.set_series("onward.objective", heights);
    record.set_series("onward.x", lengths);
}

/// Adds the curves `voxel.*`: the objective and the surrogate as one voxel alone changes.
pub fn explain_voxel(rise: &Rise, record: &Record, voxel: usize, facts: &mut Record) {
    let Some(surrogate) = Surrogate::of(record, &rise.origin) else { return };
    let value = f64::from(rise.origin[voxel]);
    let moved = f64::from(record.images["after"][voxel]) - value;
    let span = if moved == 0.0 { 0.01 * f64::from(peak(&rise.origin)) } else { moved };
    // EM's surrogate is infinite at zero.
    let least = if surrogate.counts.is_some() { (-0.98 * value).min(moved) } else { -value };
    let [first, last] = [-0.6 * span, 2.6 * span].map(|change| change.max(least));
    let mut impulse = vec![0.0; rise.origin.len()];
    impulse[voxel] = 1.0;
    let impulse = rise.change(impulse);
    for change in sorted(spaced(first, last, 24).chain([0.0, moved])) {
        let height = rise.of(impulse.scaled(change));
        facts.push("voxel.x", value + change);
        facts.push("voxel.objective", height.whole);
        facts.push("voxel.subset", height.subset);
        facts.push("voxel.surrogate", surrogate.of_voxel(voxel, change as f32));
    }
}

/// Adds the curves `bin.*`: one bin's term h(l) of the objective, and the parabola that the step put on it.
pub fn explain_bin(data: &SinogramTerm, record: &Record, index: usize, facts: &mut Record) {
    let Some(curvatures) = record.sinograms.get("bin_curvature") else { return };
    let (range, mean) = (index..index + 1, record.sinograms["expected"][index]);
    let (count, background) = (data.counts(range.clone())[0], data.background(range)[0]);
    let bin = Bin { count, background, factor: 1.0, floor: data.floor() };
    let (here, slope) = bin.deviance_and_slope(mean);
    let [trues, curvature] = [mean - background, curvatures[index]].map(f64::from);
    let widest = 2.0 * trues.max(f64::from(count - background)).max(f64::from(0.1 * data.mean_count()));
    // The logarithm bends most near zero, so the points are closer there.
    for l in sorted(spaced(0.0, 1.0, 60).map(|share| widest * share * share).chain([trues])) {
        let change = l - trues;
        facts.push("bin.x", l);
        facts.push("bin.objective", f64::from(bin.deviance_and_slope(l as f32 + background).0));
        facts.push("bin.surrogate", f64::from(here) + change * (f64::from(slope) + 0.5 * curvature * change));
    }
    let numbers = [count.into(), background.into(), trues, here.into(), curvature];
    for (name, number) in ["count", "background", "trues", "value", "curvature"].into_iter().zip(numbers) {
        facts.push(&format!("bin.{name}"), number);
    }
}

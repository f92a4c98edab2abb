//! The numbers behind the views Inside an iteration and the landscape.
//!
//! A step's own values come from its [`trace`](crate::trace). This module adds what the step never needed:
//! the objective along its way, and the curves of a voxel or line that the user picks. The page has the words.

mod admm;
mod landmarks;
mod landscape;
mod picks;
mod quasi_newton;
mod rise;
mod surrogate;

pub use admm::add_residuals;
pub use landscape::{Patch, Valley};
pub use picks::Picks;

use crate::geometry::Subset;
use crate::solver::{Algorithm, CostFunction, Estimate, Setup};
use crate::trace::{self, Record};
use landmarks::Landmarks;
use rise::Rise;

/// One step of a solver, with all about it that does not depend on what the user picks.
pub struct Step {
    algorithm: &'static Algorithm,
    record: Record,
    landmarks: Landmarks,
}

impl Step {
    /// `record` has the step's trace, and the images `before` and `after` it.
    pub fn new(setup: &Setup, algorithm: &'static Algorithm, mut record: Record) -> Self {
        if let Some(data) = setup.problem.data.sinogram()
            && !record.sinograms.contains_key("expected")
        {
            let ((), fit) = trace::record(|| data.trace_fit(origin(&record)));
            record.extend(fit);
        }
        let mut step = Self { algorithm, record, landmarks: Landmarks::new(setup) };
        if let Some(rise) = step.rise(setup) {
            if step.record.series.contains_key("lbfgsb.direction") {
                quasi_newton::explain(&setup.problem, &rise, &mut step.record);
            } else {
                surrogate::explain(&setup.problem, algorithm, &rise, &mut step.record);
            }
        }
        // These are as long as an image, and have served.
        step.record.series.retain(|name, _| !name.contains("lbfgsb."));
        step
    }

    /// The objective about the step's origin, where it is a function of the image alone.
    fn rise<'a>(&self, setup: &'a Setup) -> Option<Rise<'a>> {
        let Algorithm { cost, estimate, .. } = *self.algorithm;
        (estimate == Estimate::Activity && cost != CostFunction::Nothing && setup.has_counts())
            .then(|| Rise::new(&setup.problem, cost, origin(&self.record), subset(&self.record)))
    }

    /// The record, cut to the slice and plane of the `picks`, with their own curves added.
    pub fn facts(&self, setup: &Setup, picks: &Picks) -> Record {
        let (problem, record) = (&setup.problem, &self.record);
        let picked = picks.resolve(problem, record, &self.landmarks);
        let mut facts = picked.cut(problem, record);
        if record.images.contains_key("surrogate_slope")
            && let Some(rise) = self.rise(setup)
        {
            surrogate::explain_voxel(&rise, record, picked.voxel, &mut facts);
        }
        if let Some(data) = problem.data.sinogram() {
            picked.add_sinusoid(data, record, &mut facts);
            surrogate::explain_bin(data, record, picked.bin, &mut facts);
            admm::explain_line(data, record, picked.line, &mut facts);
        }
        facts
    }
}

/// The image that the step was taken from, which momentum puts ahead of the last.
fn origin(record: &Record) -> &[f32] {
    record.images.get("ahead").unwrap_or(&record.images["before"])
}

/// The views that the step used.
fn subset(record: &Record) -> Subset {
    match record.series.get("subset").map(Vec::as_slice) {
        Some(&[index, count]) => Subset { index: index as usize, count: count as usize },
        _ => Subset::ALL,
    }
}

fn minus(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// `count` + 1 evenly spaced values.
fn spaced(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |index| first + (last - first) * index as f64 / count as f64)
}

/// In rising order, each once.
fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

//! The weights that suit an alignment.
//!
//! A penalty on the image pulls on θ as well, since a CT that is a little wrong can explain the counts with
//! a smoother image. So the deformation stiffens with the penalty. Without TOF the counts hardly resist
//! that pull, and the penalty is as weak as the noise allows.

use crate::geometry::Difference;
use crate::numeric::peak;
use crate::settings::POSITIVE;
use crate::solver::{PenaltyChoice, Problem};

pub fn has_tof(problem: &Problem) -> bool {
    problem.scan.model.geometry().tof_bins() > 1
}

/// Even without noise it must hold the image to the anatomy's edges.
fn strength(problem: &Problem) -> f64 {
    let noise = if problem.scan.counted { problem.noise() } else { 0.0 };
    let fineness = (problem.grid().shape[2] as f64 / 128.0).min(1.0);
    match has_tof(problem) {
        true => (0.12 * noise).max(0.005 * fineness * fineness),
        false => (0.12 * noise).min(2.5 * noise * noise).max(0.0007),
    }
}

pub fn stiffness(problem: &Problem) -> f64 {
    0.001 + strength(problem)
}

/// Sets the defaults of parallel level sets, and of total variation, which is the same without anatomy.
pub fn suit_penalty(problem: &Problem, PenaltyChoice { kind, settings }: &PenaltyChoice) {
    if ["pls", "tv"].contains(&kind.name) && settings.optional("beta").is_none() {
        settings.number_or("strength", || strength(problem));
    }
    // Only the major edges should pull.
    let Some(anatomy) = problem.scan.ct.anatomy.as_ref().filter(|_| kind.name == "pls") else { return };
    let difference = Difference::new(problem.grid());
    let steepest = f64::from(peak(&difference.lengths(&difference.apply(anatomy))));
    settings.number_or("eta", || (0.1 * steepest).max(POSITIVE[0]));
}

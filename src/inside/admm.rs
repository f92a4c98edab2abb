//! ADMM-SAA's residuals, and the problem that it solves on one line.

use super::{minus, sorted, spaced};
use crate::data_term::SinogramTerm;
use crate::geometry::Subset;
use crate::numeric::{distance, dot};
use crate::solver::Problem;
use crate::trace::Record;

/// Appends an iteration's primal residuals ‖Kx − y‖ and dual residuals σ‖Kᵀ(y − y_old)‖ to `history`.
pub fn add_residuals(problem: &Problem, step: &Record, history: &mut Record) {
    let Some(data) = problem.data.sinogram().filter(|_| step.sinograms.contains_key("t_lambda")) else {
        return;
    };
    let (bins, lines) = (&step.sinograms, &step.lines);
    let moved = minus(&bins["new.y_lambda"], &bins["old.y_lambda"]);
    let back = data.adjoint(data.select(&moved, Subset::ALL), Subset::ALL);
    let deepened = data.lines().back_from_depth(&minus(&lines["new.y_mu"], &lines["old.y_mu"]));
    let halves = [
        ("activity", &bins["t_lambda"], &bins["new.y_lambda"], back),
        ("attenuation", &lines["p_mu"], &lines["new.y_mu"], deepened),
    ];
    for (name, projected, split, back) in halves {
        let (back, sigma) = (problem.masked(back), step.number(&format!("{name}.sigma")));
        history.push(&format!("{name}.primal_residual"), distance(projected, split));
        history.push(&format!("{name}.split_norm"), dot(split, split).sqrt());
        history.push(&format!("{name}.dual_residual"), sigma * dot(&back, &back).sqrt());
    }
}

/// Adds `line.*`: the line's TOF bins, and its cost as a function of y_μ with each y_λ at its best.
pub fn explain_line(data: &SinogramTerm, record: &Record, line: usize, facts: &mut Record) {
    if !record.sinograms.contains_key("t_lambda") {
        return;
    }
    let bins = |name: &str| -> Vec<f64> {
        record.sinograms[name][data.bins_of_line(line)].iter().map(|&value| value.into()).collect()
    };
    let [counts, projected, duals] = ["true_counts", "t_lambda", "old.u_lambda"].map(bins);
    let [depth, old, new, depth_dual] =
        ["p_mu", "old.y_mu", "new.y_mu", "old.u_mu"].map(|name| f64::from(record.lines[name][line]));
    let [sigma, depth_sigma] = ["activity.sigma", "attenuation.sigma"].map(|name| record.number(name));
    let cost = |y_depth: f64| {
        let survival = libm::exp(-y_depth);
        let of_bin = |((&count, &projected), &dual): ((&f64, &f64), &f64)| {
            let b = dual + sigma * projected - survival;
            let root = (b * b + 4.0 * sigma * count).sqrt();
            let y = if b < 0.0 { 2.0 * count / (root - b) } else { (b + root) / (2.0 * sigma) };
            let logarithm = if count > 0.0 { count * (libm::log(y) - y_depth) } else { 0.0 };
            survival * y - logarithm - dual * y + 0.5 * sigma * (y - projected) * (y - projected)
        };
        let fit: f64 = counts.iter().zip(&projected).zip(&duals).map(of_bin).sum();
        fit - depth_dual * y_depth + 0.5 * depth_sigma * (y_depth - depth) * (y_depth - depth)
    };
    let reach = 1.5 * (new - old).abs().max((new - depth).abs()).max(0.01);
    let depths = sorted(spaced((new - reach).max(0.0), new + reach, 40).chain([old, new, depth]));
    facts.set_series("line.cost", depths.iter().map(|&y_depth| cost(y_depth) - cost(new)));
    facts.set_series("line.x", depths);
    facts.set_series("line.depths", [old, depth, new]);
    facts.set_series("line.trues", bins("new.y_lambda"));
    facts.set_series("line.counts", counts);
    facts.set_series("line.projected", projected);
}

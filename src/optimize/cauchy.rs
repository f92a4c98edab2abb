//! Where the quadratic model points: the generalised Cauchy point, then the subspace minimum.
//! Sections 4 and 5.1 of Byrd, Lu, Nocedal and Zhu (1995).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Bounds;
use super::memory::{Memory, Row, Square, add_scaled, inner, times};
use crate::trace;

/// Thesis (3.6): the feasible point f† to search towards, or `None` if the memory has become singular.
pub fn target<const WIDTH: usize>(
    x: &[f64],
    gradient: &[f64],
    bounds: &Bounds,
    memory: &mut Memory<WIDTH>,
) -> Option<Vec<f64>> {
    let middle = memory.middle()?;
    let (cauchy, free, c) = cauchy_point(x, gradient, bounds, memory, &middle);
    if trace::is_on() {
        trace::series("lbfgsb.point", x.iter().copied());
        trace::series("lbfgsb.gradient", gradient.iter().copied());
        trace::series("lbfgsb.cauchy", cauchy.iter().copied());
        memory.trace();
    }
    memory.set_free(free);
    if memory.is_empty() {
        return Some(cauchy);
    }
    let step = subspace_step(x, gradient, &cauchy, &times(&middle, &c), memory)?;

    // Morales and Nocedal (2011): project the whole step, and shorten it only if that goes uphill.
    let along = |length: f64| (0..x.len()).map(|i| bounds.clamp(i, cauchy[i] + length * step[i])).collect();
    let projected: Vec<f64> = along(1.0);
    let slope: f64 =
        projected.iter().zip(x).zip(gradient).map(|((to, from), slope)| (to - from) * slope).sum();
    Some(if slope < 0.0 { projected } else { along(bounds.longest_step(&cauchy, &step).min(1.0)) })
}

/// Byrd et al., algorithm CP: the model's first minimum xᶜ along the projected gradient path, which
/// variables are free there, and c = Wᵀ(xᶜ − x).
///
/// On each straight piece of the path, p is Wᵀ times its direction, and `slope` and `curvature` are the
/// model's derivatives f′ and f″. A breakpoint is the time at which a variable meets its bound.
fn cauchy_point<const WIDTH: usize>(
    x: &[f64],
    gradient: &[f64],
    bounds: &Bounds,
    memory: &Memory<WIDTH>,
    middle: &Square<WIDTH>,
) -> (Vec<f64>, Vec<bool>, Row<WIDTH>) {
    let mut free = vec![true; x.len()];
    let mut breakpoints = Vec::new();
    let (mut p, mut slope) = ([0.0; WIDTH], 0.0);
    for (i, (&g, row)) in gradient.iter().zip(&memory.rows).enumerate() {
        let distance = bounds.distance_to_bound(i, x[i], -g);
        if distance <= 0.0 {
            free[i] = false;
        } else if g != 0.0 {
            add_scaled(&mut p, -g, row);
            slope -= g * g;
            if distance.is_finite() {
                // Positive floats order as their bits do.
                breakpoints.push(Reverse(((distance / g.abs()).to_bits(), i)));
            }
        }
    }
    let theta = memory.theta;
    let least_curvature = -f64::EPSILON * theta * slope;
    let mut curvature = (-theta * slope - inner(&p, &times(middle, &p))).max(least_curvature);
    let (mut time, mut c) = (0.0, [0.0; WIDTH]);
    let mut breakpoints = BinaryHeap::from(breakpoints);
    while let Some(Reverse((bits, i))) = breakpoints.pop() {
        let interval = f64::from_bits(bits) - time;
        if -slope < interval * curvature {
            break;
        }
        time += interval;
        free[i] = false;
        add_scaled(&mut c, interval, &p);
        let (g, row) = (gradient[i], &memory.rows[i]);
        let weighted = times(middle, row);
        slope += interval * curvature + g * g * (1.0 - theta * time) - g * inner(&weighted, &c);
        curvature -= g * g * (theta + inner(&weighted, row)) + 2.0 * g * inner(&weighted, &p);
        curvature = curvature.max(least_curvature);
        add_scaled(&mut p, g, row);
    }
    let rest = if slope < 0.0 { -slope / curvature } else { 0.0 };
    add_scaled(&mut c, rest, &p);
    let point = (0..x.len()).map(|i| bounds.clamp(i, x[i] - (time + rest) * gradient[i])).collect();
    trace::number("cauchy_time", time + rest);
    (point, free, c)
}

/// Byrd et al., section 5.1: the Newton step of the model from the Cauchy point, in the free variables.
/// `middle_c` is M·c.
fn subspace_step<const WIDTH: usize>(
    x: &[f64],
    gradient: &[f64],
    cauchy: &[f64],
    middle_c: &Row<WIDTH>,
    memory: &Memory<WIDTH>,
) -> Option<Vec<f64>> {
    let theta = memory.theta;
    let free_rows = || memory.rows.iter().enumerate().filter(|&(i, _)| memory.free[i]);
    let mut step = vec![0.0; x.len()];
    let mut reduced = [0.0; WIDTH];
    // The reduced gradient r = ∇ + θ(xᶜ − x) − W·M·c, and Wᵀr
    for (i, row) in free_rows() {
        step[i] = gradient[i] + theta * (cauchy[i] - x[i]) - inner(row, middle_c);
        add_scaled(&mut reduced, step[i], row);
    }
    // The step −B⁻¹r = −(r + W·N·Wᵀr/θ)/θ, by the Sherman–Morrison–Woodbury formula
    let correction = times(&memory.free_middle()?, &reduced).map(|value| value / theta);
    let inverse_scale = -1.0 / theta;
    for (i, row) in free_rows() {
        step[i] = (step[i] + inner(row, &correction)) * inverse_scale;
    }
    Some(step)
}

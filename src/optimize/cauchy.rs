//! Where the quadratic model points: the generalised Cauchy point, then the subspace minimum.
//! Sections 4 and 5.1 of Byrd, Lu, Nocedal and Zhu (1995).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Bounds;
use super::memory::{Memory, Row, Square, ZERO, add_scaled, inner, times};

/// The feasible point to search towards, or `None` if the memory has become singular.
pub fn target(x: &[f64], gradient: &[f64], bounds: &Bounds, memory: &mut Memory) -> Option<Vec<f64>> {
    let middle = memory.middle()?;
    let (cauchy, free, travelled) = cauchy_point(x, gradient, bounds, memory, &middle);
    memory.set_free(free);
    if memory.is_empty() {
        return Some(cauchy);
    }
    let step = subspace_step(x, gradient, &cauchy, &times(&middle, &travelled), memory)?;

    // Morales and Nocedal (2011): project the whole step, and shorten it only if that goes uphill.
    let along = |length: f64| (0..x.len()).map(|i| bounds.clamp(i, cauchy[i] + length * step[i])).collect();
    let projected: Vec<f64> = along(1.0);
    let slope: f64 =
        projected.iter().zip(x).zip(gradient).map(|((to, from), slope)| (to - from) * slope).sum();
    Some(if slope < 0.0 { projected } else { along(bounds.longest_step(&cauchy, &step).min(1.0)) })
}

/// The model's first minimum along the projected gradient path, which variables are free there,
/// and Wᵀ times the way there.
fn cauchy_point(
    x: &[f64],
    gradient: &[f64],
    bounds: &Bounds,
    memory: &Memory,
    middle: &Square,
) -> (Vec<f64>, Vec<bool>, Row) {
    let mut free = vec![true; x.len()];
    let mut breakpoints = Vec::new();
    let (mut heading, mut slope) = (ZERO, 0.0);
    for (i, (&g, row)) in gradient.iter().zip(&memory.rows).enumerate() {
        let room = bounds.room(i, x[i], -g);
        if room <= 0.0 {
            free[i] = false;
        } else if g != 0.0 {
            add_scaled(&mut heading, -g, row);
            slope -= g * g;
            if room.is_finite() {
                // Positive floats order as their bits do.
                breakpoints.push(Reverse(((room / g.abs()).to_bits(), i)));
            }
        }
    }
    let theta = memory.theta;
    let least_curvature = -f64::EPSILON * theta * slope;
    let mut curvature = (-theta * slope - inner(&heading, &times(middle, &heading))).max(least_curvature);
    let (mut time, mut travelled) = (0.0, ZERO);
    let mut breakpoints = BinaryHeap::from(breakpoints);
    while let Some(Reverse((bits, i))) = breakpoints.pop() {
        let interval = f64::from_bits(bits) - time;
        if -slope < interval * curvature {
            break;
        }
        time += interval;
        free[i] = false;
        add_scaled(&mut travelled, interval, &heading);
        let (g, row) = (gradient[i], &memory.rows[i]);
        let weighted = times(middle, row);
        slope += interval * curvature + g * g * (1.0 - theta * time) - g * inner(&weighted, &travelled);
        curvature -= g * g * (theta + inner(&weighted, row)) + 2.0 * g * inner(&weighted, &heading);
        curvature = curvature.max(least_curvature);
        add_scaled(&mut heading, g, row);
    }
    let rest = if slope < 0.0 { -slope / curvature } else { 0.0 };
    add_scaled(&mut travelled, rest, &heading);
    let point = (0..x.len()).map(|i| bounds.clamp(i, x[i] - (time + rest) * gradient[i])).collect();
    (point, free, travelled)
}

/// The Newton step of the model from the Cauchy point, in the free variables.
fn subspace_step(
    x: &[f64],
    gradient: &[f64],
    cauchy: &[f64],
    bend: &Row,
    memory: &Memory,
) -> Option<Vec<f64>> {
    let theta = memory.theta;
    let free_rows = || memory.rows.iter().enumerate().filter(|&(i, _)| memory.free[i]);
    let mut step = vec![0.0; x.len()];
    let mut reduced = ZERO;
    for (i, row) in free_rows() {
        step[i] = gradient[i] + theta * (cauchy[i] - x[i]) - inner(row, bend);
        add_scaled(&mut reduced, step[i], row);
    }
    let correction = times(&memory.free_middle()?, &reduced).map(|value| value / theta);
    let inverse_scale = -1.0 / theta;
    for (i, row) in free_rows() {
        step[i] = (step[i] + inner(row, &correction)) * inverse_scale;
    }
    Some(step)
}

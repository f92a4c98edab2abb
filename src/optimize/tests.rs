//! The expected values are those of SciPy 1.17's L-BFGS-B with `maxcor=5, ftol=0, gtol=1e-12`.

use super::*;

type Function<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

fn rosenbrock(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.fill(0.0);
    let term = |i: usize| {
        let (valley, offset) = (x[i + 1] - x[i] * x[i], 1.0 - x[i]);
        gradient[i] += -400.0 * x[i] * valley - 2.0 * offset;
        gradient[i + 1] += 200.0 * valley;
        100.0 * valley * valley + offset * offset
    };
    (0..x.len() - 1).map(term).sum()
}

/// Problem 5 of Hock and Schittkowski.
fn mccormick(x: &[f64], gradient: &mut [f64]) -> f64 {
    let (sum, gap) = (x[0] + x[1], x[0] - x[1]);
    gradient.copy_from_slice(&[sum.cos() + 2.0 * gap - 1.5, sum.cos() - 2.0 * gap + 2.5]);
    sum.sin() + gap * gap - 1.5 * x[0] + 2.5 * x[1] + 1.0
}

fn deblurring(x: &[f64], gradient: &mut [f64]) -> f64 {
    let term = |(i, gradient): (usize, &mut f64)| {
        let blurred: f64 = (0..x.len()).map(|j| (-((i as f64 - j as f64) / 2.0).powi(2)).exp() * x[j]).sum();
        let (product, wanted) = (blurred + 0.05 * x[i], 0.1 * (0.7 * i as f64).sin());
        *gradient = product - wanted;
        x[i] * (product / 2.0 - wanted)
    };
    gradient.iter_mut().enumerate().map(term).sum()
}

/// The minimum, and the value after each iteration.
fn minimise(
    function: Function,
    start: Vec<f64>,
    bounds: Bounds,
    first_step: FirstStep,
) -> (Vec<f64>, Vec<f64>) {
    let mut solver = Lbfgsb::new(start, bounds, first_step, function);
    let mut values = Vec::new();
    while values.len() < 200 && solver.iterate(function).is_ok() {
        values.push(solver.value());
    }
    (solver.point().to_vec(), values)
}

#[test]
fn finds_scipys_minima() {
    let zigzag = [-1.2, 1.0].repeat(5);
    let check = |function: Function, start: &[f64], bounds: Bounds, value: f64, point: [f64; 2]| {
        let (found, values) = minimise(function, start.to_vec(), bounds, FirstStep::Normalised);
        assert!((values[values.len() - 1] - value).abs() < 1e-10, "{values:?}");
        assert!(
            found.iter().zip(point).all(|(found, expected)| (found - expected).abs() < 1e-6),
            "{found:?}"
        );
        assert!(values.is_sorted_by(|a, b| a > b));
    };
    check(&rosenbrock, &zigzag, Bounds(vec![[-2.0, 0.8]]), 6.001016394606179, [0.8, 0.66588649]);
    check(
        &rosenbrock,
        &zigzag,
        Bounds(vec![[1.1, 100.0], [-100.0, 100.0]]),
        6.502422440899744,
        [1.1, 1.07754441],
    );
    check(&rosenbrock, &zigzag[..2], Bounds::none(), 0.0, [1.0, 1.0]);
    let bounds = Bounds(vec![[-1.5, 4.0], [-3.0, 3.0]]);
    check(&mccormick, &[0.0, 0.0], bounds, -1.9132229549810367, [-0.54719755, -1.54719755]);
}

/// Every unit step is accepted here, so the path depends on the Cauchy point and the subspace step alone.
#[test]
fn follows_scipys_iterates_on_a_boxed_quadratic() {
    let expected = [
        -0.017419211560878105,
        -0.017625714720257656,
        -0.017674813817018388,
        -0.017680066562618474,
        -0.017680401699425814,
        -0.017680409891521677,
        -0.01768041363009456,
        -0.017680413631488645,
    ];
    let (_, values) = minimise(&deblurring, vec![0.02; 30], Bounds(vec![[0.0, 0.04]]), FirstStep::Unit);
    for (iteration, expected) in expected.into_iter().enumerate() {
        assert!((values[iteration] - expected).abs() < 1e-14, "{values:?}");
    }
}

#[test]
fn a_wrong_gradient_halts_the_search_and_keeps_the_point() {
    let uphill = |x: &[f64], gradient: &mut [f64]| {
        gradient[0] = -1.0;
        x[0]
    };
    let mut solver = Lbfgsb::new(vec![1.0], Bounds::none(), FirstStep::Unit, uphill);
    assert_eq!(solver.iterate(uphill), Err(Halt::LineSearch));
    assert_eq!(solver.point(), [1.0]);
}

#[test]
fn simplex_threshold_leaves_the_total() {
    assert_eq!(simplex_threshold([5.0, 3.0, -1.0, 0.5], 4.0), 2.0);
    assert_eq!(simplex_threshold([0.0; 4], 2.0), -0.5);
}

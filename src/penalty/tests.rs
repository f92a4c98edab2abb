use serde_json::{Value, json};

use super::*;
use crate::numeric::dot;
use crate::testing::random_values;

const GRIDS: [Grid; 2] = [Grid::square(7, 2.0), Grid { shape: [3, 4, 5], voxel_mm: [3.0, 1.5, 2.0] }];

fn build(
    kind: &Kind,
    grid: &Grid,
    given: &Value,
    anatomy: &[f32],
    kappa: Option<&[f32]>,
) -> Box<dyn Penalty> {
    let settings =
        Settings::check(kind.settings.iter(), &serde_json::from_value(given.clone()).unwrap()).unwrap();
    (kind.build)(Context {
        grid,
        settings: &settings,
        anatomy: Some(anatomy),
        kappa,
        typical: 3.0,
        peak: 10.0,
    })
}

fn evaluate(penalty: &dyn Penalty, image: &[f32]) -> (f64, Vec<f32>) {
    let mut gradient = vec![0.0; image.len()];
    (penalty.add_gradient(image, 2.0, &mut gradient), gradient)
}

fn curvature(penalty: &dyn Penalty, image: &[f32], kind: Curvature) -> Vec<f32> {
    let mut curvature = vec![0.0; image.len()];
    penalty.add_curvature(image, kind, 2.0, &mut curvature);
    curvature
}

fn nudged(values: &[f32], voxel: usize, step: f32) -> Vec<f32> {
    values.iter().enumerate().map(|(i, value)| value + f32::from(i == voxel) * step).collect()
}

/// Every penalty with κ weights, in 2-D and 3-D, with an image for it.
fn for_each_penalty(check: impl Fn(&Kind, &dyn Penalty, &[f32])) {
    for kind in PENALTIES {
        for grid in &GRIDS {
            let diagonals = kind.settings.iter().any(|setting| json!(setting)["name"] == "neighbours");
            let given = if diagonals { json!({"neighbours": 8}) } else { json!({"epsilon": 0.2}) };
            // Differences on a lattice stay clear of Huber's corner at 0.3, where ψ″ jumps.
            let image: Vec<f32> =
                random_values(1, grid.len()).iter().map(|v| 0.2 + (v * 25.0).floor() * 0.04).collect();
            let (anatomy, kappa) = (random_values(2, grid.len()), random_values(3, grid.len()));
            check(kind, &*build(kind, grid, &given, &anatomy, Some(&kappa)), &image);
        }
    }
}

#[test]
fn gradients_and_curvatures_match_finite_differences() {
    const STEP: f32 = 1.0 / 1024.0;
    for_each_penalty(|kind, penalty, image| {
        let (gradient, diagonal) =
            (evaluate(penalty, image).1, curvature(penalty, image, Curvature::Diagonal));
        for voxel in 0..image.len() {
            let [up, down] = [STEP, -STEP].map(|step| evaluate(penalty, &nudged(image, voxel, step)));
            let slope = (up.0 - down.0) as f32 / (2.0 * STEP);
            let bend_over = |step: f32| {
                let [up, down] =
                    [step, -step].map(|step| evaluate(penalty, &nudged(image, voxel, step)).1[voxel]);
                (up - down) / (2.0 * step)
            };
            // Between equal neighbours the relative difference's ψ″ has a corner, which leaves an error in
            // proportion to the step. Extrapolating from two steps takes it out.
            let bend = 2.0 * bend_over(STEP) - bend_over(2.0 * STEP);
            assert!((slope - gradient[voxel]).abs() < 2e-3, "{}: {slope} {}", kind.name, gradient[voxel]);
            assert!(
                (bend - diagonal[voxel]).abs() < 2e-3 * (1.0 + bend),
                "{}: {bend} {}",
                kind.name,
                diagonal[voxel]
            );
        }
    });
}

#[test]
fn separable_paraboloids_lie_above_the_penalty() {
    for_each_penalty(|kind, penalty, image| {
        let ((value, gradient), curvature) =
            (evaluate(penalty, image), curvature(penalty, image, Curvature::Separable));
        for seed in (10..30).filter(|_| kind.majorised) {
            let step: Vec<f32> = random_values(seed, image.len())
                .iter()
                .map(|v| (v - 0.5) * (seed - 9) as f32 / 8.0)
                .collect();
            let moved: Vec<f32> = image.iter().zip(&step).map(|(value, step)| value + step).collect();
            let squares: Vec<f32> = step.iter().map(|step| step * step / 2.0).collect();
            let paraboloid = value + dot(&gradient, &step) + dot(&curvature, &squares);
            assert!(evaluate(penalty, &moved).0 <= paraboloid, "{}", kind.name);
        }
    });
}

#[test]
fn a_lone_voxel_costs_what_the_formulas_say() {
    let grid = &GRIDS[0];
    let (image, flat) = (nudged(&[0.0; 49], 24, 2.0), [0.0; 49]);
    let cost = |kind: &Kind, given: Value| evaluate(&*build(kind, grid, &given, &flat, None), &image).0 / 2.0;
    let cases = [
        (cost(&quadratic::KIND, json!({})), 4.0 * 2.0),
        (cost(&quadratic::KIND, json!({"neighbours": 8})), (4.0 + 4.0 / 2f64.sqrt()) * 2.0),
        (cost(&bowsher::KIND, json!({})), (4.0 + 4.0 / 2f64.sqrt()) * 2.0),
        (cost(&huber::KIND, json!({"delta": 0.5})), 4.0 * 0.5 * 1.75),
        (cost(&log_cosh::KIND, json!({"rho": 1.8})), 4.0 * 3.6f64.cosh().ln() / 3.24),
        (cost(&log_cosh::KIND, json!({"rho": 0.2})), 4.0 * 0.4f64.cosh().ln() / 0.04),
        (cost(&log_cosh::KIND, json!({"rho": 1e6})), 4.0 * 2e-6),
        (cost(&rdp::KIND, json!({"epsilon": 0.5})), 4.0 * 4.0 / 6.5),
        (cost(&tv::KIND, json!({"epsilon": 1e-9})), 4.0 + 8f64.sqrt()),
    ];
    for (found, expected) in cases {
        assert!((found / expected - 1.0).abs() < 2e-6, "{found} {expected}");
    }
}

#[test]
fn anatomical_penalties_spare_a_shared_edge() {
    let grid = &GRIDS[0];
    let edge: Vec<f32> = (0..49).map(|voxel| f32::from(voxel % 7 > 2)).collect();
    for (kind, given) in [(&pls::KIND, json!({"epsilon": 1e-4})), (&bowsher::KIND, json!({}))] {
        let cost = |anatomy: &[f32]| evaluate(&*build(kind, grid, &given, anatomy, None), &edge).0;
        assert!(cost(&edge) < 0.02 * cost(&[0.0; 49]), "{}", kind.name);
    }
}

#[test]
fn the_anatomy_gradient_matches_finite_differences() {
    for grid in &GRIDS {
        let (image, anatomy) = (random_values(1, grid.len()), random_values(2, grid.len()));
        let guided =
            |anatomy: &[f32]| build(&pls::KIND, grid, &json!({"epsilon": 0.2, "eta": 0.3}), anatomy, None);
        let mut gradient = vec![0.0; grid.len()];
        guided(&anatomy).add_anatomy_gradient(&image, 2.0, &mut gradient);
        for (voxel, &slope) in gradient.iter().enumerate() {
            let [up, down] =
                [2e-3, -2e-3].map(|step| evaluate(&*guided(&nudged(&anatomy, voxel, step)), &image).0);
            assert!(((up - down) as f32 / 4e-3 - slope).abs() < 3e-3, "{voxel}");
        }
    }
}

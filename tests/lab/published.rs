//! The methods as their papers print them, each against its equation written out here.

use petlab::Session;
use serde_json::{Value, json};

use crate::support::*;

/// The catalogue's settings for a method as published, or with its misprints too.
fn published(name: &str, misprints: bool) -> Value {
    let catalogue = json!(petlab::catalogue());
    let entry =
        catalogue["algorithms"].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
    let settings = with(&entry["published"]["settings"], json!({ "name": name }));
    if misprints { with(&settings, entry["published"]["misprints"].clone()) } else { settings }
}

fn one_run(scan: Value, algorithm: Value, penalty: Value) -> Session {
    let runs = json!({ "runs": [{ "label": "r", "algorithm": algorithm, "penalty": penalty }] });
    open(&with(&with(&small(), scan), runs))
}

fn activity_after(session: &mut Session, iterations: usize) -> Vec<f32> {
    session.step("r", iterations).unwrap();
    array(session, "activity", Some("r"))
}

/// The scan as plain arrays, with A = diag(m)·T.
struct Plain {
    g: Vec<f32>,
    n: Vec<f32>,
    m: Vec<f32>,
}

impl Plain {
    fn of(session: &mut Session) -> Self {
        let [g, n, m] = ["prompts", "background", "factors"].map(|name| array(session, name, None));
        Self { g, n, m }
    }

    fn forward(&self, session: &mut Session, image: &[f32]) -> Vec<f32> {
        session.project(image).unwrap().values.iter().zip(&self.m).map(|(value, m)| value * m).collect()
    }

    fn back(&self, session: &mut Session, value: impl Fn(usize) -> f32) -> Vec<f32> {
        let weighted: Vec<f32> = (0..self.m.len()).map(|bin| self.m[bin] * value(bin)).collect();
        session.backproject(&weighted).unwrap().values
    }
}

fn support(session: &mut Session) -> Vec<f32> {
    let mut flat = open(&with(&small(), json!({ "runs": [run("mlem", &Value::Null)] })));
    flat.step("mlem", 0).unwrap();
    let support: Vec<f32> =
        array(&mut flat, "activity", Some("mlem")).iter().map(|&f| f32::from(f > 0.0)).collect();
    assert_eq!(support.len(), array(session, "truth", None).len());
    support
}

/// Σₖ (fⱼ − fₖ) over the four neighbours, and their number.
fn differences(image: &[f32], voxel: usize) -> (f32, f32) {
    let (side, mut sums) = (image.len().isqrt(), (0.0, 0.0));
    let (y, x) = (voxel / side, voxel % side);
    for (y, x) in [(y.wrapping_sub(1), x), (y + 1, x), (y, x.wrapping_sub(1)), (y, x + 1)] {
        if y < side && x < side {
            sums = (sums.0 + image[voxel] - image[y * side + x], sums.1 + 1.0);
        }
    }
    sums
}

#[test]
fn d2_is_equation_3_10_at_the_image_that_the_run_starts_from() {
    let mut seen = Vec::new();
    for start in
        [json!({ "subsets": 2 }), json!({ "subsets": 24, "start_passes": 2 }), json!({ "start": "uniform" })]
    {
        let algorithm = with(&json!({ "name": "lbfgsb-pc" }), start);
        let mut session = one_run(json!({}), algorithm, json!({ "name": "quadratic", "beta": 3 }));
        let (start, scan) = (activity_after(&mut session, 0), Plain::of(&mut session));
        let inside = support(&mut session);
        let [trues, lengths] = [&start, &inside].map(|image| scan.forward(&mut session, image));
        let kappa_squared =
            scan.back(&mut session, |i| scan.g[i] / (trues[i] + scan.n[i]).powi(2) * lengths[i]);
        let expected: Vec<f32> = (0..start.len())
            .map(|j| inside[j] * (kappa_squared[j] + 3.0 * differences(&start, j).1).sqrt())
            .collect();
        seen.push(array(&mut session, "preconditioner", Some("r")));
        assert!(relative_error(seen.last().unwrap(), &expected, 1.0) < 1e-5);
    }
    assert!(relative_error(&seen[0], &seen[2], 1.0) > 0.01);
}

#[test]
fn the_first_step_of_sqs_is_kims_equation_25_from_an_image_of_ones() {
    for curvature in ["approximate", "precomputed"] {
        let changes = json!({ "subsets": 1, "curvature": curvature, "curvature_epsilon": 0.5 });
        let penalty = json!({ "name": "quadratic", "beta": 2, "halved": false });
        let mut session = one_run(json!({}), with(&published("sqs", false), changes), penalty);
        let (ones, scan) = (activity_after(&mut session, 0), Plain::of(&mut session));
        assert_eq!(ones, support(&mut session));
        let k = scan.forward(&mut session, &ones);
        let gradient = scan.back(&mut session, |i| 1.0 - scan.g[i] / (k[i] + scan.n[i]));
        let counts = if curvature == "approximate" { &k } else { &scan.g };
        let denominator = scan.back(&mut session, |i| k[i] / counts[i].max(0.5));
        let step = |j: usize| {
            let (difference, neighbours) = differences(&ones, j);
            // Equations 21 and 22, with β = 2.
            ones[j] * (1.0 - (gradient[j] + 4.0 * difference) / (denominator[j] + 8.0 * neighbours)).max(0.0)
        };
        let expected: Vec<f32> = (0..ones.len()).map(step).collect();
        assert!(relative_error(&activity_after(&mut session, 1), &expected, 1.0) < 1e-5, "{curvature}");
    }
}

#[test]
fn undamped_one_step_late_is_greens_update_until_it_diverges() {
    let penalty = |strength: f64| json!({ "name": "quadratic", "strength": strength });
    let mut session = one_run(json!({}), published("osl", false), penalty(0.01));
    let (before, scan) = (activity_after(&mut session, 3), Plain::of(&mut session));
    let beta = json!(session.step("r", 0).unwrap())["settings"]["beta"].as_f64().unwrap() as f32;
    let trues = scan.forward(&mut session, &before);
    let back = scan.back(&mut session, |i| scan.g[i] / (trues[i] + scan.n[i]));
    let sensitivity = scan.back(&mut session, |_| 1.0);
    let update = |j: usize| before[j] * back[j] / (sensitivity[j] + beta * differences(&before, j).0);
    let expected: Vec<f32> =
        (0..before.len()).map(|j| if before[j] > 0.0 { update(j) } else { 0.0 }).collect();
    assert!(relative_error(&activity_after(&mut session, 1), &expected, 1.0) < 1e-5);

    for (algorithm, diverges) in [(published("osl", false), true), (json!({ "name": "osl" }), false)] {
        let mut session = one_run(json!({}), algorithm, penalty(2.0));
        assert_eq!(session.step("r", 100).unwrap().stopped.is_some(), diverges);
    }
}

#[test]
fn a_printed_form_that_fails_stops_with_its_reason_and_its_last_image() {
    let sparse = json!({ "acquisition": { "counts": 200, "true_to_background": null } });
    let strong = json!({ "name": "quadratic", "strength": 2 });
    let cases = [
        (json!({}), published("osl", false), strong.clone(), "denominator"),
        (tof(), published("mlaa", false), strong, "denominator"),
        (
            sparse.clone(),
            with(&published("os-sps", false), json!({ "subsets": 24 })),
            Value::Null,
            "overshot",
        ),
        (sparse, published("sps", false), Value::Null, "no background"),
        (json!({}), published("os-sps", true), Value::Null, "misprint"),
        (json!({}), published("ls-tv", true), Value::Null, "misprint"),
    ];
    for (scan, algorithm, penalty, reason) in cases {
        let mut session = one_run(scan, algorithm.clone(), penalty);
        let mut before = activity_after(&mut session, 0);
        let stopped = (0..2000).find_map(|_| {
            before = array(&mut session, "activity", Some("r"));
            session.substep("r").unwrap().stopped
        });
        assert!(stopped.as_ref().is_some_and(|text| text.contains(reason)), "{algorithm}: {stopped:?}");
        let last = array(&mut session, "activity", Some("r"));
        assert!(last.iter().all(|value| value.is_finite()) && sum(&last) > 0.0, "{algorithm}");
        // LS-TV keeps the inner iterations that went well.
        assert!(last == before || algorithm["name"] == "ls-tv", "{algorithm}");
    }
}

#[test]
fn every_method_runs_as_published_and_nears_the_truth() {
    let catalogue = json!(petlab::catalogue());
    for entry in
        catalogue["algorithms"].as_array().unwrap().iter().filter(|entry| !entry["published"].is_null())
    {
        let name = entry["name"].as_str().unwrap();
        let penalty = match entry["suggested_penalty"].as_str() {
            Some("quadratic") => with(&entry["published"]["penalty"], json!({ "name": "quadratic" })),
            _ => Value::Null,
        };
        let mut session = one_run(tof(), published(name, false), penalty.clone());
        let status = session.step("r", if name == "misalignment" { 2 } else { 30 }).unwrap();
        let errors = column(&session.history("r").unwrap(), "nrmse");
        let least = errors[1..].iter().copied().fold(f64::INFINITY, f64::min);
        println!(
            "{name}: NRMSE {:.3} to {:.3}, least {least:.3}; {:?}",
            errors[0], status.metrics["nrmse"], status.stopped
        );
        assert!(
            least < 0.35 && status.stopped.is_none_or(|reason| reason.starts_with("Converged")),
            "{name}"
        );
        one_run(tof(), published(name, true), penalty).step("r", 1).unwrap();
    }
}

#[test]
fn the_whole_square_is_the_halved_one_at_twice_the_weight() {
    let image = |penalty: Value| {
        let penalty = with(&json!({ "name": "quadratic" }), penalty);
        activity_after(&mut one_run(json!({}), json!({ "name": "sqs" }), penalty), 5)
    };
    assert_eq!(image(json!({ "beta": 2, "halved": false })), image(json!({ "beta": 4 })));
    assert_eq!(image(json!({ "strength": 0.1, "halved": false })), image(json!({ "strength": 0.1 })));
}

#[test]
fn a_run_reports_the_scales_that_its_penalty_resolved() {
    for (name, scale) in [("huber", "delta"), ("log-cosh", "rho"), ("pls", "eta"), ("bowsher", "keep")] {
        let status =
            one_run(json!({}), json!({ "name": "sqs" }), json!({ "name": name })).step("r", 0).unwrap();
        assert!(json!(status)["settings"][scale].as_f64().is_some_and(|value| value > 0.0), "{name}");
    }
}

#[test]
fn any_number_of_pairs_finds_the_same_minimum_and_more_get_there_sooner() {
    let objectives = [1, 5, 20].map(|pairs| {
        let algorithm = json!({ "name": "lbfgsb", "pairs": pairs });
        let mut session = one_run(json!({}), algorithm, json!({ "name": "quadratic", "strength": 0.01 }));
        [25, 600].map(|iterations| session.step("r", iterations).unwrap().metrics["objective"])
    });
    assert!(objectives[2][0] < objectives[1][0] && objectives[1][0] < objectives[0][0], "{objectives:?}");
    assert!(objectives.iter().all(|own| (own[1] / objectives[1][1] - 1.0).abs() < 1e-5), "{objectives:?}");
}

#[test]
fn inner_iterations_reach_the_same_minimum_in_fewer_outer_ones() {
    for name in ["ls-tv", "poisson-tv"] {
        let objective = |inner: usize, iterations: usize| {
            let mut session =
                one_run(json!({}), json!({ "name": name, "inner_iterations": inner }), Value::Null);
            session.step("r", iterations).unwrap().metrics["objective"]
        };
        let minimum = objective(1, 600);
        assert!((objective(10, 80) / minimum - 1.0).abs() < 2e-3, "{name}");
        assert!(objective(10, 5) - minimum < 0.5 * (objective(1, 5) - minimum), "{name}");
    }
}

#[test]
fn admm_shows_its_step_ratios_and_takes_them_back() {
    let with_ratios = |ratios: Value| {
        let mut session = one_run(tof(), with(&json!({ "name": "admm-saa" }), ratios), Value::Null);
        let image = activity_after(&mut session, 20);
        (image, json!(session.step("r", 0).unwrap())["settings"].clone())
    };
    let (usual, shown) = with_ratios(json!({}));
    let names = ["step_ratio_activity", "step_ratio_attenuation"];
    let (again, _) = with_ratios(json!({ names[0]: shown[names[0]], names[1]: shown[names[1]] }));
    assert!(relative_error(&again, &usual, 1.0) < 1e-5);
    for name in names {
        let tenfold = 10.0 * shown[name].as_f64().unwrap();
        let (other, shown) = with_ratios(json!({ name: tenfold }));
        assert!(relative_error(&other, &usual, 1.0) > 1e-2 && shown[name] == tenfold, "{name}");
    }
}

#[test]
fn spline_coefficients_and_voxels_have_the_same_minimum() {
    let [voxels, coefficients] = ["voxels", "coefficients"].map(|unknowns| {
        let algorithm = json!({ "name": "misalignment", "unknowns": unknowns, "first_iterations": 150 });
        let mut session = one_run(tof(), algorithm, json!({ "name": "quadratic", "strength": 0.1 }));
        activity_after(&mut session, 0)
    });
    assert!(voxels != coefficients && relative_error(&coefficients, &voxels, 1.0) < 0.01);
}

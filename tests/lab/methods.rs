//! What each paper claims for its method.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn nusqs_and_momentum_lead_after_one_pass() {
    let entry = |label: &str, name: &str, momentum: f64| {
        json!({
            "label": label,
            "algorithm": { "name": name, "subsets": 8, "momentum": momentum },
            "penalty": { "name": "quadratic", "strength": 0.03 },
        })
    };
    let runs = [
        entry("sqs", "sqs", 0.0),
        entry("de-pierro", "de-pierro", 0.0),
        entry("nusqs", "nusqs", 0.0),
        entry("momentum", "nusqs", 0.5),
    ];
    let mut session = open(&json!({
        "scanner": { "tof": {} },
        "acquisition": { "counts": 4e6, "true_to_background": 1.23 },
        "convergence": true,
        "runs": runs,
    }));
    let [sqs, _, nusqs, momentum] = ["sqs", "de-pierro", "nusqs", "momentum"].map(|label| {
        let figures = session.step(label, 1).unwrap().metrics;
        let regions =
            figures.iter().filter(|(name, _)| name.starts_with("recovery:") && !name.contains("background"));
        let ratios: Vec<f64> = regions.map(|(_, &ratio)| ratio).collect();
        let [least, most] = [f64::min, f64::max].map(|pick| ratios.iter().copied().reduce(pick).unwrap());
        println!(
            "{label}: NRMSD {:.3}, recovery ratios {least:.2} to {most:.2}, spread {:.2}",
            figures["nrmsd"],
            most - least
        );
        figures["nrmsd"]
    });
    assert!(momentum < nusqs && nusqs < sqs);
}

/// The disc of the thesis's section 4.4.1. Both surroundings share one calibration and background.
fn lesion_disc(surroundings: &str, penalty: Value) -> petlab::Session {
    let trues = if surroundings == "hot" { 5.0 } else { 1.0 };
    open(&json!({
        "phantom": { "preset": format!("lesion-disc-{surroundings}") },
        "scanner": { "preset": "discovery-ste-2d", "views": 140, "psf_fwhm_mm": 5.2 },
        "acquisition": { "counts": (9.0 + trues) * 1e5, "true_to_background": trues / 9.0, "noise": false },
        "runs": [{ "label": "pls", "algorithm": { "name": "lbfgsb-pc" }, "penalty": penalty, "perturbation": true }],
    }))
}

#[test]
fn kappa_evens_out_the_contrast_of_a_lesion() {
    const BETA: f64 = 0.2;
    // As in the thesis, ε and η are an eighth and a quarter of the lesion's contrast in the two images.
    let pls = |beta: f64, kappa: bool| json!({ "name": "pls", "beta": beta, "kappa": kappa, "epsilon": 0.25, "eta": 350 });
    let recovery =
        |session: &mut petlab::Session| 100.0 * session.step("pls", 100).unwrap().metrics["response:lesion"];
    let mut weighted = ["hot", "cold"].map(|surroundings| lesion_disc(surroundings, pls(BETA, true)));
    let central = f64::from(array(&mut weighted[0], "kappa", Some("pls"))[111 * 111 / 2]);
    let [hot, cold] = weighted.each_mut().map(recovery);
    // The hot disc is the reference: at its centre the strength is the same with and without κ̂.
    let beta = BETA * central * central;
    let [plain_hot, plain_cold] =
        ["hot", "cold"].map(|surroundings| recovery(&mut lesion_disc(surroundings, pls(beta, false))));
    println!(
        "contrast recovery, hot/cold: {hot:.1}/{cold:.1} with kappa, {plain_hot:.1}/{plain_cold:.1} without"
    );
    assert!((hot - cold).abs() <= 3.0 && (plain_hot - plain_cold).abs() >= 8.0);
}

#[test]
fn total_variation_beats_mlem_at_its_best() {
    let runs = ["mlem", "poisson-tv", "ls-tv"].map(|name| run(name, &Value::Null));
    let mut session =
        open(&json!({ "phantom": { "preset": "brain" }, "acquisition": { "counts": 5e5 }, "runs": runs }));
    session.step("mlem", 80).unwrap();
    let errors = column(&session.history("mlem").unwrap(), "mse");
    let best = errors.iter().copied().fold(f64::INFINITY, f64::min);
    let [poisson, least_squares] =
        ["poisson-tv", "ls-tv"].map(|label| last(&finish(&mut session, label), "mse"));
    println!(
        "brain, mean squared error: best MLEM {best:.4}, Poisson-TV {poisson:.4}, LS-TV {least_squares:.4}"
    );
    assert!(best < errors[80] && poisson < best && least_squares < best);
}

#[test]
fn the_stopping_rule_ends_a_run_and_says_so() {
    let runs = [json!({ "algorithm": { "name": "poisson-tv", "tolerance": 1e-3 } })];
    let mut session = open(&with(&small(), json!({ "runs": runs })));
    let status = session.step("poisson-tv", 1000).unwrap();
    let changes = column(&session.history("poisson-tv").unwrap(), "change");
    assert!(status.stopped.unwrap().contains("tolerance"));
    assert!(
        changes[status.iteration - 2..].iter().all(|&change| change < 1e-3)
            && changes[status.iteration - 3] >= 1e-3
    );
}

#[test]
fn the_multiplier_on_the_data_drives_the_fit_into_the_noise() {
    let runs = [false, true].map(
        |on| json!({ "label": on.to_string(), "algorithm": { "name": "ls-tv", "data_multiplier": on } }),
    );
    let mut session = open(&with(&small(), json!({ "runs": runs })));
    let [off, on] = ["false", "true"].map(|label| {
        let variation = session.step(label, 400).unwrap().metrics["tv"];
        (
            variation,
            array(&mut session, "residual", Some(label)).iter().map(|value| value * value).sum::<f32>(),
        )
    });
    assert!(on.0 > off.0 && on.1 < off.1, "{on:?} {off:?}");
}

#[test]
fn mlem_keeps_the_total_count_and_osem_with_one_subset_is_mlem() {
    let runs = [run("mlem", &Value::Null), json!({ "algorithm": { "name": "osem", "subsets": 1 } })];
    let mut session =
        open(&with(&small(), json!({ "acquisition": { "true_to_background": null }, "runs": runs })));
    let [mlem, osem] = ["mlem", "osem"].map(|label| {
        assert_eq!(session.step(label, 5).unwrap().projections, 11.0);
        array(&mut session, "activity", Some(label))
    });
    assert_eq!(mlem, osem);
    assert!(sum(&array_of_residuals(&mut session, &mlem)).abs() < 1e-5 * session.summary().prompts);
}

fn array_of_residuals(session: &mut petlab::Session, image: &[f32]) -> Vec<f32> {
    let [prompts, factors] = ["prompts", "factors"].map(|name| array(session, name, None));
    let projection = session.project(image).unwrap().values;
    (0..prompts.len()).map(|bin| factors[bin] * projection[bin] - prompts[bin]).collect()
}

#[test]
fn fbp_returns_a_flat_disc_in_its_own_units() {
    let scanners = [
        json!({}),
        json!({ "views": 77, "radial_bins": 150, "radial_mm": 2.9, "centre_bin": 70.25, "first_view_deg": 31 }),
        json!({ "tof": {} }),
        json!({ "preset": "discovery-ste-2d", "gap_every": 9 }),
        json!({ "preset": "teaching-ring" }),
    ];
    for scanner in scanners {
        let disc = json!({ "kind": "ellipse", "name": "disc", "centre_mm": [30, -20], "size_mm": [160, 160], "activity": 7 });
        let core = json!({ "kind": "ellipse", "name": "core", "centre_mm": [30, -20], "size_mm": [110, 110], "depth_mm": 100 });
        let mut session = open(&json!({
            "scanner": scanner,
            "phantom": { "shapes": [disc] },
            "regions": [core],
            "acquisition": { "noise": false, "true_to_background": 1 },
            "runs": [run("fbp", &Value::Null)],
        }));
        let figures = session.step("fbp", 5).unwrap().metrics;
        assert!(
            (figures["mean:core"] / 7.0 - 1.0).abs() < 0.01 && figures["deviation:core"] < 0.07,
            "{scanner}: {figures:?}"
        );
        assert_eq!(figures["iteration"], 1.0);
    }
}

#[test]
fn a_post_filter_smooths_and_keeps_the_total() {
    let filtered =
        with(&run("mlem", &Value::Null), json!({ "label": "filtered", "post_filter_fwhm_mm": 20 }));
    let mut session = open(&with(&small(), json!({ "runs": [run("mlem", &Value::Null), filtered] })));
    let [plain, smooth] = ["mlem", "filtered"].map(|label| {
        (session.step(label, 30).unwrap().metrics["tv"], sum(&array(&mut session, "activity", Some(label))))
    });
    assert!(smooth.0 < 0.7 * plain.0 && (smooth.1 / plain.1 - 1.0).abs() < 0.01, "{plain:?} {smooth:?}");
}

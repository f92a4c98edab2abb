//! Activity and attenuation from TOF data alone, against the figures of Ren et al.

use petlab::Session;
use serde_json::{Value, json};

use crate::shared_data::shared_data;
use crate::support::*;

fn tvsaa() -> Value {
    json!({ "algorithm": { "name": "admm-saa", "tv_activity": 1, "tv_attenuation": 1 } })
}

/// The paper's phantom and geometry.
fn paper(acquisition: Value, runs: Value) -> Session {
    paper_with("joseph", acquisition, runs)
}

fn paper_with(projector: &str, acquisition: Value, runs: Value) -> Session {
    let file = |layer: &str| json!({ "file": format!("UWDRO1_slice40_{layer}.npy"), "crop": [[40, 216], [40, 216]] });
    let document = json!({
        "grid": { "shape": [176, 176], "voxel_mm": [1.7045, 1.7045] },
        "scanner": { "projector": projector, "views": 176, "radial_bins": 176, "radial_mm": 1.7045, "tof": { "bins": 17, "bin_mm": 22.5, "fwhm_ps": 300 } },
        "phantom": { "activity": file("activity"), "attenuation": file("attenuation") },
        "acquisition": acquisition,
        "runs": runs,
    });
    open_in(shared_data("phantom"), &document)
}

#[test]
#[ignore = "needs the public test data"]
fn the_first_iterations_match_the_authors_log() {
    let run =
        with(&tvsaa(), json!({ "iterations": 3, "algorithm": { "alternations": 100, "newton_steps": 10 } }));
    let mut session = paper(json!({ "counts": 4e6, "noise": false }), json!([run]));
    let errors = column(&finish(&mut session, "admm-saa"), "nrmse");
    println!("ADMM-TVSAA, iterations 1 to 3: {:.3?}", &errors[1..]);
    assert!(
        errors[1..].iter().zip([0.761, 0.513, 0.430]).all(|(ours, theirs)| (ours - theirs).abs() <= 0.02)
    );
}

#[test]
#[ignore = "needs the public test data"]
fn with_exact_lengths_the_attenuation_follows_the_authors_log() {
    let noiseless = json!({ "counts": 4e6, "noise": false });
    let mut session = paper_with("siddon", noiseless, json!([tvsaa()]));
    let errors = column(&finish(&mut session, "admm-saa"), "attenuation_nrmse");
    for (iteration, theirs) in [(50, 0.2124), (100, 0.1548), (200, 0.0701)] {
        println!(
            "ADMM-TVSAA with Siddon, attenuation at {iteration}: {:.4} against {theirs}",
            errors[iteration]
        );
        assert!((errors[iteration] - theirs).abs() <= 0.005);
    }
}

#[test]
#[ignore = "needs the public test data"]
fn noiseless_data_converge_within_the_constraints() {
    let mut session = paper(json!({ "counts": 4e6, "noise": false }), json!([tvsaa()]));
    let total = sum(&array(&mut session, "truth", None));
    for _ in 0..500 {
        session.step("admm-saa", 1).unwrap();
        assert!((sum(&array(&mut session, "activity", Some("admm-saa"))) / total - 1.0).abs() < 1e-5);
    }
    let history = session.history("admm-saa").unwrap();
    let (errors, bounds) = (
        column(&history, "nrmse"),
        ["tv_over_bound", "attenuation_tv_over_bound"].map(|name| last(&history, name)),
    );
    let attenuation = last(&history, "attenuation_nrmse");
    println!(
        "ADMM-TVSAA: {:.3} at 100, {:.4} at 500 (attenuation {attenuation:.3}); TV over bounds {bounds:.4?}",
        errors[100], errors[500]
    );
    assert!(errors[100] <= 0.10 && errors[500] <= 0.025 && bounds.iter().all(|&ratio| ratio <= 1.01));
}

#[test]
#[ignore = "needs the public test data"]
fn noisy_data_favour_the_bounds_over_mlaa() {
    let mut session = paper(json!({ "counts": 4e6 }), json!([tvsaa(), run("mlaa", &Value::Null)]));
    let [admm, mlaa] = ["admm-saa", "mlaa"].map(|label| session.step(label, 200).unwrap().metrics["nrmse"]);
    println!("4e6 counts, iteration 200: ADMM-TVSAA {admm:.3}, MLAA {mlaa:.3}");
    assert!(admm < mlaa);
}

#[test]
fn scaling_the_data_only_scales_the_activity() {
    let results = [1.0, 1e3].map(|scale| {
        let scan = json!({ "phantom": { "activity_scale": scale }, "acquisition": { "counts": 1e5 * scale, "noise": false } });
        let runs = json!({ "runs": [tvsaa(), run("mlaa", &Value::Null)] });
        let mut session = open(&[tof(), scan, runs].into_iter().fold(small(), |base, more| with(&base, more)));
        ["admm-saa", "mlaa"].map(|label| {
            session.step(label, 40).unwrap();
            ["activity", "attenuation"].map(|name| array(&mut session, name, Some(label)))
        })
    });
    for (plain, scaled) in results[0].iter().zip(&results[1]) {
        assert!(
            relative_error(&scaled[0], &plain[0], 1e3) < 1e-3
                && relative_error(&scaled[1], &plain[1], 1.0) < 1e-3
        );
    }
}

#[test]
fn joint_methods_cope_with_background_and_explain_cross_talk() {
    let runs = [
        tvsaa(),
        run("mlaa", &Value::Null),
        with(&run("mlaa", &json!({ "name": "huber" })), json!({ "label": "p-mlaa" })),
    ];
    let document = with(&small(), json!({ "acquisition": { "counts": 2e7 }, "runs": runs }));
    let (mut timed, mut plain) = (open(&with(&document, tof())), open(&document));
    for label in ["admm-saa", "mlaa", "p-mlaa"] {
        let [timed, plain] = [&mut timed, &mut plain].map(|session| session.step(label, 400).unwrap());
        println!("{label}: {:.3} with TOF, {:.3} without", timed.metrics["nrmse"], plain.metrics["nrmse"]);
        assert!(timed.metrics["nrmse"] < 0.15 && timed.metrics["nrmse"] < 0.5 * plain.metrics["nrmse"]);
        assert!(timed.notes.is_empty() && plain.notes[0].contains("cross-talk"));
    }
}

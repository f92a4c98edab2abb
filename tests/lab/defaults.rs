//! Untouched solvers give good images, whatever the phantom, the counts and the units.

use serde_json::{Value, json};

use crate::support::*;

const JOINT: [&str; 3] = ["mlaa", "admm-saa", "misalignment"];

/// Every single-image solver with no setting at all, and again with a bare penalty if it takes one.
fn untouched() -> (Vec<String>, Vec<Value>) {
    let catalogue = json!(petlab::catalogue());
    let mut runs = Vec::new();
    for entry in catalogue["algorithms"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| !JOINT.iter().any(|name| entry["name"] == *name))
    {
        let name = entry["name"].as_str().unwrap();
        runs.push(with(&run(name, &Value::Null), json!({ "label": name })));
        if entry["suggested_penalty"] == "quadratic" {
            runs.push(with(
                &run(name, &json!({ "name": "quadratic" })),
                json!({ "label": format!("{name} penalised") }),
            ));
        }
    }
    (runs.iter().map(|run| run["label"].as_str().unwrap().to_owned()).collect(), runs)
}

fn scribble() -> Value {
    json!({ "shapes": [
        { "kind": "stroke", "points_mm": [[-120, -40], [-30, 90], [40, -100], [130, 30]], "width_mm": 45, "tissue": "soft-tissue" },
        { "kind": "polygon", "points_mm": [[20, 60], [110, 80], [50, 140]], "tissue": "bone", "activity": 2.5 },
        { "kind": "ellipse", "centre_mm": [-70, -90], "size_mm": [30, 22], "tissue": "lesion" },
    ] })
}

/// "Good" is measured against an oracle: MLEM stopped at the iteration of least error, which only the truth can tell.
#[test]
fn every_solver_comes_near_the_best_mlem_image() {
    let presets =
        names("phantoms").into_iter().filter(|name| name != "blank").map(|name| json!({ "preset": name }));
    let (labels, mut runs) = untouched();
    runs.push(json!({ "label": "oracle", "iterations": 100, "algorithm": { "name": "mlem" } }));
    let mut worst = std::collections::BTreeMap::<&str, f64>::new();
    for (index, phantom) in presets.chain([scribble()]).enumerate() {
        for (level, counts) in [1e4, 1e6, 1e9].into_iter().enumerate() {
            // Each phantom meets three of the four kinds of scan, and each count level all four.
            let kind = (index + level) % 4;
            let mut session = open(&json!({
                "grid": { "shape": [48, 48] },
                "scanner": if kind & 1 == 1 { tof()["scanner"].clone() } else { json!({}) },
                "phantom": phantom,
                "acquisition": { "counts": counts, "true_to_background": (kind & 2 == 2).then_some(1.5) },
                "runs": runs,
            }));
            let best = column(&finish(&mut session, "oracle"), "nrmse").into_iter().fold(1.0, f64::min);
            for label in &labels {
                let error = last(&finish(&mut session, label), "nrmse");
                let excess = worst.entry(label).or_default();
                *excess = excess.max(error - best);
                if error > best + 0.2 {
                    println!("{label} on {phantom}, {counts}, kind {kind}: {error:.3} against {best:.3}");
                }
            }
        }
    }
    println!("greatest excess in NRMSE over the best MLEM image: {worst:.2?}");
    // FBP interpolates, so it cannot return a skull one voxel thick as the simulation's own projector can.
    assert!(worst.remove("fbp").unwrap() <= 0.25 && worst.values().all(|&excess| excess <= 0.2));
}

#[test]
fn multiplying_the_phantom_only_multiplies_the_result() {
    let (mut labels, mut runs) = untouched();
    for (name, algorithm) in
        names("penalties").iter().zip(["sps", "nusqs", "bsrem", "svrg", "osl", "lbfgsb-pc", "sqs"])
    {
        labels.push(format!("{name} weighted"));
        runs.push(with(
            &run(algorithm, &json!({ "name": name, "kappa": true })),
            json!({ "label": labels.last() }),
        ));
    }
    // Noiseless, since rounding may tip a Poisson sample to the next count.
    let mut sessions = [1.0, 1e4, 1e-4].map(|scale| {
        open(&with(&small(), json!({ "phantom": { "activity_scale": scale }, "acquisition": { "noise": false }, "runs": runs })))
    });
    for label in &labels {
        let [plain, large, tiny] = sessions.each_mut().map(|session| {
            session.step(label, 8).unwrap();
            array(session, "activity", Some(label))
        });
        let errors = [relative_error(&large, &plain, 1e4), relative_error(&tiny, &plain, 1e-4)];
        assert!(errors.iter().all(|&error| error < 1e-3), "{label}: {errors:?}");
    }
}

#[test]
fn every_solver_and_penalty_works_in_three_dimensions() {
    let (mut labels, mut runs) = untouched();
    for name in names("penalties") {
        runs.push(with(&run("lbfgsb-pc", &json!({ "name": name, "kappa": true })), json!({ "label": name })));
        labels.push(name);
    }
    let mut session = open(&json!({
        "grid": { "shape": [7, 24, 24], "voxel_mm": [20, 16, 16] },
        "scanner": { "rings": 4, "ring_spacing_mm": 40, "radius_mm": 400, "views": 32 },
        "acquisition": { "counts": 2e7, "true_to_background": 3 },
        "runs": runs,
    }));
    for label in &labels {
        let error = last(&finish(&mut session, label), "nrmse");
        assert!(error < 0.35, "{label}: {error}");
        assert_eq!(session.image(label).unwrap().shape, [7, 24, 24]);
    }
}

#[test]
fn nothing_to_reconstruct_gives_zeros_and_a_reason() {
    let runs: Vec<Value> = names("algorithms").iter().map(|name| run(name, &Value::Null)).collect();
    for nothing in [json!({ "phantom": { "preset": "blank" } }), json!({ "acquisition": { "counts": 0 } })] {
        let mut session = open(&with(&with(&small(), nothing), json!({ "runs": runs })));
        assert!(session.summary().warnings[0].contains("no counts"));
        for label in names("algorithms") {
            assert!(session.step(&label, 3).unwrap().stopped.unwrap().contains("no counts"));
            assert!(session.image(&label).unwrap().values.iter().all(|&value| value == 0.0));
        }
    }
}

//! Simulated scans, and the same scans given back as data.

use petlab::files;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn the_mean_is_factors_times_projection_plus_background() {
    let scan = json!({ "noise": false, "counts": 3e5, "true_to_background": 2, "scatter_fraction": 0.5, "efficiency_spread": 0.1 });
    let mut session = open(&with(&with(&small(), tof()), json!({ "acquisition": scan })));
    let [truth, prompts, background, factors] =
        ["truth", "prompts", "background", "factors"].map(|name| array(&mut session, name, None));
    let projection = session.project(&truth).unwrap().values;
    let mean: Vec<f32> =
        (0..prompts.len()).map(|bin| factors[bin] * projection[bin] + background[bin]).collect();
    assert!(relative_error(&prompts, &mean, 1.0) < 1e-6);
    assert!((sum(&prompts) / 3e5 - 1.0).abs() < 1e-5 && (sum(&background) / 1e5 - 1.0).abs() < 1e-5);
}

#[test]
fn a_simulation_with_the_other_projector_cannot_be_fitted_exactly() {
    let scan = |scanner: &str, simulation: Option<&str>| {
        let mut session = open(&with(
            &small(),
            json!({
                "scanner": { "projector": scanner },
                "acquisition": { "noise": false, "projector": simulation },
                "runs": [run("lbfgsb-pc", &Value::Null)],
            }),
        ));
        let misfit = session.step("lbfgsb-pc", 100).unwrap().metrics["objective"];
        (array(&mut session, "prompts", None), misfit)
    };
    for (one, other) in [("joseph", "siddon"), ("siddon", "joseph")] {
        let (crime, honest) = (scan(one, None), scan(other, Some(one)));
        assert_eq!(crime.0, honest.0, "the same counts, whichever projector the runs have");
        assert!(honest.1 > 20.0 * crime.1, "{} against {}", honest.1, crime.1);
    }
}

#[test]
fn a_water_disc_attenuates_by_its_diameter() {
    let disc =
        json!({ "kind": "ellipse", "size_mm": [200, 200], "activity": 1, "attenuation_per_cm": 0.096 });
    let mut session =
        open(&json!({ "scanner": { "radial_bins": 129, "radial_mm": 3 }, "phantom": { "shapes": [disc] } }));
    for view in array(&mut session, "factors", None).chunks(129) {
        assert!((f64::from(view[64] / view[0]) / (-0.096f64 * 20.0).exp() - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_finer_simulation_and_a_lower_dose_keep_the_units() {
    for change in [json!({ "oversample": 3 }), json!({ "dose": 0.1 })] {
        let document =
            with(&small(), json!({ "acquisition": { "counts": 1e7 }, "runs": [run("mlem", &Value::Null)] }));
        let mut session = open(&with(&document, json!({ "acquisition": change })));
        session.step("mlem", 50).unwrap();
        let [found, truth] = [("activity", Some("mlem")), ("truth", None)]
            .map(|(name, run)| sum(&array(&mut session, name, run)));
        let expected = 1e7 * change["dose"].as_f64().unwrap_or(1.0);
        assert!(
            (found / truth - 1.0).abs() < 0.02
                && (session.summary().prompts - expected).abs() < 5.0 * expected.sqrt()
        );
    }
}

#[test]
fn given_data_reconstruct_as_their_simulation_did_and_take_a_lesion() {
    let folder = scratch("given");
    let runs = json!([with(
        &run("lbfgsb-pc", &json!({ "name": "quadratic", "strength": 0.002 })),
        json!({ "label": "pc", "perturbation": true })
    )]);
    let mut simulated =
        open(&with(&with(&small(), tof()), json!({ "acquisition": { "counts": 1e7 }, "runs": runs })));
    let mut data = json!({});
    for name in ["prompts", "background", "factors"] {
        files::write(folder.join(format!("{name}.npy")), &simulated.array(name, None).unwrap().into())
            .unwrap();
        data[name] = json!(format!("{name}.npy"));
    }
    let geometry = json!({ "grid": { "shape": [32, 32], "voxel_mm": [12.5, 12.5] }, "scanner": { "views": 48, "radial_mm": 12.5 } });
    let document = with(&with(&geometry, tof()), json!({ "data": data, "runs": runs }));
    let mut given = open_in(&folder, &document);
    let [first, second] = [&mut simulated, &mut given].map(|session| {
        session.step("pc", 10).unwrap();
        array(session, "activity", Some("pc"))
    });
    assert_eq!(first, second);
    assert!(given.step("pc", 0).unwrap().notes[0].contains("no lesion"));

    let lesion = json!({ "kind": "rectangle", "name": "added", "centre_mm": [50, 25], "size_mm": [50, 50], "activity": 2 });
    let mut perturbed = open_in(&folder, &with(&document, json!({ "data": { "insert": [lesion] } })));
    let response = perturbed.step("pc", 40).unwrap().metrics["response:added"];
    assert!((0.9..1.05).contains(&response), "{response}");
    assert!((sum(&array(&mut perturbed, "perturbation", Some("pc"))) / (2.0 * 16.0) - 1.0).abs() < 0.05);
}

//! Reading experiment files, and refusing bad ones.

use petlab::{Experiment, NoFiles, Study};
use serde_json::{Value, json};

use crate::support::*;

fn refusal(bytes: &[u8]) -> String {
    Experiment::parse(bytes)
        .and_then(|experiment| Study::new(&experiment, &NoFiles).map(drop))
        .unwrap_err()
        .to_string()
}

#[test]
fn nonsense_is_refused_with_its_field_and_a_mend() {
    let runs = |algorithm: Value, penalty: Value| json!({ "runs": [{ "algorithm": algorithm, "penalty": penalty }] });
    let sps = |penalty: Value| runs(json!({ "name": "sps" }), penalty);
    let twice = json!({ "label": "a", "algorithm": { "name": "fbp" } });
    let cases = [
        (json!({ "aquisition": {} }), "aquisition", "Did you mean \"acquisition\"?"),
        (json!({ "scanner": { "tof": { "fwhm": 1 } } }), "scanner.tof.fwhm", "Did you mean \"fwhm_ps\"?"),
        (json!({ "scanner": { "views": -3 } }), "scanner.views", "Write a whole number"),
        (json!({ "scanner": { "views": 0 } }), "scanner.views", "from 1 to 4096"),
        (json!({ "grid": { "shape": [100_000, 100_000] } }), "grid.shape", "to 2048"),
        (json!({ "grid": { "shape": [64, 64] }, "scanner": { "preset": "mct" } }), "grid.shape", "[z, y, x]"),
        (json!({ "scanner": { "preset": "mmr", "span": 1, "tof": {} } }), "scanner", "Use fewer views"),
        (json!({ "acquisition": { "counts": "many" } }), "acquisition.counts", "Write a number"),
        (json!({ "acquisition": { "counts": -5 } }), "acquisition.counts", "out of range"),
        (json!({ "phantom": { "preset": "torax" } }), "phantom.preset", "Did you mean \"thorax\"?"),
        (json!({ "phantom": { "shapes": [{ "kind": "elipse" }] } }), "phantom.shapes[0].kind", "\"ellipse\""),
        (json!({ "phantom": { "activity": "gone.npy" } }), "gone.npy", "not found"),
        (json!({ "version": 2, "novelty": true }), "version", "newer petlab"),
        (json!({ "runs": [{}] }), "runs[0]", "no \"algorithm\""),
        (json!({ "runs": [twice, twice] }), "runs[1].label", "Rename"),
        (runs(json!("mlem"), Value::Null), "runs[0].algorithm", "{\"name\""),
        (runs(json!({ "name": "lbfgs-pc" }), Value::Null), "runs[0].algorithm.name", "\"lbfgsb-pc\""),
        (
            runs(json!({ "name": "osem", "subset": 4 }), Value::Null),
            "runs[0].algorithm.subset",
            "\"subsets\"",
        ),
        (
            runs(json!({ "name": "osem", "subsets": 500 }), Value::Null),
            "runs[0].algorithm.subsets",
            "at most 128",
        ),
        (runs(json!({ "name": "fbp", "momentum": 0.5 }), Value::Null), "runs[0].algorithm.momentum", "nusqs"),
        (runs(json!({ "name": "mlem" }), json!({ "name": "tv" })), "runs[0].penalty.name", "Use osl"),
        (sps(json!({ "name": "rdp" })), "runs[0].penalty.name", "paraboloid"),
        (sps(json!({ "name": "huber", "beta": 1, "strength": 1 })), "runs[0].penalty.beta", "Remove one"),
        (sps(json!({ "name": "huber", "beta": -1 })), "runs[0].penalty.beta", "out of range"),
        (
            json!({ "study": { "sweeps": [{ "field": "runs[3].iterations", "values": [1] }] } }),
            "study.sweeps[0].field",
            "no part",
        ),
        (json!({ "study": { "stop_at_m": 0.01 } }), "study.stop_at_m", "convergence"),
        (json!([1]), "experiment", "not a JSON object"),
    ];
    for (document, subject, mend) in cases {
        let message = refusal(document.to_string().as_bytes());
        assert!(
            message.starts_with(&format!("{subject}: ")) && message.contains(mend),
            "{document}: {message}"
        );
    }
    assert!(refusal(b"{\"version\": 1,}").contains("line 1"));
    assert!(refusal(b"{\"grid\": {}, \"Grid\": {}}").contains("given twice"));
    assert!(refusal(&b"[".repeat(100_000)).contains("not JSON"));
}

#[test]
fn files_read_the_same_as_people_save_them() {
    let text = "{\n\"title\": \"Größe\",\n\"runs\": [{\"label\": \"A\", \"iterations\": 20, \"algorithm\": {\"name\": \"osem\"}}]\n}\n";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let shouted = text.replace("runs", "Runs").replace("osem", "OSEM").replace("20", "2e1");
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        shouted.into(),
    ];
    for bytes in variants {
        assert_eq!(Experiment::parse(&bytes), Experiment::parse(text.as_bytes()));
    }
    assert_eq!(json!(Experiment::parse(text.as_bytes()).unwrap())["runs"][0]["label"], "A");
}

/// Stored experiments must keep their meaning. Never edit the fixture or these figures to make this pass.
#[test]
fn a_version_1_experiment_keeps_its_results() {
    let document: Value = serde_json::from_str(include_str!("../fixtures/experiment-v1.json")).unwrap();
    let mut session = open(&document);
    let errors: Vec<f64> =
        session.summary().runs.iter().map(|run| last(&finish(&mut session, &run.label), "nrmse")).collect();
    assert!((session.summary().prompts / 1_000_413.0 - 1.0).abs() < 1e-4);
    assert!(
        errors
            .iter()
            .zip([0.2004, 0.1315, 0.1778, 0.1461, 0.2587])
            .all(|(ours, stored)| (ours - stored).abs() < 1e-3)
    );
}

#[test]
fn every_example_runs() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        let mut session = open(&serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap());
        for run in session.summary().runs {
            assert!(session.step(&run.label, 1).unwrap().metrics["nrmse"].is_finite(), "{}", path.display());
        }
    }
}

#[test]
fn the_experiments_in_the_manual_run() {
    let pages = [include_str!("../../docs/experiment.md"), include_str!("../../docs/command-line.md")];
    let blocks: Vec<&str> = pages
        .iter()
        .flat_map(|page| page.split("```json\n").skip(1))
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(blocks.len() >= 3);
    for block in blocks {
        let mut study = Study::new(&Experiment::parse(block.as_bytes()).unwrap(), &NoFiles).unwrap();
        while study.advance().unwrap() {}
        assert!(study.report().cases.iter().all(|case| !case.runs.is_empty()), "{block}");
    }
}

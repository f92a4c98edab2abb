//! The `petlab` command.

use std::path::Path;
use std::process::{Command, Output};

use petlab::files;
use serde_json::{Value, json};

use crate::support::*;

fn petlab(folder: &Path, document: &Value, arguments: &str) -> Output {
    std::fs::write(folder.join("e.json"), document.to_string()).unwrap();
    Command::new(env!("CARGO_BIN_EXE_petlab"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

#[test]
fn run_writes_the_scan_and_each_run() {
    let folder = scratch("run");
    let runs = json!([
        { "label": "../up", "iterations": 4, "algorithm": { "name": "osem" } },
        { "iterations": 2, "algorithm": { "name": "mlaa" } },
    ]);
    let document = with(&with(&small(), tof()), json!({ "runs": runs }));
    assert!(petlab(&folder, &document, "run e.json --out out --threads 2").status.success());
    let shape = |name: &str| files::read(folder.join("out").join(name)).unwrap().shape();
    assert!(["prompts.npy", "background.npy", "factors.npy"].iter().all(|name| shape(name) == [48, 32, 9]));
    assert!(
        ["truth.npy", ".._up/activity.npy", "mlaa/attenuation.npy"]
            .iter()
            .all(|name| shape(name) == [32, 32])
    );
    let history = std::fs::read_to_string(folder.join("out/.._up/history.csv")).unwrap();
    assert!(history.starts_with("iteration,projections,objective,") && history.lines().count() == 5);
    assert!(!folder.join("up").exists());

    let study = with(&document, json!({ "study": { "realisations": 2 } }));
    assert!(petlab(&folder, &study, "run e.json --out study").status.success());
    assert!(
        ["study.csv", "case-0/mlaa/deviation.npy", "case-0/mlaa/spread.csv"]
            .iter()
            .all(|name| folder.join("study").join(name).exists())
    );
}

#[test]
fn project_and_backproject_are_transposes() {
    let (folder, document) = (scratch("project"), with(&small(), tof()));
    let geometry = json!({ "grid": document["grid"], "scanner": document["scanner"] });
    assert!(petlab(&folder, &document, "run e.json --out .").status.success());
    assert!(petlab(&folder, &geometry, "project e.json truth.npy --out forward.npy").status.success());
    assert!(petlab(&folder, &geometry, "backproject e.json prompts.npy --out back.npy").status.success());
    let dot = |names: [&str; 2]| {
        let [a, b] = names.map(|name| files::read(folder.join(name)).unwrap());
        a.values().iter().zip(b.values()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
    };
    assert!((dot(["forward.npy", "prompts.npy"]) / dot(["truth.npy", "back.npy"]) - 1.0).abs() < 1e-5);

    let mismatched = petlab(&folder, &geometry, "project e.json prompts.npy --out wrong.npy");
    assert!(
        mismatched.status.code() == Some(2)
            && String::from_utf8_lossy(&mismatched.stderr).contains("prompts.npy: Its shape")
    );
}

#[test]
fn bad_input_exits_with_status_2_and_one_message() {
    let folder = scratch("bad");
    for (arguments, named) in
        [("run e.json --out out", "scanner.veiws"), ("run gone.json --out out", "gone.json")]
    {
        let output = petlab(&folder, &json!({ "scanner": { "veiws": 3 } }), arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && message.lines().count() == 1 && message.contains(named),
            "{message}"
        );
    }
    assert!(!folder.join("out").exists());
}

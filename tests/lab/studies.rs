//! Sweeps and noise realisations.

use petlab::{NoFiles, Study};
use serde_json::{Value, json};

use crate::support::*;

fn complete(document: &Value) -> Study {
    let mut study = Study::new(&parse(document).unwrap(), &NoFiles).unwrap();
    let mut done = 0.0;
    while study.advance().unwrap() {
        assert!(study.fraction() >= done && study.fraction() < 1.0);
        done = study.fraction();
    }
    assert_eq!(study.fraction(), 1.0);
    study
}

#[test]
fn statistics_match_those_of_separate_runs() {
    let document = with(&small(), json!({ "runs": [{ "iterations": 6, "algorithm": { "name": "mlem" } }] }));
    let study = complete(&with(&document, json!({ "study": { "realisations": 4, "checkpoints": [2] } })));
    let (errors, images): (Vec<f64>, Vec<Vec<f32>>) = (1..=4)
        .map(|seed| {
            let mut session = open(&with(&document, json!({ "acquisition": { "seed": seed } })));
            (last(&finish(&mut session, "mlem"), "nrmse"), array(&mut session, "activity", Some("mlem")))
        })
        .unzip();
    let mean: Vec<f32> = (0..1024).map(|j| images.iter().map(|image| image[j]).sum::<f32>() / 4.0).collect();
    let deviation: Vec<f32> = (0..1024)
        .map(|j| (images.iter().map(|image| (image[j] - mean[j]).powi(2)).sum::<f32>() / 3.0).sqrt())
        .collect();
    let kept = |name: &str| study.array(0, "mlem", name).unwrap().values;
    assert!(
        relative_error(&kept("mean"), &mean, 1.0) < 1e-6
            && relative_error(&kept("deviation"), &deviation, 1.0) < 1e-4
    );
    assert_eq!(kept("activity"), images[0]);

    let run = &study.report().cases[0].runs[0];
    assert!((last(&run.mean, "nrmse") - errors.iter().sum::<f64>() / 4.0).abs() < 1e-12);
    assert!((last(&run.spread, "bias") - relative_error(&mean, &kept("truth"), 1.0)).abs() < 1e-6);
    assert_eq!(column(&run.spread, "iteration"), [2.0, 6.0]);
    let noise = column(&run.spread, "deviation");
    assert!(noise[0] < noise[1]);
}

#[test]
fn sweeps_multiply_and_runs_end_once_converged() {
    let sweeps = json!([
        { "name": "=counts", "fields": ["acquisition.counts", "acquisition.seed"], "values": [[1e5, 1], [1e6, 2]], "labels": ["low", "high"] },
        { "field": "runs[*].penalty.strength", "values": [0.01, 0.1, 1] },
    ]);
    let runs = [run("lbfgsb-pc", &json!({ "name": "quadratic" })), run("fbp", &Value::Null)];
    let spec = json!({ "sweeps": sweeps, "stop_at_m": 0.01, "metrics": ["m", "tv"], "realisations": 2 });
    let report =
        complete(&with(&small(), json!({ "convergence": true, "runs": runs, "study": spec }))).report();
    assert_eq!(
        report.cases.iter().map(|case| case.labels.join(" ")).collect::<Vec<_>>()[2..4],
        ["low 1", "high 0.01"]
    );
    let variations: Vec<f64> = report.cases[..3].iter().map(|case| last(&case.runs[0].mean, "tv")).collect();
    assert!(variations[0] > variations[1] && variations[1] > variations[2]);
    for run in report.cases.iter().map(|case| &case.runs[0]) {
        assert_eq!(run.mean.columns, ["iteration", "projections", "m", "tv"]);
        assert!(
            last(&run.mean, "m") <= 0.01
                && run.projections_to_converge.unwrap() <= 2.5 * run.mean.rows.len() as f64
        );
    }
    let table = report.to_csv();
    assert!(table.lines().count() == 13 && !table.contains(",=counts"));
}

fn used(study: &Study, run: usize, name: &str) -> Vec<f64> {
    study.report().cases.iter().map(|case| case.runs[run].settings[name].as_f64().unwrap()).collect()
}

fn over_counts(study: Value) -> Value {
    let runs = json!([
        { "algorithm": { "name": "osem" } },
        { "iterations": 3, "algorithm": { "name": "lbfgsb-pc" }, "penalty": { "name": "huber" } },
    ]);
    let sweeps = json!([{ "field": "acquisition.counts", "values": [2e3, 1e5, 1e8] }]);
    let study = with(&json!({ "sweeps": sweeps }), study);
    with(&small(), json!({ "acquisition": { "counts": 1e5 }, "runs": runs, "study": study }))
}

#[test]
fn held_automatic_values_are_those_of_the_unswept_experiment() {
    let (free, held) =
        (complete(&over_counts(json!({}))), complete(&over_counts(json!({ "hold_automatic": true }))));
    for (run, name) in [(0, "subsets"), (0, "iterations"), (1, "subsets"), (1, "strength"), (1, "delta")] {
        let own = used(&free, run, name);
        assert!(own[0] != own[2], "{name} follows the counts");
        assert_eq!(used(&held, run, name), [own[1]; 3], "{name}");
    }
    for label in ["osem", "lbfgsb-pc"] {
        assert_eq!(
            held.array(1, label, "activity").unwrap().values,
            free.array(1, label, "activity").unwrap().values
        );
    }

    // The values that it reports are those that made the image.
    let [subsets, iterations] = ["subsets", "iterations"].map(|name| used(&held, 0, name)[2]);
    let run = json!({ "iterations": iterations, "algorithm": { "name": "osem", "subsets": subsets } });
    let mut session = open(&with(&small(), json!({ "acquisition": { "counts": 1e8 }, "runs": [run] })));
    finish(&mut session, "osem");
    assert_eq!(
        array(&mut session, "activity", Some("osem")),
        held.array(2, "osem", "activity").unwrap().values
    );
    assert_eq!(held.report().cases[2].runs[0].automatic, ["iterations", "subsets"]);

    let table = free.report().to_csv();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let place = rows[0].iter().position(|&heading| heading == "used:strength").unwrap();
    assert_eq!([2, 4, 6].map(|row| rows[row][place].parse::<f64>().unwrap())[..], used(&free, 1, "strength"));
}

#[test]
fn holding_yields_to_what_is_swept() {
    let sweep = |field: &str, values: Value| {
        complete(&over_counts(
            json!({ "hold_automatic": true, "sweeps": [{ "field": field, "values": values }] }),
        ))
    };
    let subsets = sweep("runs[0].algorithm.subsets", json!([1, 8]));
    assert_eq!(used(&subsets, 0, "subsets"), [1.0, 8.0]);
    assert_eq!(used(&subsets, 0, "iterations")[0], used(&subsets, 0, "iterations")[1]);
    let betas = used(&sweep("runs[1].penalty.strength", json!([0.01, 0.1])), 1, "beta");
    assert!((betas[1] / betas[0] - 10.0).abs() < 1e-9);
    let by_beta = sweep("runs[1].penalty.beta", json!([2]));
    assert!(!by_beta.report().cases[0].runs[1].settings.contains_key("strength"));
    assert_eq!(used(&sweep("scanner.views", json!([2])), 0, "subsets"), [2.0]);
    let [huber, tv] = used(&sweep("runs[1].penalty.name", json!(["huber", "tv"])), 1, "strength")[..] else {
        panic!()
    };
    assert_ne!(huber, tv, "each penalty has a default of its own");
}

#[test]
fn kept_histories_are_those_behind_the_mean() {
    let spec = json!({ "realisations": 3, "keep_histories": true, "metrics": ["nrmse"] });
    let report = complete(&over_counts(spec)).report();
    let run = &report.cases[1].runs[1];
    let errors: Vec<f64> = run.histories.iter().map(|history| last(history, "nrmse")).collect();
    assert!(errors.len() == 3 && errors[0] != errors[1] && run.histories[0].columns == run.mean.columns);
    assert!((errors.iter().sum::<f64>() / 3.0 - last(&run.mean, "nrmse")).abs() < 1e-12);
}

/// Each table is the one that release 1.0.0 wrote for the study file beside it.
#[test]
fn released_study_files_give_their_numbers() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/studies-v1");
    let names = [
        "kappa-surroundings",
        "misalignment-anatomy",
        "quasi-newton-background",
        "quasi-newton-preconditioner",
        "tv-convergence",
    ];
    for name in names {
        let read = |extension| std::fs::read_to_string(folder.join(name).with_extension(extension)).unwrap();
        let table = complete(&serde_json::from_str(&read("json")).unwrap()).report().to_csv();
        let released = read("csv");
        assert_eq!(table.lines().count(), released.lines().count(), "{name}");
        for (row, old) in table.lines().zip(released.lines()) {
            assert!(row.starts_with(&format!("{old},")), "{name}:\n{row}\n{old}");
        }
    }
}

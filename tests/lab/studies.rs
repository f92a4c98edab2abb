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

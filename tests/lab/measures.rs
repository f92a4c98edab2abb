//! The figures that a history has on request.

use petlab::{History, NoFiles, Study};
use serde_json::{Value, json};

use crate::support::*;

const ALL: [&str; 5] = ["regional-ssim", "regional-error", "total-ratio", "kappa", "subsets"];

fn disc(measures: &[&str]) -> Value {
    let run = json!({
        "label": "r",
        "iterations": 2,
        "algorithm": { "name": "de-pierro", "subsets": 4 },
        "penalty": { "name": "quadratic", "kappa": true },
    });
    // Four voxels on the edge of an insert.
    let spot = json!({ "kind": "rectangle", "name": "spot", "centre_mm": [-64, -40], "size_mm": [16, 16] });
    let changes = json!({
        "grid": { "voxel_mm": [8, 8] },
        "phantom": { "preset": "disc" },
        "regions": [spot],
        "runs": [run],
        "measures": measures,
    });
    with(&small(), changes)
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn asking_for_measures_leaves_the_usual_columns_as_they_were() {
    let [usual, more] = [&[][..], &ALL].map(|measures| finish(&mut open(&disc(measures)), "r"));
    let is_new = |name: &String| !usual.columns.contains(name);
    assert!(usual.subsets.is_none() && is_new(&"ssim:spot".into()) && is_new(&"mse:spot".into()));
    for (place, name) in usual.columns.iter().enumerate() {
        let moved = more.columns.iter().position(|column| column == name).unwrap();
        assert_eq!(usual.rows[2][place], more.rows[2][moved], "{name}");
    }
}

#[test]
fn regional_measures_follow_the_papers_formulas() {
    let mut session = open(&disc(&ALL));
    let history = finish(&mut session, "r");
    let whole_truth = array(&mut session, "truth", None);
    let mut spot = |name: &str, run| {
        let image = array(&mut session, name, run);
        [10 * 32 + 7, 10 * 32 + 8, 11 * 32 + 7, 11 * 32 + 8].map(|voxel| f64::from(image[voxel]))
    };
    let (image, truth, kappa) = (spot("activity", Some("r")), spot("truth", None), spot("kappa", Some("r")));
    let errors = [0, 1, 2, 3].map(|at| image[at] - truth[at]);
    let moment = |a: [f64; 4], b: [f64; 4]| mean((0..4).map(|at| (a[at] - mean(a)) * (b[at] - mean(b))));
    let range = f64::from(whole_truth.iter().copied().fold(0.0, f32::max));
    let (c1, c2, x, y) = (1e-4 * range * range, 9e-4 * range * range, mean(image), mean(truth));
    let ssim = (2.0 * x * y + c1) * (2.0 * moment(image, truth) + c2)
        / ((x * x + y * y + c1) * (moment(image, image) + moment(truth, truth) + c2));
    let inserts = ["hot-soft", "hot-bone", "cold-soft", "cold-bone"];
    let squares: f64 = inserts.iter().map(|name| last(&history, &format!("ratio:{name}")).powi(2)).sum();
    let expected = [
        ("mean_error:spot", mean(errors)),
        ("absolute_error:spot", mean(errors.map(f64::abs))),
        ("mse:spot", mean(errors.map(|error| error * error))),
        ("ssim:spot", ssim),
        ("kappa:spot", mean(kappa)),
        ("total_ratio", squares.sqrt()),
    ];
    for (name, value) in expected {
        assert!(
            (last(&history, name) / value - 1.0).abs() < 1e-3,
            "{name}: {}, not {value}",
            last(&history, name)
        );
    }
}

#[test]
fn each_subset_has_a_row_of_the_image_as_it_then_was() {
    let mut session = open(&disc(&["subsets"]));
    let truth = array(&mut session, "truth", None);
    session.substep("r").unwrap();
    let first = relative_error(&array(&mut session, "activity", Some("r")), &truth, 1.0);
    let history = finish(&mut session, "r");
    let errors = |history: &History| column(history.subsets.as_ref().unwrap(), "nrmse");
    assert!((errors(&history)[1] - first).abs() < 1e-6);
    assert_eq!(errors(&history).into_iter().step_by(4).collect::<Vec<_>>(), column(&history, "nrmse"));

    let document = with(&disc(&["subsets"]), json!({ "study": { "realisations": 2, "metrics": ["nrmse"] } }));
    let mut study = Study::new(&parse(&document).unwrap(), &NoFiles).unwrap();
    while study.advance().unwrap() {}
    let run = &study.report().cases[0].runs[0];
    let second =
        errors(&finish(&mut open(&with(&disc(&["subsets"]), json!({ "acquisition": { "seed": 2 } }))), "r"));
    assert_eq!(run.mean.subsets.as_ref().unwrap().columns, ["sub_iteration", "projections", "nrmse"]);
    assert!((errors(&run.mean)[3] - (errors(&history)[3] + second[3]) / 2.0).abs() < 1e-12);
    assert!(
        (errors(&run.deviation)[3] - (errors(&history)[3] - second[3]).abs() / 2f64.sqrt()).abs() < 1e-12
    );
}

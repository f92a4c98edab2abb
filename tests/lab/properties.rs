//! Any experiment within the limits runs to finite, non-negative images, unless its settings are to blame.

use petlab::{Experiment, NoFiles, Result, Session};
use serde_json::{Map, Value, json};

use crate::support::*;

/// How the reasons begin for which a sound run may stop.
const ENDINGS: [&str; 3] = ["Done", "Converged", "There are no counts"];

/// A linear congruential generator, which is random enough to choose test cases.
struct Dice(u64);

impl Dice {
    fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.unit() * bound as f64) as usize
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.unit())
    }

    fn pick(&mut self, list: &Value) -> Value {
        list[self.below(list.as_array().unwrap().len())].clone()
    }

    /// Leaves out each field with this chance.
    fn thin(&mut self, chance: f64, mut object: Value) -> Value {
        object.as_object_mut().unwrap().retain(|_, _| self.unit() > chance);
        object
    }

    /// A method with some of its settings anywhere in their ranges. Counts stay small, to be quick.
    fn method(&mut self, entry: &Value) -> Value {
        let mut method = Map::from_iter([("name".into(), entry["name"].clone())]);
        for setting in entry["settings"].as_array().unwrap() {
            let [low, high] = [0, 1].map(|end| setting["range"][end].as_f64().unwrap_or(1.0));
            let value = match setting["kind"].as_str().unwrap() {
                "program" => continue,
                "flag" => json!(self.unit() < 0.5),
                "choice" => self.pick(&setting["choices"]),
                "integer" => json!((low + self.below(6) as f64).min(high)),
                _ => json!([low, high, self.between(low.max(1e-6 * high), high)][self.below(3)]),
            };
            if self.unit() < 0.25 {
                method.insert(setting["name"].as_str().unwrap().into(), value);
            }
        }
        method.into()
    }

    fn experiment(&mut self, catalogue: &Value) -> Value {
        let three_d = self.unit() < 0.25;
        let shape = [2 + self.below(4), 2 + self.below(18), 2 + self.below(18)];
        let voxel_mm = [0; 3].map(|_| self.between(3.0, 60.0));
        let scanner = json!({
            "views": 1 + self.below(24),
            "radial_bins": 1 + self.below(24),
            "radial_mm": self.between(2.0, 50.0),
            "first_view_deg": 360.0 * self.unit(),
            "psf_fwhm_mm": self.between(0.1, 50.0),
            "tof": { "bins": 1 + self.below(7), "bin_mm": self.between(5.0, 200.0), "fwhm_ps": self.between(20.0, 3000.0) },
            "rings": if three_d { 1 + self.below(4) } else { 1 },
        });
        let lesion = json!({
            "kind": "ellipse",
            "centre_mm": [200.0 * self.unit() - 100.0, 200.0 * self.unit() - 100.0],
            "size_mm": [self.between(0.5, 400.0), self.between(0.5, 400.0)],
            "tissue": self.pick(&catalogue["tissues"])["name"],
            "activity": self.between(1e-3, 1e3),
        });
        let phantom = json!({
            "preset": self.pick(&catalogue["phantoms"])["name"],
            "shapes": [lesion],
            "activity_scale": self.between(1e-8, 1e8),
            "mismatch": { "shift_mm": [20.0 * self.unit(), 0], "breathing": self.unit() },
        });
        let acquisition = json!({
            "counts": self.between(1.0, 1e13),
            "true_to_background": self.between(1e-3, 1e4),
            "scatter_fraction": self.unit(),
            "efficiency_spread": 0.5 * self.unit(),
            "noise": self.unit() < 0.5,
            "oversample": 1 + self.below(3),
            "dose": self.between(1e-3, 1.0),
        });
        let (algorithm, penalty) = (self.pick(&catalogue["algorithms"]), self.pick(&catalogue["penalties"]));
        let takes_penalty = algorithm["refusals"].get(penalty["name"].as_str().unwrap()).is_none();
        let finds_attenuation =
            ["mlaa", "admm-saa", "misalignment"].contains(&algorithm["name"].as_str().unwrap());
        let extras = json!({
            "penalty": takes_penalty.then(|| self.method(&penalty)),
            "post_filter_fwhm_mm": self.between(1.0, 50.0),
            "perturbation": true,
            "attenuation_correction": self.unit() < 0.7 || finds_attenuation,
        });
        let run = json!({ "label": "run", "algorithm": self.method(&algorithm) });
        let first = usize::from(!three_d);
        json!({
            "grid": { "shape": shape[first..], "voxel_mm": voxel_mm[first..] },
            "scanner": self.thin(0.5, scanner),
            "phantom": self.thin(0.3, phantom),
            "acquisition": self.thin(0.5, acquisition),
            "convergence": self.unit() < 0.03,
            "runs": [with(&run, self.thin(0.5, extras))],
        })
    }
}

/// Steps the run and checks its arrays. Returns why it stopped, if it did.
fn exercise(document: &Value) -> Result<Option<String>> {
    let (mut session, context) = (Session::new(&parse(document).unwrap(), &NoFiles)?, document.to_string());
    let status = session.step("run", 3)?;
    for info in status.arrays {
        let array = session.array(info.name, Some("run")).expect(&context);
        assert_eq!(array.values.len(), array.shape.iter().product::<usize>(), "{}: {context}", info.name);
        if ["activity", "attenuation"].contains(&info.name) {
            let may_undershoot = context.contains("\"negatives\":true");
            assert!(
                array.values.iter().all(|&value| value.is_finite() && (value >= 0.0 || may_undershoot)),
                "{context}"
            );
        }
    }
    Ok(status.stopped)
}

/// Those whose scan can be made. A few have a ring smaller than their bins, or next to no activity.
fn experiments() -> impl Iterator<Item = Value> {
    const DRAWN: u64 = 1200;
    let catalogue = json!(petlab::catalogue());
    let drawn = (0..DRAWN).map(|seed| Dice(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)).experiment(&catalogue));
    let has_scan = |document: &Value| {
        let scan = parse(&with(document, json!({ "runs": [] }))).unwrap();
        let Err(error) = Session::new(&scan, &NoFiles) else { return true };
        assert!(["phantom", "scanner.radial_bins"].contains(&error.subject()), "{error}: {document}");
        false
    };
    let kept: Vec<Value> = drawn.filter(has_scan).collect();
    assert!(kept.len() as u64 >= DRAWN * 98 / 100);
    kept.into_iter()
}

#[test]
fn with_default_settings_every_random_experiment_runs() {
    let fault = |mut document: Value| {
        for method in ["algorithm", "penalty"] {
            if let Some(Value::Object(method)) = document["runs"][0].get_mut(method) {
                method.retain(|field, _| field == "name");
            }
        }
        let fault = match exercise(&document) {
            Ok(stopped) => stopped.filter(|reason| !ENDINGS.iter().any(|ending| reason.starts_with(ending))),
            Err(error) => Some(error.to_string()),
        };
        fault.map(|fault| format!("{fault}: {document}"))
    };
    let faults: Vec<String> = experiments().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// A step size or a weight at the end of its range may diverge. That must be said, and must stay rare.
#[test]
fn with_any_settings_a_random_experiment_runs_or_names_the_cause() {
    let (mut total, mut refused, mut overflowed) = (0, 0, 0);
    for document in experiments() {
        total += 1;
        let Err(error) = exercise(&document) else { continue };
        println!("{error}: {document}");
        if error.subject() == "runs[0]" {
            overflowed += 1;
        } else {
            let setting = error.subject().strip_prefix("runs[0]").map(|field| field.replace('.', "/"));
            let given = setting.and_then(|setting| document["runs"][0].pointer(&setting));
            assert!(given.is_some(), "{error}: {document}");
            refused += 1;
        }
    }
    println!("Of {total}, {refused} were refused and {overflowed} overflowed");
    assert!(refused <= total / 20 && overflowed <= total / 100);
}

#[test]
fn damaged_documents_never_panic() {
    let (catalogue, mut dice, mut refused) = (json!(petlab::catalogue()), Dice(7), 0);
    let splinters: [&[u8]; 10] =
        [b"null", b"-1", b"1e999", b"[]", b"{}", b"\"", b"\xff\xfe", b"0", b"99999999999999999999", b"\0"];
    for _ in 0..3000 {
        let mut bytes = dice.experiment(&catalogue).to_string().into_bytes();
        // Most damage replaces a whole value, so that it gets past the JSON parser.
        let colons: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] == b':').collect();
        let start =
            if dice.unit() < 0.8 { colons[dice.below(colons.len())] + 1 } else { dice.below(bytes.len()) };
        let end = (start..bytes.len()).find(|&at| b",}".contains(&bytes[at])).unwrap_or(start);
        bytes.splice(start..end, splinters[dice.below(splinters.len())].iter().copied());
        let outcome = Experiment::parse(&bytes)
            .and_then(|experiment| petlab::Study::new(&experiment, &NoFiles).map(drop));
        refused += usize::from(
            outcome.is_err_and(|error| !error.subject().is_empty() && error.to_string().ends_with('.')),
        );
    }
    assert!((1500..3000).contains(&refused), "{refused}");
}

#[test]
fn results_are_the_same_bits_on_any_number_of_threads() {
    let runs: Vec<Value> = names("algorithms")
        .iter()
        .map(|name| run(name, &Value::Null))
        .chain([run("svrg", &json!({ "name": "pls" }))])
        .collect();
    let scan =
        json!({ "counts": 1e6, "true_to_background": 2, "scatter_fraction": 0.4, "efficiency_spread": 0.1 });
    let flat = with(&tof(), json!({ "grid": { "shape": [96, 96] }, "scanner": { "psf_fwhm_mm": 5 } }));
    let deep = json!({ "grid": { "shape": [7, 40, 40] }, "scanner": { "rings": 4 } });
    for geometry in [flat, deep] {
        let document = with(&geometry, json!({ "acquisition": scan, "runs": runs }));
        let [one, two, five] = [1, 2, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut session = open(&document);
                let labels = session.summary().runs.into_iter().map(|run| run.label);
                let outcome = |label: String| {
                    session.step(&label, 2).unwrap();
                    (array(&mut session, "activity", Some(&label)), session.history(&label).unwrap().rows)
                };
                labels.map(outcome).collect::<Vec<_>>()
            })
        });
        assert!(one == two && one == five);
    }
}

//! What the views Inside an iteration and the landscape draw, held to its mathematics.

use std::collections::BTreeMap;

use petlab::ndarray::ArrayView;
use petlab::{Operator, Session};
use serde_json::{Value, json};

use crate::support::{array, column, names, open, relative_error, run, small, sum, tof, with};

struct Facts {
    arrays: BTreeMap<String, Vec<f32>>,
    series: BTreeMap<String, Vec<f64>>,
}

impl Facts {
    fn array(&self, name: &str) -> &[f32] {
        self.arrays.get(name).unwrap_or_else(|| panic!("{name} is not among {:?}", self.arrays.keys()))
    }

    fn series(&self, name: &str) -> &[f64] {
        self.series.get(name).unwrap_or_else(|| panic!("{name} is not among {:?}", self.series.keys()))
    }

    fn number(&self, name: &str) -> f64 {
        self.series(name)[0]
    }

    /// An array made from others, element by element.
    fn each<const N: usize>(&self, names: [&str; N], value: impl Fn([f32; N]) -> f32) -> Vec<f32> {
        let arrays = names.map(|name| self.array(name));
        (0..arrays[0].len()).map(|at| value(arrays.map(|array| array[at]))).collect()
    }

    /// The height of the curve `group.name` at one of its points.
    fn at(&self, group: &str, name: &str, x: f64) -> f64 {
        let index = self.series(&format!("{group}.x")).iter().position(|&other| other == x).unwrap();
        self.series(&format!("{group}.{name}"))[index]
    }

    /// How far the surrogate of a group dips below the curve `under`, over that curve's size.
    fn dip(&self, group: &str, under: &str) -> f64 {
        let [upper, lower] = ["surrogate", under].map(|name| self.series(&format!("{group}.{name}")));
        let size = lower.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        lower.iter().zip(upper).fold(0.0, |dip: f64, (lower, upper)| dip.max((lower - upper) / size))
    }
}

fn ask(session: &mut Session, label: &str, question: Value) -> Facts {
    let record = session.look(label, &question.to_string(), &|| false).unwrap().unwrap();
    let arrays = record.images.into_iter().chain(record.sinograms).chain(record.lines).collect();
    Facts { arrays, series: record.series }
}

fn look(session: &mut Session, label: &str, iteration: usize) -> Facts {
    ask(session, label, json!({ "step": { "iteration": iteration } }))
}

fn quadratic() -> Value {
    json!({ "name": "quadratic" })
}

/// A session whose one run is labelled `run`.
fn session_of(scan: &Value, algorithm: Value, penalty: Value) -> Session {
    open(&with(scan, json!({ "runs": [{ "label": "run", "algorithm": algorithm, "penalty": penalty }] })))
}

/// Φ and ∇Φ, as the library gives them to anyone.
fn objective(session: &mut Session, image: &[f32]) -> (f64, Vec<f32>) {
    let image = ArrayView::from_shape(session.image_shape(), image).unwrap();
    let (value, gradient) = session.objective("run").unwrap().value_and_gradient(image).unwrap();
    (value, gradient.into_iter().collect())
}

fn forward(session: &mut Session, image: &[f32], subset: [usize; 2]) -> Vec<f32> {
    let objective = session.objective("run").unwrap();
    let system = objective.system(subset).unwrap();
    system.forward(ArrayView::from_shape(system.domain(), image).unwrap()).unwrap().into_iter().collect()
}

fn back(session: &mut Session, sinogram: &[f32], subset: [usize; 2]) -> Vec<f32> {
    let objective = session.objective("run").unwrap();
    let system = objective.system(subset).unwrap();
    system.adjoint(ArrayView::from_shape(system.range(), sinogram).unwrap()).unwrap().into_iter().collect()
}

#[track_caller]
fn assert_same(found: &[f32], wanted: &[f32], tolerance: f64) {
    let error = relative_error(found, wanted, 1.0);
    assert!(error < tolerance, "they differ by {error:e}");
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found / wanted - 1.0).abs() < tolerance, "{found} is not {wanted}");
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

#[test]
fn looking_changes_no_bit_and_shows_the_runs_own_images() {
    for name in names("algorithms").into_iter().filter(|name| name != "custom") {
        let document = with(&with(&small(), tof()), json!({ "runs": [run(&name, &Value::Null)] }));
        let (mut watched, mut left) = (open(&document), open(&document));
        let parts = left.step(&name, 0).unwrap().substeps;
        let mut images = Vec::new();
        for _ in 0..if name == "fbp" { 1 } else { 2 } {
            left.step(&name, 1).unwrap();
            images.push(array(&mut left, "activity", Some(&name)));
            watched.substep(&name).unwrap();
            look(&mut watched, &name, 1);
            (1..parts).for_each(|_| drop(watched.substep(&name).unwrap()));
        }
        // Backwards, as when the timeline is scrubbed.
        for (done, image) in images.iter().enumerate().rev() {
            let facts =
                ask(&mut watched, &name, json!({ "step": { "iteration": done + 1, "subset": parts } }));
            assert!(facts.array("after") == image, "{name}, iteration {}", done + 1);
        }
        watched.step(&name, 1).unwrap();
        left.step(&name, 1).unwrap();
        assert!(
            array(&mut watched, "activity", Some(&name)) == array(&mut left, "activity", Some(&name)),
            "{name}"
        );
        assert_eq!(watched.history(&name).unwrap().rows, left.history(&name).unwrap().rows, "{name}");
    }
}

#[test]
fn a_replay_that_is_cut_short_carries_on_to_the_same_facts() {
    let mut session = session_of(&small(), json!({ "name": "nusqs", "momentum": 0.5 }), quadratic());
    let question = json!({ "step": { "iteration": 6 } }).to_string();
    let answers: Vec<_> = (0..6).map(|_| session.look("run", &question, &|| true).unwrap()).collect();
    assert!(answers[..5].iter().all(Option::is_none));
    ask(&mut session, "run", json!("nothing"));
    assert!(answers[5].as_ref().unwrap().images["after"] == look(&mut session, "run", 6).array("after"));
}

#[test]
fn the_stages_of_em_compose_to_its_step() {
    let mut session = session_of(&small(), json!({ "name": "mlem" }), Value::Null);
    let facts = look(&mut session, "run", 3);
    let trues = forward(&mut session, facts.array("before"), [0, 1]);
    let means: Vec<f32> =
        trues.iter().zip(array(&mut session, "background", None)).map(|(t, n)| t + n).collect();
    assert_same(facts.array("expected"), &means, 1e-6);
    let ratios = facts.each(["measured", "expected"], |[g, mean]| g / mean);
    let back = back(&mut session, &ratios, [0, 1]);
    assert_same(
        &facts.each(["back", "sensitivity"], |[back, s]| if s > 0.0 { back } else { 0.0 }),
        &back,
        1e-5,
    );

    for name in ["mlem", "osem"] {
        let facts =
            look(&mut session_of(&with(&small(), tof()), json!({ "name": name }), Value::Null), "run", 2);
        let corrections =
            facts.each(["back", "sensitivity"], |[back, s]| if s > 0.0 { back / s } else { 0.0 });
        let product: Vec<f32> = facts.array("before").iter().zip(&corrections).map(|(f, c)| f * c).collect();
        assert_same(facts.array("after"), &product, 1e-6);
        // The picked voxel's correction is the weighted mean of the ratios on its sinusoid.
        let (ratios, weights) = (facts.series("sinusoid.ratio"), facts.series("sinusoid.weight"));
        let mean = ratios.iter().zip(weights).map(|(r, w)| r * w).sum::<f64>() / weights.iter().sum::<f64>();
        let voxel = facts.series("voxel");
        assert_near(mean, corrections[(32.0 * voxel[1] + voxel[2]) as usize].into(), 1e-4);
    }
}

#[test]
fn the_surrogate_lies_above_the_objective_where_the_method_promises_it() {
    let promises = [
        (json!({ "name": "mlem" }), Value::Null),
        (json!({ "name": "osem" }), Value::Null),
        (json!({ "name": "de-pierro" }), json!({ "name": "huber" })),
        (json!({ "name": "sps" }), quadratic()),
        (json!({ "name": "sps", "subsets": 4 }), json!({ "name": "log-cosh" })),
        (json!({ "name": "nusqs", "curvature": "optimal" }), quadratic()),
    ];
    for (algorithm, penalty) in promises {
        let mut session = session_of(&small(), algorithm.clone(), penalty);
        for (iteration, at) in [(1, 8), (2, 13), (5, 16), (40, 21)] {
            let picks = json!({ "voxel": [0, 16, at], "line": [0, 2 * at, at] });
            let facts =
                ask(&mut session, "run", json!({ "step": { "iteration": iteration, "picks": picks } }));
            let mut dips = vec![facts.dip("along", "subset"), facts.dip("voxel", "subset")];
            dips.extend(facts.series.contains_key("bin.x").then(|| facts.dip("bin", "objective")));
            assert!(dips.iter().all(|&dip| dip < 1e-4), "{algorithm}, iteration {iteration}: {dips:?}");
            // It touches at the present image, and the step goes to its bottom.
            assert_eq!([facts.at("along", "surrogate", 0.0), facts.at("along", "subset", 0.0)], [0.0; 2]);
            let bottom = facts.at("along", "surrogate", 1.0);
            assert!(
                bottom < 0.0
                    && facts
                        .series("along.surrogate")
                        .iter()
                        .all(|&height| height >= bottom || height.is_nan())
            );
        }
    }
    // Newton's parabola promises nothing, and the same measure shows it.
    let mut session = session_of(&small(), json!({ "name": "sqs", "curvature": "newton" }), quadratic());
    assert!(look(&mut session, "run", 3).dip("bin", "objective") > 0.1);
}

#[test]
fn the_curve_along_a_step_is_the_objective_of_the_history() {
    for name in ["mlem", "sps", "ls-tv", "poisson-tv", "ist"] {
        let penalty = if name == "sps" { json!({ "name": "huber" }) } else { Value::Null };
        let mut session = session_of(&small(), json!({ "name": name }), penalty);
        session.step("run", 3).unwrap();
        let objective = column(&session.history("run").unwrap(), "objective");
        assert_near(
            look(&mut session, "run", 3).at("along", "objective", 1.0),
            objective[3] - objective[2],
            1e-3,
        );
    }
}

#[test]
fn the_stages_of_nusqs_compose_to_its_step() {
    let algorithm = json!({ "name": "nusqs", "momentum": 0.5, "subsets": 4 });
    let mut session = session_of(&small(), algorithm, quadratic());
    let first = look(&mut session, "run", 1);
    assert_same(first.array("uniform_denominator"), first.array("denominator"), 1e-5);

    let facts = ask(&mut session, "run", json!({ "step": { "iteration": 2, "subset": 3 } }));
    let subset = [0, 1].map(|at| facts.series("subset")[at] as usize);
    let u = facts.array("step_map_before");
    let rows = facts.array("bin_curvature").chunks(session.sinogram_shape()[1]).skip(subset[0]).step_by(4);
    let projected = forward(&mut session, u, subset);
    let weights: Vec<f32> = rows.flatten().zip(projected).map(|(c, of_u)| c * of_u).collect();
    let sums = back(&mut session, &weights, subset);
    let shared = |at: usize| {
        if u[at] > 0.0 { 4.0 * sums[at] / u[at] + facts.array("penalty_curvature")[at] } else { 0.0 }
    };
    assert_same(facts.array("denominator"), &(0..u.len()).map(shared).collect::<Vec<_>>(), 1e-5);
    assert!(relative_error(facts.array("denominator"), facts.array("uniform_denominator"), 1.0) > 0.1);

    let stepped = |[z, slope, d]: [f32; 3]| if d > 0.0 { (z - slope / d).max(0.0) } else { 0.0 };
    assert_same(
        facts.array("after"),
        &facts.each(["ahead", "surrogate_slope", "denominator"], stepped),
        1e-6,
    );
    let gamma = facts.number("momentum") as f32;
    let carried = facts.each(["after", "before"], |[new, old]| (new + gamma * (new - old)).max(0.0));
    assert!(gamma > 0.2);
    assert_same(facts.array("next_ahead"), &carried, 1e-6);
}

#[test]
fn the_accepted_trial_meets_the_wolfe_conditions_and_makes_the_step() {
    let mut rejected = 0;
    // Without a preconditioner, a first step of 1 is far too long.
    let usual = [("lbfgsb", "normalised"), ("lbfgsb-pc", "unit")];
    let cases = usual.into_iter().flat_map(|method| [1, 2, 4, 8].map(|at| (method, at)));
    for ((name, first_step), iteration) in cases.chain([(("lbfgsb", "unit"), 1)]) {
        let algorithm = json!({ "name": name, "start": "uniform", "first_step": first_step });
        let mut session = session_of(&small(), algorithm, quadratic());
        let facts = look(&mut session, "run", iteration);
        let trials = facts.series("trials");
        let (length, direction) = (trials[trials.len() - 3], facts.array("direction"));
        rejected += trials.len() / 3 - 2;
        let moved = facts.each(["before", "direction"], |[f, p]| (f + length as f32 * p).max(0.0));
        assert_same(facts.array("after"), &moved, 1e-6);

        // The conditions are tested on the objective itself, not on what the search wrote down.
        let [(start, gradient), (end, last)] =
            ["before", "after"].map(|image| objective(&mut session, facts.array(image)));
        let [slope, left] = [&gradient, &last].map(|gradient| dot(gradient, direction));
        assert!(end <= start + 1e-4 * length * slope, "{name} {iteration}");
        assert!(left.abs() <= 0.9 * slope.abs(), "{name} {iteration}");
        assert_same(facts.array("gradient"), &gradient, 1e-4);
        assert_near(trials[2], slope, 1e-3);
        for trial in trials.chunks(3).skip(1) {
            assert_near(facts.at("along", "objective", trial[0]), trial[1] - trials[1], 2e-3);
        }

        // The Cauchy point is the least of a model that is built from the pairs in another way.
        let model = facts.series("path.model");
        assert!(
            model[..8].is_sorted_by(|a, b| a > b) && model[8] < model[7] && model[8] < model[9],
            "{model:?}"
        );
        assert!(facts.number("model_at_target") <= model[8] * (1.0 - 1e-9));
        assert_eq!(facts.series("pair_curvatures").len(), (iteration - 1).min(5));
        assert_eq!(facts.array("free"), facts.each(["cauchy"], |[value]| f32::from(value > 0.0)));
    }
    assert!(rejected > 0);
}

#[test]
fn the_stages_of_admm_compose_to_its_step() {
    let algorithm =
        json!({ "name": "admm-saa", "tv_activity": 0.5, "tv_attenuation": 0.5, "alternations": 200 });
    let mut session = session_of(&with(&small(), tof()), algorithm, Value::Null);
    let facts = look(&mut session, "run", 12);
    let single = |name: &str| facts.number(name) as f32;
    let first = look(&mut session, "run", 1);
    let supported = |values: Vec<f32>| -> Vec<f32> {
        values
            .iter()
            .zip(first.array("after"))
            .map(|(value, &start)| if start > 0.0 { value.max(0.0) } else { 0.0 })
            .collect()
    };
    let activity = facts
        .each(["before", "activity.gradient"], |[x, q]| x - single("activity.tau") * q - single("level"));
    assert_same(facts.array("after"), &supported(activity), 1e-6);
    let attenuation = facts
        .each(["attenuation_before", "attenuation.gradient"], |[x, q]| x - single("attenuation.tau") * q);
    assert_same(facts.array("attenuation"), &supported(attenuation), 1e-6);

    for (name, [old, projected, split, new]) in [
        ("activity", ["old.u_lambda", "t_lambda", "new.y_lambda", "new.u_lambda"]),
        ("attenuation", ["old.u_mu", "p_mu", "new.y_mu", "new.u_mu"]),
    ] {
        let own = |field: &str| facts.number(&format!("{name}.{field}"));
        assert_same(
            facts.array(new),
            &facts.each([old, projected, split], |[u, x, y]| u + own("sigma") as f32 * (x - y)),
            1e-3,
        );
        let left =
            facts.each([&format!("{name}.lengths")], |[length]| (length - own("threshold") as f32).max(0.0));
        assert!(sum(&left) <= 1.0001 * own("nu") * own("gamma"));
        assert_eq!(facts.series(&format!("{name}.dual_residual")).len(), 12);
    }
    let gap = facts.each(["p_mu", "new.y_mu"], |[x, y]| x - y);
    assert_near(facts.series("attenuation.primal_residual")[11], dot(&gap, &gap).sqrt(), 1e-6);

    // The solver's split is the least of the line's cost, which is worked out apart from it.
    for radial in [10, 16, 20] {
        let facts = ask(
            &mut session,
            "run",
            json!({ "step": { "iteration": 12, "picks": { "line": [0, 7, radial] } } }),
        );
        let costs = facts.series("line.cost");
        assert!(costs.iter().all(|&cost| cost >= -1e-3 * costs[costs.len() - 1]), "{costs:?}");
    }
}

#[test]
fn the_tv_methods_shrink_and_couple_as_their_formulas_say() {
    let facts = look(&mut session_of(&small(), json!({ "name": "ls-tv" }), Value::Null), "run", 3);
    assert_same(
        facts.array("shrunk"),
        &facts.each(["unshrunk", "thresholds"], |[z, cut]| (z - cut).max(0.0)),
        1e-5,
    );
    let [step, length] = ["step", "length"].map(|name| facts.number(name) as f32);
    assert_same(
        facts.array("after"),
        &facts.each(["before", "gradient"], |[f, q]| f + length * (-step * q).max(-f)),
        1e-6,
    );

    let facts = look(&mut session_of(&small(), json!({ "name": "poisson-tv" }), Value::Null), "run", 3);
    let rho = facts.number("rho") as f32;
    let names = ["after", "sensitivity", "denoised_before", "multiplier_before"];
    let left = facts.each(names, |[f, s, u, w]| rho * f * f + (s - rho * (u - w)) * f);
    assert_same(&left, &facts.each(["before", "back"], |[f, back]| f * back), 1e-5);
    assert_same(facts.array("noisy"), &facts.each(["after", "multiplier_before"], |[f, w]| f + w), 1e-6);
    assert_same(facts.array("multiplier"), &facts.each(["noisy", "denoised"], |[noisy, u]| noisy - u), 1e-4);
    assert!(sum(facts.array("denoised.edges")) < sum(facts.array("noisy.edges")));
}

#[test]
fn the_nodes_move_with_their_forces() {
    let scan = with(&with(&small(), tof()), json!({ "phantom": { "mismatch": { "shift_mm": [12, 0] } } }));
    let algorithm = json!({ "name": "misalignment", "alignment_iterations": 1, "momentum": 0 });
    let facts = look(&mut session_of(&scan, algorithm, Value::Null), "run", 2);
    let moves: Vec<f32> = facts
        .series("theta")
        .iter()
        .zip(facts.series("old_theta"))
        .map(|(new, old)| (new - old) as f32)
        .collect();
    let forces: Vec<f32> = facts.series("theta_gradient").iter().map(|&slope| -slope as f32).collect();
    assert_near(dot(&moves, &forces), (dot(&moves, &moves) * dot(&forces, &forces)).sqrt(), 1e-4);
    assert_eq!(forces.len() as f64, 2.0 * facts.series("lattice")[..3].iter().product::<f64>());
    for inner in ["aligning.values", "reconstructing.values"] {
        assert!(facts.series(inner).len() > 1 && facts.series(inner).is_sorted_by(|a, b| a > b));
    }
}

#[test]
fn the_landscape_is_the_real_objective_round_its_minimiser() {
    let mut session = session_of(&small(), json!({ "name": "sps" }), json!({ "name": "huber" }));
    let region = json!(session.summary())["regions"][0]["name"].clone();
    for axes in [Value::Null, json!([{ "region": region }, { "voxel": [0, 20, 15], "radius_mm": 0 }])] {
        let facts = ask(&mut session, "run", json!({ "landscape": { "axes": axes } }));
        let (converged, centre) = (facts.array("converged"), facts.series("centre"));
        let least = objective(&mut session, converged).0;
        let (rays, rises) = (facts.series("rays"), facts.series("rises"));
        let samples = 2 * rises.len() / rays.len();
        for (end, rises) in rays.chunks(2).zip(rises.chunks(samples)).step_by(5) {
            let [a, b] = [0, 1].map(|axis| (end[axis] / centre[axis] / 2.0) as f32);
            let image = facts
                .each(["converged", "0.mask", "1.mask"], |[f, in_a, in_b]| f * (1.0 + a * in_a + b * in_b));
            assert!(image.iter().all(|&value| value >= 0.0));
            assert_near(rises[1], objective(&mut session, &image).0 - least, 5e-3);
            assert!(rises[..5].is_sorted_by(|outer, inner| outer > inner) && rises[4] > 0.0, "{rises:?}");
        }
    }
}

#[test]
fn preconditioning_turns_the_usual_valley_rounder() {
    for preset in ["thorax", "brain"] {
        let scan = with(&small(), json!({ "grid": { "shape": [48, 48] }, "phantom": { "preset": preset } }));
        let facts = ask(
            &mut session_of(&scan, json!({ "name": "lbfgsb-pc" }), quadratic()),
            "run",
            json!({ "landscape": {} }),
        );
        let elongation = |lengths: &str| {
            let ([aa, ab, bb], [u, v]) =
                ([0, 1, 2].map(|at| facts.series("hessian")[at]), [0, 1].map(|at| facts.series(lengths)[at]));
            let (mean, half) = ((aa / (u * u) + bb / (v * v)) / 2.0, (aa / (u * u) - bb / (v * v)) / 2.0);
            let spread = half.hypot(ab / (u * v));
            ((mean + spread) / (mean - spread)).sqrt()
        };
        let [plain, scaled] = ["lengths", "scaled_lengths"].map(elongation);
        println!("{preset}: the valley is {plain:.2} times as long as wide, and {scaled:.2} in Df");
        assert!(scaled < plain);
    }
}

#[test]
fn questions_without_an_answer_say_why() {
    let mut session = session_of(&small(), json!({ "name": "fbp" }), Value::Null);
    let mut refusal =
        |question: Value| session.look("run", &question.to_string(), &|| false).unwrap_err().to_string();
    assert!(refusal(json!({ "landscape": {} })).contains("no single minimiser"));
    assert!(refusal(json!({ "step": { "iteration": 3 } })).contains("ends after iteration"));
    assert!(refusal(json!({ "step": { "iteration": 0 } })).contains("iteration"));

    let mut session = session_of(&small(), json!({ "name": "sps" }), quadratic());
    let far = json!({ "voxel": [9, 999, 999], "line": [9, 999, 999], "tof": 99 });
    assert_eq!(
        ask(&mut session, "run", json!({ "step": { "iteration": 1, "picks": far } })).series("voxel"),
        [0.0, 31.0, 31.0]
    );
    let same = json!({ "voxel": [0, 16, 16] });
    let question = json!({ "landscape": { "axes": [same, same] } }).to_string();
    assert!(
        session.look("run", &question, &|| false).unwrap_err().to_string().contains("no voxel of its own")
    );
}

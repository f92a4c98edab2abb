//! Convergent solvers agree on the minimiser, and get there as quickly as the papers say.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn preconditioning_wins_the_four_cases_of_the_thesis() {
    for (counts, strength) in [(29_300, 0.01), (29_300, 0.1), (594_000, 0.01), (594_000, 0.1)] {
        let penalty = json!({ "name": "quadratic", "strength": strength });
        let from_osem = with(&run("sps", &penalty), json!({ "algorithm": { "start": "osem" } }));
        let mut session = open(&json!({
            "phantom": { "preset": "disc" },
            "scanner": { "views": 140 },
            "acquisition": { "counts": counts, "true_to_background": 1.23 },
            "convergence": true,
            "runs": [run("lbfgsb-pc", &penalty), run("lbfgsb", &penalty), from_osem],
        }));
        let [pc, plain, sps] =
            ["lbfgsb-pc", "lbfgsb", "sps"].map(|label| projections_to_converge(&mut session, label, 2000));
        println!("{counts} counts, strength {strength}: L-BFGS-B-PC {pc}, L-BFGS-B {plain}, SPS {sps}");
        assert!(pc <= 50.0 && pc < plain && 10.0 * pc <= sps && sps.is_finite());
    }
}

#[test]
fn monotonic_methods_never_raise_the_objective() {
    let no_background = json!({ "acquisition": { "true_to_background": null, "counts": 2e4 } });
    for scan in [json!({}), tof(), no_background] {
        for penalty in ["quadratic", "log-cosh", "huber", "tv", "pls", "bowsher"] {
            let runs = ["sps", "de-pierro", "lbfgsb-pc"].map(|name| run(name, &json!({ "name": penalty })));
            let mut session = open(&with(&with(&small(), scan.clone()), json!({ "runs": runs })));
            for label in ["sps", "de-pierro", "lbfgsb-pc"] {
                session.step(label, 40).unwrap();
                let objective = column(&session.history(label).unwrap(), "objective");
                assert!(
                    objective.windows(2).all(|pair| pair[1] <= pair[0]),
                    "{label}, {penalty}, {scan}: {objective:?}"
                );
            }
        }
    }
}

/// Φ and ∇Φ for the quadratic penalty on four neighbours, written out here from the projector alone.
fn objective_and_gradient(session: &mut petlab::Session, image: &[f32], beta: f64) -> (f64, Vec<f64>) {
    let [prompts, background, factors] =
        ["prompts", "background", "factors"].map(|name| array(session, name, None));
    let (mut value, mut slopes) = (0.0, session.project(image).unwrap().values);
    for (bin, slope) in slopes.iter_mut().enumerate() {
        let (count, mean) = (f64::from(prompts[bin]), f64::from(factors[bin] * *slope + background[bin]));
        value += mean - count + if count > 0.0 { count * (count / mean).ln() } else { 0.0 };
        *slope = factors[bin] * (1.0 - count / mean) as f32;
    }
    let mut gradient: Vec<f64> =
        session.backproject(&slopes).unwrap().values.into_iter().map(f64::from).collect();
    let side = image.len().isqrt();
    let pairs = (0..image.len())
        .flat_map(|j| [(j, j + 1, (j + 1) % side != 0), (j, j + side, j + side < image.len())]);
    for (j, k, _) in pairs.filter(|&(.., exists)| exists) {
        let difference = f64::from(image[j] - image[k]);
        value += beta * difference * difference / 2.0;
        gradient[j] += beta * difference;
        gradient[k] -= beta * difference;
    }
    (value, gradient)
}

#[test]
fn every_convergent_solver_meets_the_optimality_conditions() {
    const BETA: f64 = 3.0;
    let solvers = [
        ("lbfgsb-pc", json!({}), 100),
        ("lbfgsb-pc", json!({ "preconditioner": "d1" }), 100),
        ("lbfgsb-pc", json!({ "preconditioner": "kappa", "start": "uniform" }), 100),
        ("lbfgsb", json!({}), 150),
        ("sps", json!({}), 1500),
        ("os-sps", json!({}), 600),
        ("sqs", json!({}), 600),
        ("sqs", json!({ "curvature": "newton", "momentum": 1 }), 200),
        ("nusqs", json!({}), 400),
        ("nusqs", json!({ "curvature": "optimal", "momentum": 0.5 }), 400),
        ("de-pierro", json!({}), 600),
        ("osl", json!({}), 600),
        ("bsrem", json!({}), 600),
        ("svrg", json!({}), 80),
    ];
    for scan in [json!({}), tof()] {
        for (name, settings, iterations) in &solvers {
            let run = with(
                &run(name, &json!({ "name": "quadratic", "beta": BETA })),
                json!({ "algorithm": settings }),
            );
            let mut session =
                open(&with(&with(&small(), scan.clone()), json!({ "convergence": true, "runs": [run] })));
            let status = session.step(name, *iterations).unwrap();
            let image = array(&mut session, "activity", Some(name));
            let (value, gradient) = objective_and_gradient(&mut session, &image, BETA);
            assert!((status.metrics["objective"] / value - 1.0).abs() < 1e-5, "{name}");

            // Where a voxel is free its gradient vanishes, and at the bound it points outwards.
            let factors = array(&mut session, "factors", None);
            let sensitivity = session.backproject(&factors).unwrap().values;
            let inside = |j: usize| (j as f64 % 32.0 - 15.5).hypot((j / 32) as f64 - 15.5) <= 16.0;
            let violation = |j: usize| (gradient[j] / f64::from(sensitivity[j])).min(image[j].into()).abs();
            let worst = (0..image.len()).filter(|&j| inside(j)).map(violation).fold(0.0, f64::max);
            println!("{name} {settings}: M {:.1e}, optimality {worst:.1e}", status.metrics["m"]);
            assert!(status.metrics["m"] <= 0.01 && worst <= 0.005, "{name} {settings} on {scan}");
            assert!((0..image.len()).all(|j| inside(j) || image[j] == 0.0));
        }
    }
}

#[test]
fn solvers_agree_under_every_penalty() {
    for penalty in names("penalties") {
        for kappa in [false, true] {
            let penalty = json!({ "name": penalty, "kappa": kappa });
            for name in ["lbfgsb", "sps", "sqs", "nusqs", "de-pierro", "osl", "bsrem", "os-sps", "svrg"] {
                if penalty["name"] == "rdp" && ["sps", "de-pierro"].contains(&name) {
                    continue;
                }
                let mut session =
                    open(&with(&small(), json!({ "convergence": true, "runs": [run(name, &penalty)] })));
                assert!(
                    projections_to_converge(&mut session, name, 5000).is_finite(),
                    "{name} with {penalty}"
                );
            }
        }
    }
}

#[test]
fn exact_tv_methods_reach_their_minimisers() {
    let tv = |epsilon: Value| json!({ "name": "tv", "strength": 0.01, "epsilon": epsilon });
    let fista = with(&run("ist", &tv(Value::Null)), json!({ "algorithm": { "momentum": 1 } }));
    let runs = [
        run("lbfgsb-pc", &tv(json!(1e-3))),
        run("poisson-tv", &tv(Value::Null)),
        run("ls-tv", &tv(Value::Null)),
        fista,
    ];
    let mut session = open(&with(&small(), json!({ "runs": runs })));
    let [smoothed, poisson, least_squares, fista] =
        ["lbfgsb-pc", "poisson-tv", "ls-tv", "ist"].map(|label| {
            session.step(label, 1500).unwrap();
            array(&mut session, "activity", Some(label))
        });
    for (image, other) in [(&poisson, &smoothed), (&least_squares, &fista)] {
        let rms_over_mean =
            (other.iter().map(|value| f64::from(value * value)).sum::<f64>() * 1024.0).sqrt() / sum(other);
        let m = relative_error(image, other, 1.0) * rms_over_mean;
        assert!(m <= 0.01, "{m}");
    }
}

#[test]
fn svrg_beats_the_preconditioned_quasi_newton_method() {
    let rdp = json!({ "name": "rdp" });
    let mut session = open(&json!({
        "scanner": { "tof": {} },
        "acquisition": { "counts": 2e6, "true_to_background": 1.23 },
        "convergence": true,
        "runs": [run("svrg", &rdp), run("lbfgsb-pc", &rdp)],
    }));
    let [svrg, pc] = ["svrg", "lbfgsb-pc"].map(|label| projections_to_converge(&mut session, label, 200));
    println!("TOF thorax with the relative difference: SVRG {svrg}, L-BFGS-B-PC {pc}");
    assert!(svrg < pc && pc.is_finite());
}

//! Users' programs: the templates against the built-in methods, and the language against NumPy's rules.

use petlab::{NoFiles, Result, Session};
use serde_json::{Value, json};

use crate::support::*;

fn templates() -> Vec<Value> {
    json!(petlab::language().unwrap())["templates"].as_array().unwrap().clone()
}

fn from_template(name: &str, subsets: usize) -> Value {
    let template = templates().into_iter().find(|template| template["name"] == name).unwrap();
    json!({ "name": "custom", "subsets": subsets, "setup": template["setup"], "step": template["step"] })
}

fn program(setup: &str, step: &str) -> Value {
    json!({ "name": "custom", "setup": setup, "step": step })
}

fn pair(scan: &Value, own: Value, twin: Value, penalty: &Value) -> Session {
    let run = |label, algorithm| json!({ "label": label, "algorithm": algorithm, "penalty": penalty });
    open(&with(scan, json!({ "runs": [run("own", own), run("twin", twin)] })))
}

fn step_both(session: &mut Session, iterations: usize) {
    for label in ["own", "twin"] {
        session.step(label, iterations).unwrap();
    }
}

fn gap(session: &mut Session) -> f64 {
    relative_error(&array(session, "activity", Some("own")), &array(session, "activity", Some("twin")), 1.0)
}

fn start(algorithm: Value) -> Result<Session> {
    let scan = json!({ "grid": { "shape": [12, 12] }, "scanner": { "views": 10 }, "runs": [{ "algorithm": algorithm }] });
    Session::new(&parse(&with(&small(), scan))?, &NoFiles)
}

fn number(setup: &str) -> f64 {
    let status = start(program(setup, "")).and_then(|mut session| session.step("custom", 0));
    status.unwrap_or_else(|error| panic!("{setup}: {error}")).program.unwrap().numbers["x"]
}

fn mistake(setup: &str, step: &str) -> String {
    start(program(setup, step)).and_then(|mut session| session.step("custom", 3)).expect_err(step).to_string()
}

fn volume() -> Value {
    with(
        &small(),
        json!({ "grid": { "shape": [5, 16, 16] }, "scanner": { "rings": 3, "views": 20, "psf_fwhm_mm": 20 } }),
    )
}

#[test]
fn templates_have_the_iterates_of_their_twins() {
    let bare = with(&small(), json!({ "acquisition": { "true_to_background": null } }));
    let scans =
        [("2-D", small()), ("no background", bare), ("TOF", with(&small(), tof())), ("3-D", volume())];
    let catalogue = json!(petlab::catalogue());
    let offered =
        catalogue["algorithms"].as_array().unwrap().iter().filter(|entry| entry["has_template"] == true);
    let twinned: Vec<Value> =
        templates().into_iter().filter(|template| template["twin"].is_string()).collect();
    assert!(offered.map(|entry| &entry["name"]).eq(twinned.iter().map(|template| &template["twin"])));
    let mut worst = Vec::new();
    for template in &twinned {
        let name = template["name"].as_str().unwrap();
        let penalty = if template["penalty"].is_string() { json!({ "name": "huber" }) } else { Value::Null };
        // 7 subsets do not divide the views.
        for ((title, scan), subsets) in scans.iter().flat_map(|scan| [(scan, 1), (scan, 7)]) {
            let momentum = if name == "nesterov" { 1.0 } else { 0.0 };
            let twin = json!({ "name": template["twin"], "subsets": subsets, "momentum": momentum });
            let mut session = pair(scan, from_template(name, subsets), twin, &penalty);
            let mut after_a_step = |_| {
                step_both(&mut session, 1);
                gap(&mut session)
            };
            let most = (0..20usize.div_ceil(subsets)).map(&mut after_a_step).fold(0.0, f64::max);
            println!("{name}, {title}, {subsets} subsets: {most:.1e}");
            worst.extend((most > 1e-4).then_some((name, *title, subsets, most)));
        }
    }
    assert_eq!(worst, []);
}

/// These take other paths, so only their limits compare. Rounding ends a line search about 1e-4 from the
/// minimiser, in the built-in method as in the template.
#[test]
fn templates_without_a_twin_reach_the_built_in_minimisers() {
    let scan = with(&small(), json!({ "grid": { "shape": [16, 16] }, "scanner": { "views": 24 } }));
    let cases =
        [("gradient-descent", "lbfgsb-pc", "quadratic", 1.0, 600), ("pdhg", "poisson-tv", "tv", 0.02, 3000)];
    for (name, twin, penalty, strength, iterations) in cases {
        let penalty = json!({ "name": penalty, "strength": strength });
        let mut session = pair(&scan, from_template(name, 1), json!({ "name": twin }), &penalty);
        step_both(&mut session, iterations);
        let objective = column(&session.history("own").unwrap(), "objective");
        println!("{name}: {:.1e}", gap(&mut session));
        assert!(gap(&mut session) < 3e-4, "{name}");
        assert!(name == "pdhg" || objective.windows(2).all(|pair| pair[1] <= pair[0]));
    }
}

#[test]
fn kernel_em_is_mlem_without_a_kernel_and_raises_the_likelihood_with_one() {
    let mut narrow = from_template("kernel-em", 1);
    narrow["setup"] = narrow["setup"].as_str().unwrap().replace("2 * voxel_mm", "0").into();
    let mut session = pair(&small(), narrow, json!({ "name": "mlem" }), &Value::Null);
    step_both(&mut session, 10);
    assert!(gap(&mut session) < 1e-5);
    let mut session = pair(&volume(), from_template("kernel-em", 1), json!({ "name": "mlem" }), &Value::Null);
    session.step("own", 20).unwrap();
    assert!(column(&session.history("own").unwrap(), "objective").windows(2).all(|pair| pair[1] < pair[0]));
}

#[test]
fn projections_are_counted_as_the_built_in_methods_count_them() {
    let mlem = program("s = back(1)", "f = f / s * back(g / (forward(f) + n))");
    for (own, twin) in [
        (mlem, json!({ "name": "mlem" })),
        (from_template("osem", 8), json!({ "name": "osem", "subsets": 8 })),
    ] {
        let mut session = pair(&small(), own, twin, &Value::Null);
        let [own, twin] = ["own", "twin"].map(|label| session.step(label, 4).unwrap().projections);
        assert!(own == twin && gap(&mut session) < 1e-5, "{own} and {twin}");
    }
    let mut session = start(program("", "for i in range(3): x = objective(f)")).unwrap();
    assert_eq!(session.step("custom", 2).unwrap().projections, 1.0 + 6.0);
}

#[test]
fn arithmetic_and_control_follow_python() {
    let cases = [
        ("x = -2**2 + 2**-1 + 2**3**2", 508.5),
        ("x = 1 - 2 - 3 + 12 / 3 / 2 * 5", 6.0),
        ("x = -7 // 2 * 10 + -7 % 3", -38.0),
        ("x = 0 / 0 + 1_000 + .5 + 1e-1 * 1E1 + True", 1002.5),
        ("x = (1 < 2) + (2 <= 2) + (1 > 2) + (3 >= 4) + (1 == 1) + (1 != 1)", 3.0),
        ("x = 5 if not 1 > 2 and (1 or 1 / 0) else 1 / 0", 5.0),
        ("x = 2; x **= 3; x -= 1; x *= 2; x /= 7", 2.0),
        ("x = 0\nfor i in range(10, 0, -3):\n  x = 10 * x + i % 10", 741.0),
        (
            "x = 0\nfor i in range(9):\n  if i == 1: continue\n  elif i == 4:\n    break\n  else:\n    for j in range(i): x += 1\nx += i",
            9.0,
        ),
        ("x = np.sqrt(16) + exp(log(3)) + abs(-1) + max(1, 2) + clip(9, 0, 5) + sign(-3)", 14.0),
        ("x = sum(0 * f + 2) + mean(0 * g + 3) + max(fov) + min(-fov)", 291.0),
        ("x = dot(fov, 2) - 2 * norm(fov)**2 + sum(where(fov > 0, 0, 1)) + sum(fov)", 144.0),
        ("x = sum(((g > 5) & (g < 5)) | (0 * g)) + sum((0 * g) / (0 * g))", 0.0),
        ("x = sum(where(0 * g > 0, 1 / (0 * g), 0)) + sum(1 / fov) - sum(fov)", 0.0),
        ("grad = 2; beta = 3; sum = grad * beta; x = sum + S + k + share", 8.0),
    ];
    for (text, value) in cases {
        assert!((number(text) - value).abs() < 1e-9, "{text}: {}", number(text));
    }
}

#[test]
fn text_is_read_as_editors_and_word_processors_leave_it() {
    let plain = "x = 0  # the 'sum'\nfor i in range(4):\n    if i >= 1:\n        x = x - 2 * (i +\n 1)\n";
    let variants = [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace("    ", "\t"),
        plain.replace(' ', "\u{a0}"),
        plain.replace('\'', "’").replace('-', "−").replace('*', "×").replace(">=", "≥"),
        plain.replace('-', "–").replace('\n', "  \n\n"),
        format!("\u{feff}{plain}"),
        format!("\n  {}", plain.replace('\n', "\n  ")),
        plain.replace("x - ", "x - \\\n").replace('x', "ξ") + "x = ξ",
    ];
    for text in variants {
        assert_eq!(number(&text), -18.0, "{text:?}");
    }
}

#[test]
fn each_operator_has_its_transpose() {
    let setup = "x = fov * back(g); x = x / max(x); p = grad(blur(x, 30) * anatomy) + 1; y = sqrt(g)
        a = dot(grad(x), p) / dot(x, grad_T(p)); b = dot(forward(x), y) / dot(x, back(y))
        c = dot(blur(x, 50), anatomy) / dot(x, blur(anatomy, 50)); d = sum(magnitude(p)**2) / sum(inner(p, p))
        e = sum(forward(1)) / sum(back(1)); q = grad(x)"
        .replace("\n        ", "\n");
    for (scan, axes) in [(small(), 2), (with(&volume(), tof()), 3)] {
        let mut session = open(&with(&scan, json!({ "runs": [{ "algorithm": program(&setup, "") }] })));
        let status = session.step("custom", 0).unwrap();
        for (name, ratio) in status.program.unwrap().numbers {
            assert!((ratio - 1.0).abs() < 1e-4, "{name}: {ratio}");
        }
        assert_eq!(status.arrays.iter().filter(|info| info.name.starts_with("q.")).count(), axes);
        let [x, along] = ["x", "q.x"].map(|name| array(&mut session, name, Some("custom")));
        let middle = x.len() / 2 + 7;
        assert_eq!(along[middle], x[middle + 1] - x[middle]);
    }
}

#[test]
fn a_step_sees_its_own_subset_of_each_sinogram() {
    let algorithm = program(
        "kept = g; visits = 0; total = 0",
        "visits = visits + (kept == g); copy = g; total += sum(g)",
    );
    let mut session = start(with(&algorithm, json!({ "subsets": 3 }))).unwrap();
    let total = session.step("custom", 2).unwrap().program.unwrap().numbers["total"];
    let prompts = array(&mut session, "prompts", None);
    assert_eq!(total, 2.0 * sum(&prompts));
    assert_eq!(array(&mut session, "copy", Some("custom")), prompts);
    assert_eq!(array(&mut session, "visits", Some("custom")), vec![2.0; prompts.len()]);
}

#[test]
fn stepping_by_lines_follows_the_branches_and_changes_no_bit() {
    let mut session =
        start(program("", "a = 1\n\nfor i in range(2):\n  if i == 1:\n    a = 2\nb = a")).unwrap();
    let lines: Vec<_> = (0..8).map(|_| session.step_line("custom").unwrap()).collect();
    let places: Vec<_> = lines
        .iter()
        .map(|status| (status.iteration, status.program.as_ref().unwrap().line.unwrap()))
        .collect();
    assert_eq!(places, [(0, 3), (0, 4), (0, 3), (0, 4), (0, 5), (0, 3), (0, 6), (1, 1)]);

    let mut session =
        pair(&small(), from_template("nusqs", 4), from_template("nusqs", 4), &json!({ "name": "rdp" }));
    for _ in 0..40 {
        for info in session.step_line("own").unwrap().arrays {
            session.array(info.name, Some("own")).unwrap();
        }
    }
    session.step("own", 1).unwrap();
    session.step("twin", 2).unwrap();
    assert_eq!(session.history("own").unwrap().rows, session.history("twin").unwrap().rows);
}

#[test]
fn mistakes_are_explained_at_their_line_and_column() {
    let cases = [
        ("f = f * (g / n)", "1, column 7: This multiplies an image by a sinogram"),
        ("ratio = g\nf = back(raito)", "2, column 10: \"raito\" is not known. Did you mean \"ratio\"?"),
        ("f = grad_r(f)", "1, column 5: There is no function \"grad_r\". Did you mean \"grad_R\"?"),
        ("f = back(f)", "1, column 5: back takes a sinogram, and this is an image"),
        ("f = forward(f)", "1, column 5: f must stay an image"),
        ("if f > 0: x = 1", "1, column 6: A condition is one number"),
        ("x = y\ny = 1", "1, column 5: y has no value yet"),
        ("if k == 1: y = 1\nx = y", "2, column 5: y has no value yet"),
        ("x = g if k else f\nf = f * x", "2, column 7: This multiplies an image by a sinogram"),
        ("g = 1", "1, column 1: g is the measured counts"),
        ("f = 2 f", "1, column 7: An operator is missing"),
        ("f = f^2", "1, column 6: A power is written"),
        ("f = back(g", "1, column 9: This bracket is never closed"),
        ("f = blur(f)", "1, column 5: blur takes 2 arguments"),
        ("f = blur(f, -1)", "1, column 5: The width"),
        ("x = 0,5", "1, column 6: This comma"),
        ("x = “a”", "1, column 5: A program holds no text"),
        ("while 1: pass", "1, column 1: There is no while"),
        ("if k\n  x = 1", "1, column 5: This needs a colon"),
        ("if k:\nx = 1", "2, column 1: The lines that belong"),
        ("if k:\n\tx = 1\n    x = 2", "3, column 5: This line's indentation"),
        ("f = 1 + f * sqrt(-fov) / 2", "1, column 13: sqrt(-1) gave NaN in a voxel, in iteration 1"),
        ("f = back(2 / (0 * g))", "1, column 12: 2 / 0 gave infinity in a bin"),
        ("x = where(fov > 2, 1 / (0 * f), log(0 * f))", "1, column 33: log(0) gave infinity"),
        ("f = maximum(0, sqrt(-fov))", "1, column 16: sqrt(-1) gave NaN"),
        ("f = f * 1e30", "1, column 7: "),
        ("f = 1e300", "1, column 5: This number is too large"),
    ];
    for (step, expected) in cases {
        let message = mistake("", step);
        assert!(
            message.starts_with(&format!("runs[0].algorithm.step: Line {expected}")),
            "{step}: {message}"
        );
    }
    assert!(
        mistake("\nx = 1 / 0", "")
            .starts_with("runs[0].algorithm.setup: Line 2, column 7: 1 / 0 gave infinity.")
    );
}

#[test]
fn limits_refuse_before_the_work_is_done() {
    let variables = |value: &str, count: usize| {
        (0..count).map(|index| format!("v{index} = {value}\n")).collect::<String>()
    };
    let cases = [
        ("x = 1\n".repeat(4000), "characters"),
        (format!("x = {}1{}", "(".repeat(5000), ")".repeat(5000)), "nested"),
        (format!("x = {}1", "-".repeat(9000)), "nested"),
        (format!("x = 1{}", "+1".repeat(9000)), "nested"),
        (format!("x = 1{}", "**1".repeat(5000)), "nested"),
        ((0..100).map(|depth| format!("{}if 1:\n", " ".repeat(depth))).collect(), "nested"),
        (variables("1", 200), "variables"),
        ("for i in range(10**9): pass".into(), "turns at most"),
        ("for i in range(999):\n for j in range(999): f = back(forward(f))".into(), "turns at most"),
        ("m = 999\nfor i in range(m):\n for j in range(m): f = back(forward(f))".into(), "turns at most"),
    ];
    for (step, expected) in cases {
        assert!(mistake("", &step).contains(expected), "{}", mistake("", &step));
    }
    let large = json!({ "scanner": { "preset": "discovery-ste" }, "runs": [{ "algorithm": program(&variables("g + 1", 95), "") }] });
    let refusal = Session::geometry_only(&parse(&large).unwrap(), &NoFiles).err().unwrap().to_string();
    assert!(refusal.contains("MiB of memory") && refusal.contains("variables"), "{refusal}");
}

#[test]
fn a_study_sweeps_a_program_and_keeps_its_capitals() {
    let sweep =
        json!({ "field": "runs[0].algorithm.step", "values": ["F = 2 * S; f = F", "f = 3 + grad_R(f)"] });
    let document = json!({ "runs": [{ "iterations": 1, "algorithm": { "name": "Custom" } }], "study": { "sweeps": [sweep] } });
    let mut study = petlab::Study::new(&parse(&with(&small(), document)).unwrap(), &NoFiles).unwrap();
    while study.advance().unwrap() {}
    let peak = |case| study.array(case, "custom", "mean").unwrap().values.into_iter().fold(0.0, f32::max);
    assert_eq!([0, 1].map(peak), [2.0, 3.0]);
}

/// Damaged templates and random text either run to a finite image, or are refused at a place in the text.
#[test]
fn damaged_programs_run_or_are_refused_at_a_place() {
    let splinters: Vec<&str> = "( ) , : ; = == ** // - / * < & # \\ . \n \n\t \r if else elif for in range( break not and \
         f g n k fov 0 1e38 1e999 0.5 np. grad( grad_T( back( forward( where( sum( log( max( é 𝑥 ’ \0 \u{2028}"
        .split(' ')
        .collect();
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let (templates, mut session, mut ran) = (templates(), start(program("", "")).unwrap(), 0);
    let scan = with(&small(), json!({ "grid": { "shape": [12, 12] }, "scanner": { "views": 10 } }));
    for _ in 0..4000 {
        let template = &templates[below(templates.len())];
        let mut parts = ["setup", "step"].map(|part| template[part].as_str().unwrap().to_owned());
        let part = below(2);
        let mut words: Vec<&str> = parts[part].split_inclusive([' ', '(', '\n']).collect();
        for _ in 0..if words.is_empty() { below(12) } else { 1 + below(2) } {
            let (at, splinter) = (below(words.len() + 1), splinters[below(splinters.len())]);
            let other = words.get(below(words.len() + 1)).copied().unwrap_or(" ");
            let end = (at + below(2)).min(words.len());
            words.splice(at..end, [[splinter, other][below(2)], [" ", ""][below(2)]]);
        }
        parts[part] = words.concat();
        let algorithm = with(&program(&parts[0], &parts[1]), json!({ "subsets": 1 + below(3) }));
        let experiment = parse(&with(&scan, json!({ "runs": [{ "algorithm": algorithm }] }))).unwrap();
        match session.update(&experiment, &NoFiles).and_then(|()| session.step("custom", 2)) {
            Ok(status) => {
                for info in status.arrays {
                    assert!(sum(&array(&mut session, info.name, Some("custom"))).is_finite(), "{parts:?}");
                }
                ran += 1;
            }
            Err(error) => {
                let text = &parts[usize::from(error.subject().ends_with("step"))];
                let line = error
                    .problem()
                    .strip_prefix("Line ")
                    .and_then(|rest| rest.split(',').next()?.parse().ok());
                let lines = text.split(['\n', '\r', '\u{2028}']).count();
                assert!(line.is_some_and(|line: usize| (1..=lines).contains(&line)), "{error}: {parts:?}");
            }
        }
    }
    println!("{ran} of 4000 ran");
    assert!((300..3500).contains(&ran), "{ran}");
}

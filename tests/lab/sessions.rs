//! Stepping, updating and looking into an open experiment.

use petlab::NoFiles;
use serde_json::{Value, json};

use crate::support::*;

fn osem(label: &str, subsets: usize) -> Value {
    json!({ "label": label, "algorithm": { "name": "osem", "subsets": subsets } })
}

#[test]
fn subsets_add_up_to_an_iteration_and_count_as_their_fraction() {
    let mut session = open(&with(&small(), json!({ "runs": [osem("whole", 5), osem("parts", 5)] })));
    let set_up = session.step("parts", 0).unwrap().projections;
    let first = session.substep("parts").unwrap();
    assert_eq!((first.iteration, first.substep, first.substeps), (0, 1, 5));
    assert!((first.projections - set_up - 2.0 * 10.0 / 48.0).abs() < 1e-12);
    session.array("ratio", Some("parts")).unwrap();
    assert_eq!(session.step("parts", 2).unwrap().projections, set_up + 4.0);
    session.step("whole", 2).unwrap();
    assert_eq!(session.history("whole").unwrap().rows, session.history("parts").unwrap().rows);
}

#[test]
fn looking_into_a_run_changes_no_bit_of_it() {
    for name in names("algorithms") {
        let run = |label: &str| json!({ "label": label, "algorithm": { "name": name } });
        let mut session =
            open(&with(&with(&small(), tof()), json!({ "runs": [run("watched"), run("alone")] })));
        for _ in 0..3 {
            for array in session.step("watched", 1).unwrap().arrays {
                session.array(array.name, Some("watched")).unwrap();
            }
        }
        session.step("alone", 3).unwrap();
        assert_eq!(
            session.history("watched").unwrap().rows,
            session.history("alone").unwrap().rows,
            "{name}"
        );
    }
}

#[test]
fn an_update_restarts_only_what_depends_on_it() {
    let document = with(&small(), json!({ "runs": [osem("a", 4), osem("b", 4)] }));
    let mut session = open(&document);
    let mut iterations_after = |changes: Value| {
        session
            .summary()
            .runs
            .iter()
            .for_each(|run| drop(session.step(&run.label, 2 - run.iteration).unwrap()));
        let accepted = session.update(&parse(&with(&document, changes)).unwrap(), &NoFiles).is_ok();
        (accepted, session.summary().runs.iter().map(|run| run.iteration).collect::<Vec<_>>())
    };
    assert_eq!(iterations_after(json!({ "title": "other" })), (true, vec![2, 2]));
    assert_eq!(iterations_after(json!({ "runs": [osem("renamed", 4), osem("b", 6)] })), (true, vec![2, 0]));
    assert_eq!(iterations_after(json!({ "acquisition": { "counts": -1 } })), (false, vec![2, 2]));
    assert_eq!(iterations_after(json!({ "phantom": { "activity_scale": 1e-30 } })), (false, vec![2, 2]));
    assert_eq!(iterations_after(json!({ "acquisition": { "seed": 2 } })), (true, vec![0, 0]));
}

#[test]
fn a_reset_run_repeats_itself() {
    let mut session = open(&with(&small(), json!({ "runs": [run("svrg", &json!({ "name": "rdp" }))] })));
    let first = finish(&mut session, "svrg");
    assert_eq!(session.reset("svrg").unwrap().iteration, 0);
    assert_eq!(finish(&mut session, "svrg").rows, first.rows);
}

#[test]
fn wrong_calls_are_refused() {
    let mut session = open(&with(&small(), json!({ "runs": [osem("first", 4)] })));
    assert!(session.step("frist", 1).unwrap_err().to_string().contains("Did you mean \"first\"?"));
    assert!(session.array("promts", None).unwrap_err().to_string().contains("Did you mean \"prompts\"?"));
    assert!(session.project(&[1.0; 5]).unwrap_err().to_string().contains("1024"));
    assert!(session.project(&[f32::NAN; 1024]).unwrap_err().to_string().contains("NaN"));
}

//! A misaligned CT brought into line. The data come from the phantom's own motion, not from B-splines.

use petlab::{NoFiles, Session};
use serde_json::{Value, json};

use crate::support::*;

const LUNGS: &str = "attenuation_rmse:lungs";
/// Grids and sections. The first is the page's own.
const CASES: [(usize, &str); 3] = [(128, "transaxial"), (64, "transaxial"), (64, "coronal")];

/// Both approaches with their defaults, labelled "1" and "2".
fn approaches(iterations: usize) -> Value {
    let run = |approach: u32| {
        let algorithm = json!({ "name": "misalignment", "approach": approach });
        json!({ "label": approach.to_string(), "iterations": iterations, "algorithm": algorithm })
    };
    json!({ "runs": [run(1), run(2)] })
}

fn thorax(side: usize, section: &str, iterations: usize) -> Value {
    let scan = json!({
        "grid": { "shape": [side, side] },
        "phantom": { "preset": "thorax", "section": section, "mismatch": { "breathing": 1 } },
        "acquisition": { "counts": 1e7, "true_to_background": 2, "noise": false },
    });
    with(&scan, approaches(iterations))
}

/// A column of both approaches' histories, over its start.
fn shares(session: &mut Session, name: &str) -> [Vec<f64>; 2] {
    ["1", "2"].map(|label| {
        let errors = column(&finish(session, label), name);
        errors.iter().map(|error| error / errors[0]).collect()
    })
}

fn ends(shares: &[Vec<f64>; 2]) -> [f64; 2] {
    shares.each_ref().map(|shares| shares[shares.len() - 1])
}

#[test]
fn without_tof_the_lungs_align_and_approach_2_is_first() {
    for (side, section) in CASES {
        let shares = shares(&mut open(&thorax(side, section, 100)), LUNGS);
        let reached = shares.each_ref().map(|shares| shares.iter().position(|&share| share <= 0.6));
        println!("{side}, {section}, no TOF: {:.2?} of the start; 0.6 at {reached:?}", ends(&shares));
        assert!(ends(&shares).iter().all(|&share| share <= 0.6) && reached[1] < reached[0]);
    }
}

#[test]
fn with_tof_the_lungs_align_in_30_iterations() {
    for (side, section) in CASES {
        let ends = ends(&shares(&mut open(&with(&thorax(side, section, 30), tof())), LUNGS));
        println!("{side}, {section}, TOF: {ends:.2?} of the start");
        assert!(ends.iter().all(|&share| share <= 0.3));
    }
}

#[test]
fn an_aligned_ct_moves_by_less_than_half_a_voxel() {
    for (side, section) in CASES {
        let aligned = with(&thorax(side, section, 30), json!({ "phantom": { "mismatch": null } }));
        for (timing, document) in [("TOF", with(&aligned, tof())), ("no TOF", aligned)] {
            let mut session = open(&document);
            let furthest = ["1", "2"].map(|label| {
                finish(&mut session, label);
                let mm = array(&mut session, "displacement", Some(label)).into_iter().fold(0.0, f32::max);
                mm * side as f32 / 400.0
            });
            println!("{side}, {section}, {timing}, aligned: at most {furthest:.2?} voxels");
            assert!(furthest.iter().all(|&voxels| voxels < 0.5));
        }
    }
}

/// A drawn body whose CT is turned by 4° and then shifted by (9, −6) mm.
fn drawn(iterations: usize) -> Value {
    let shapes = json!([
        { "kind": "ellipse", "size_mm": [280, 190] },
        { "kind": "rectangle", "centre_mm": [-60, 0], "size_mm": [70, 90], "tissue": "lung" },
        { "kind": "ellipse", "centre_mm": [60, -25], "size_mm": [60, 50], "tissue": "lung" },
        { "kind": "ellipse", "centre_mm": [30, 50], "size_mm": [40, 30], "tissue": "bone" },
    ]);
    let phantom = json!({ "preset": "blank", "shapes": shapes, "mismatch": { "shift_mm": [9, -6], "rotation_deg": 4 } });
    let scan = json!({ "grid": { "shape": [40, 40] }, "phantom": phantom, "acquisition": { "counts": 1e7 } });
    with(&with(&scan, tof()), approaches(iterations))
}

#[test]
fn a_shift_and_rotation_are_undone() {
    let mut session = open(&drawn(20));
    let ends = ends(&shares(&mut session, "attenuation_rmse"));
    println!("shift and rotation: {ends:.2?} of the start");
    assert!(ends.iter().all(|&share| share <= 0.3));
    // An edge shows only the motion across it: that along x at (−95, 5) and along y at (−55, −45).
    let (sine, cosine) = 4f32.to_radians().sin_cos();
    let moved = [-95.0 * (cosine - 1.0) - 5.0 * sine + 9.0, -55.0 * sine - 45.0 * (cosine - 1.0) - 6.0];
    for label in ["1", "2"] {
        let field = array(&mut session, "deformation", Some(label));
        let found = [field[20 * 40 + 10], field[40 * 40 + 15 * 40 + 14]];
        assert!((0..2).all(|axis| (found[axis] - moved[axis]).abs() < 2.5), "{found:?} for {moved:?}");
    }
}

#[test]
fn scaling_the_activity_only_scales_the_image() {
    let [mut plain, mut scaled] =
        [1.0, 1e6].map(|scale| open(&with(&drawn(2), json!({ "phantom": { "activity_scale": scale } }))));
    for label in ["1", "2"] {
        for (name, scale) in [("activity", 1e6), ("deformation", 1.0)] {
            let [a, b] = [&mut scaled, &mut plain].map(|session| {
                session.step(label, usize::from(name == "activity") * 2).unwrap();
                array(session, name, Some(label))
            });
            assert!(relative_error(&a, &b, scale) < 0.01, "{name}: {}", relative_error(&a, &b, scale));
        }
    }
}

#[test]
fn given_data_start_from_the_users_map() {
    let (folder, mut simulated) = (scratch("misalignment"), open(&drawn(20)));
    let [truth, ct] = ["attenuation", "ct_attenuation"].map(|name| array(&mut simulated, name, None));
    let survival = array(&mut simulated, "attenuation_factors", Some("1"));
    let mut factors = simulated.array("factors", None).unwrap();
    for (line, survival) in factors.values.chunks_mut(9).zip(survival) {
        line.iter_mut().for_each(|factor| *factor /= survival);
    }
    let [prompts, map] = ["prompts", "ct_attenuation"].map(|name| simulated.array(name, None).unwrap());
    for (name, array) in [("prompts", prompts), ("factors", factors), ("map", map)] {
        petlab::files::write(folder.join(format!("{name}.npy")), &array.into()).unwrap();
    }
    let files = json!({
        "grid": { "shape": [40, 40], "voxel_mm": [10, 10] },
        "phantom": { "attenuation": "map.npy" },
        "data": { "prompts": "prompts.npy", "factors": "factors.npy" },
    });
    let mut session = open_in(folder, &with(&with(&files, tof()), approaches(20)));
    for label in ["1", "2"] {
        finish(&mut session, label);
        let share = relative_error(&array(&mut session, "attenuation", Some(label)), &truth, 1.0)
            / relative_error(&ct, &truth, 1.0);
        assert!(share <= 0.3, "{share}");
    }
}

#[test]
fn a_volume_aligns_along_z_too() {
    let grid = json!({ "grid": { "shape": [11, 32, 32], "voxel_mm": [12.5, 12.5, 12.5] }, "scanner": { "views": 32 } });
    let mut session = open(&with(&with(&thorax(32, "transaxial", 10), tof()), grid));
    let ends = ends(&shares(&mut session, LUNGS));
    println!("3-D, TOF: {ends:.2?} of the start");
    assert!(ends.iter().all(|&share| share <= 0.5));
    for label in ["1", "2"] {
        // The CT saw the liver's dome 20 mm nearer the head.
        let dome = array(&mut session, "deformation", Some(label))[((2 * 11 + 6) * 32 + 15) * 32 + 10];
        assert!((14.0..26.0).contains(&dome), "{dome}");
    }
}

#[test]
fn a_final_reconstruction_leaves_the_alternation_as_it_was() {
    let run = |last: u32| {
        let algorithm = json!({ "name": "misalignment", "final_iterations": last, "image_iterations": 3 });
        json!({ "label": last.to_string(), "iterations": 10, "algorithm": algorithm })
    };
    let mut session = open(&with(&drawn(0), json!({ "runs": [run(0), run(30)] })));
    let [plain, finished] = ["0", "30"].map(|label| {
        session.step(label, 11).unwrap();
        column(&session.history(label).unwrap(), "nrmse")
    });
    println!("NRMSE {:.3}, and {:.3} after a final reconstruction", plain[10], finished[10]);
    assert!(finished[10] < plain[10] && finished[9] == plain[9] && finished[11] == plain[11]);
}

#[test]
fn every_penalty_aligns_or_is_refused_with_the_reason() {
    let none = json!({ "name": "pls", "strength": 0 });
    for penalty in names("penalties").iter().map(|name| json!({ "name": name })).chain([none]) {
        for approach in [1, 2] {
            let run =
                json!({ "algorithm": { "name": "misalignment", "approach": approach }, "penalty": penalty });
            let document = parse(&with(&drawn(0), json!({ "runs": [run] }))).unwrap();
            let mut session = Session::new(&document, &NoFiles).unwrap();
            if let Err(error) = session.step("misalignment", 5) {
                assert!(
                    penalty["name"] == "rdp" && approach == 2 && error.to_string().contains("below zero")
                );
                continue;
            }
            let errors = column(&session.history("misalignment").unwrap(), "attenuation_rmse");
            assert!(errors[5] < 0.6 * errors[0], "{penalty}, approach {approach}: {errors:?}");
        }
    }
}

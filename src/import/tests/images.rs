use serde_json::{Value, json};

use super::{Given, bare, from, total, warns};
use crate::Result;
use crate::formats::{Dataset, FileRef, Frame, Layout, Placement, Vector};
use crate::geometry::Grid;
use crate::import::images::{Images, PlacedImages};
use crate::testing::random_values;

fn load(files: &Given, roles: Value) -> Result<Images> {
    let [activity, attenuation, anatomy]: [Option<FileRef>; 3] = from(roles);
    Images::load(files, activity.as_ref(), attenuation.as_ref(), anatomy.as_ref())
}

fn place(dataset: Dataset, roles: Value, grid: Grid) -> Result<PlacedImages> {
    load(&Given(vec![("a", dataset)]), roles)?.place(&grid, None)
}

/// A Gaussian blob around `centre_mm`, sampled on any voxels.
fn blob(shape: [usize; 3], placement: Placement, centre_mm: Vector) -> Dataset {
    let value = |(z, y, x): (usize, usize, usize)| {
        let position = placement.position_mm([z as f64, y as f64, x as f64]);
        let squared: f64 = (0..3).map(|axis| (position[axis] - centre_mm[axis]).powi(2)).sum();
        libm::exp(-squared / 50.0) as f32
    };
    let values = ndarray::Array3::from_shape_fn(shape, value).into_iter().collect();
    Dataset { layout: Layout::Image(placement), ..bare(&shape, values) }
}

fn centre_mm(values: &[f32], grid: &Grid) -> Vector {
    let voxels = || ndarray::indices(grid.shape).into_iter().zip(values);
    let moment = |axis: usize| -> f64 {
        voxels().map(|((z, y, x), &value)| grid.centre_mm(axis, [z, y, x][axis]) * f64::from(value)).sum()
    };
    [0, 1, 2].map(|axis| moment(axis) / total(values))
}

#[test]
fn an_array_of_the_grids_shape_lies_on_it() {
    let (values, grid) = (random_values(1, 35), Grid { shape: [1, 5, 7], voxel_mm: [1.0, 1.7045, 2.3] });
    let placed = place(bare(&[5, 7], values.clone()), json!(["a", null, null]), grid).unwrap();
    assert_eq!(placed.activity.unwrap(), values);
    let refusal = place(bare(&[7, 5], values), json!(["a", null, null]), grid).unwrap_err();
    assert!(refusal.to_string().contains("voxel_mm"));
}

#[test]
fn options_turn_crop_and_scale() {
    let file = json!({"file": "a", "axes": ["x", "y", "z"], "flip": ["y"], "crop": [[0, 2], [1, 3]], "slice": 1, "scale": 2});
    let dataset = bare(&[3, 3, 2], (0..18).map(|value| value as f32).collect());
    let placed = place(dataset, json!([file, null, null]), Grid::square(2, 1.0)).unwrap();
    assert_eq!(placed.activity.unwrap(), [22.0, 34.0, 18.0, 30.0]);
}

#[test]
fn a_pet_and_an_oblique_ct_keep_their_unit_and_relative_position() {
    let spot = [104.0, -47.0, 25.0];
    let pet =
        Placement { origin_mm: [72.0, -78.0, -8.0], ..Placement::centred(&[1; 3], [4.0; 3], Frame::Patient) };
    let steps_mm = [[-2.0, 0.0, 0.0], [0.0, 0.6, 0.8], [0.0, 0.8, -0.6]];
    let ct = Placement { origin_mm: [130.0, -90.0, 20.0], steps_mm, frame: Frame::Patient };
    let files = Given(vec![("pet", blob([15; 3], pet, spot)), ("ct", blob([28, 64, 64], ct, spot))]);
    let images = load(&files, json!(["pet", null, "ct"])).unwrap();
    for grid in
        [Grid { shape: [40; 3], voxel_mm: [1.6; 3] }, Grid { shape: [11, 12, 13], voxel_mm: [6.0; 3] }]
    {
        let placed = images.place(&grid, None).unwrap();
        for image in [placed.activity.unwrap(), placed.anatomy.unwrap()] {
            let centre = centre_mm(&image, &grid);
            assert!((0..3).all(|axis| (centre[axis] - [4.0, 3.0, 5.0][axis]).abs() < 0.1), "{centre:?}");
            let integral = total(&image) * grid.voxel_mm.iter().product::<f64>();
            assert!((integral / (50.0 * std::f64::consts::PI).powf(1.5) - 1.0).abs() < 0.02, "{integral}");
        }
    }
}

#[test]
fn a_ct_becomes_attenuation_and_anatomy() {
    let ct = bare(&[2, 2], vec![-3024.0, -500.0, 0.0, 1000.0]);
    let placed = place(ct, json!([null, "a", null]), Grid::square(2, 1.0)).unwrap();
    let expected = [0.0, 0.048, 0.096, 0.1491];
    assert!(
        placed.attenuation.unwrap().iter().zip(expected).all(|(mu, expected)| (mu - expected).abs() < 1e-6)
    );
    assert_eq!(placed.anatomy.unwrap(), [-1000.0, -500.0, 0.0, 1000.0]);
}

#[test]
fn attenuation_in_the_wrong_unit_is_noticed() {
    let warnings = |value: f32, file: Value| {
        place(bare(&[2, 2], vec![0.0, value, value, 0.0]), json!([null, file, null]), Grid::square(2, 1.0))
            .unwrap()
            .warnings
    };
    assert!(warns(&warnings(0.0096, json!("a")), "1/mm"));
    assert!(warns(&warnings(255.0, json!("a")), "scale"));
    assert!(warnings(0.096, json!("a")).is_empty() && warnings(0.0, json!("a")).is_empty());
    assert!(warnings(0.0096, json!({"file": "a", "unit": "1/mm"})).is_empty());
}

#[test]
fn the_suggested_grid_holds_the_corners_that_a_tight_one_loses() {
    let files = Given(vec![("a", bare(&[20, 30], vec![1.0; 600]))]);
    let images = load(&files, json!([{"file": "a", "voxel_mm": [2, 2]}, null, null])).unwrap();
    assert!(warns(
        &images.place(&Grid::square(30, 2.0), None).unwrap().warnings,
        "outside the field of view"
    ));
    let grid = images.suggested_grid().resolve(&Grid::square(8, 1.0)).unwrap();
    let placed = images.place(&grid, None).unwrap();
    assert_eq!((grid.shape, placed.warnings), ([1, 36, 36], vec![]));
    assert_eq!(placed.activity.unwrap().iter().filter(|&&value| value == 1.0).count(), 600);
}

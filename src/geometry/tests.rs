use super::*;
use crate::numeric::{dot, sum};
use crate::testing::random_values;

const ODD: Grid = Grid { shape: [5, 9, 12], voxel_mm: [3.0, 1.5, 2.0] };

fn preset(name: &str) -> Geometry {
    let preset = SCANNERS.iter().find(|preset| preset.name == name).unwrap();
    let grid = preset.grid.unwrap();
    Geometry::new(grid, (preset.spec)().resolve(&grid).unwrap())
}

#[test]
fn clinical_scanners_have_their_published_plane_counts() {
    assert_eq!(preset("discovery-ste").sinogram_shape(), [553, 280, 329, 1]);
    assert_eq!(preset("mmr").planes.len(), 837);
    let ring_pairs: usize = preset("discovery-ste").planes.iter().map(|plane| plane.ring_pairs).sum();
    assert_eq!(ring_pairs, 24 * 24);
}

#[test]
fn a_gap_in_every_nine_detectors_kills_a_fifth_of_the_lines() {
    let spec = ScannerSpec { views: Some(252), rings: Some(1), gap_every: Some(9), ..Default::default() };
    let grid = Grid::square(64, 4.0);
    let mmr = SCANNERS.iter().find(|preset| preset.name == "mmr").unwrap();
    let weights = Geometry::new(grid, spec.or(&(mmr.spec)()).resolve(&grid).unwrap()).line_weights();
    assert!((sum(&weights) / weights.len() as f64 - 64.0 / 81.0).abs() < 0.002);
}

#[test]
fn blur_has_the_stated_width_and_is_its_own_transpose() {
    let grid = Grid::square(41, 2.0);
    let mut point = vec![0.0; grid.len()];
    point[grid.len() / 2] = 1.0;
    let spread = Blur::new(&grid, 12.0).apply(&point);
    assert!((sum(&spread) - 1.0).abs() < 1e-6);
    assert!((spread[grid.len() / 2 + 3] / spread[grid.len() / 2] - 0.5).abs() < 1e-5);

    let (blur, a, b) = (Blur::new(&ODD, 7.0), random_values(1, ODD.len()), random_values(2, ODD.len()));
    assert!((dot(&blur.apply(&a), &b) / dot(&a, &blur.apply(&b)) - 1.0).abs() < 1e-6);
}

#[test]
fn difference_has_its_transpose_and_its_norm() {
    let difference = Difference::new(&ODD);
    let (mut image, field) = (random_values(1, ODD.len()), random_values(2, 3 * ODD.len()));
    let transposed = |field: &[f32], weight: f64| {
        let mut image = vec![0.0; ODD.len()];
        difference.add_transpose(field, weight as f32, &mut image);
        image
    };
    assert!((dot(&difference.apply(&image), &field) - dot(&image, &transposed(&field, 1.0))).abs() < 1e-4);
    for _ in 0..2000 {
        image = transposed(&difference.apply(&image), dot(&image, &image).sqrt().recip());
    }
    assert!((dot(&image, &image).sqrt() / difference.norm_squared() - 1.0).abs() < 1e-4);
}

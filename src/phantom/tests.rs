//! Rendering against analytic areas and volumes, and the promises that presets make.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::raster::voxel_centre;
use super::*;
use crate::geometry::Grid;

const SLICE: Grid = Grid { shape: [1, 75, 90], voxel_mm: [2.0, 2.5, 2.0] };
const VOLUME: Grid = Grid { shape: [30, 50, 45], voxel_mm: [3.27, 2.5, 3.0] };

fn shapes(list: Value) -> Vec<Shape> {
    serde_json::from_value(list).unwrap()
}

fn drawn(shapes: &[Shape]) -> Phantom<'_> {
    let section = Section::Transaxial;
    Phantom { preset: None, shapes, section, lesions: true, activity_scale: 1.0, interior_radius_mm: None }
}

fn preset(name: &str) -> Phantom<'static> {
    Phantom { preset: PRESETS.iter().find(|preset| preset.name == name), ..drawn(&[]) }
}

/// Each preset on its own 2-D grid and, if it varies along z, in coronal section and as a volume.
fn preset_views() -> impl Iterator<Item = (&'static str, Phantom<'static>, Grid)> {
    PRESETS.iter().flat_map(|known| {
        let (name, phantom) = (known.name, preset(known.name));
        let coronal = Phantom { section: Section::Coronal, ..phantom };
        let views =
            [(name, phantom, known.grid_2d), (name, coronal, known.grid_2d), (name, phantom, known.grid_3d)];
        views.into_iter().take(if known.three_d { 3 } else { 1 })
    })
}

/// The image's integral over an area or a volume.
fn integral(grid: &Grid, image: &[f32]) -> f64 {
    let voxel: f64 = grid.voxel_mm[usize::from(!grid.is_3d())..].iter().product();
    voxel * image.iter().map(|&value| f64::from(value)).sum::<f64>()
}

fn centre_of_mass(grid: &Grid, image: &[f32]) -> [f64; 3] {
    let moment = |axis: usize| {
        let weighted = image.iter().enumerate().map(|(i, &value)| value * voxel_centre(grid, i)[axis] as f32);
        integral(grid, &weighted.collect::<Vec<_>>())
    };
    [0, 1, 2].map(|axis| moment(axis) / integral(grid, image))
}

fn mean_in(region: &Region, image: &[f32]) -> f64 {
    region.voxels.iter().map(|&voxel| f64::from(image[voxel as usize])).sum::<f64>()
        / region.voxels.len() as f64
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

#[test]
fn shapes_have_their_analytic_areas_and_volumes() {
    let ring: Vec<[f64; 2]> = (0..5000).map(|i| solid::polar(40.0, 0.15 * f64::from(i))).collect();
    let notched = [[-30, -20], [30, -20], [30, 25], [0, 0], [-30, 25]];
    // A shape, its area, and its volume as a fraction of area times depth.
    let cases = [
        (json!({"kind": "ellipse", "size_mm": [90, 31]}), PI * 45.0 * 15.5, 2.0 / 3.0),
        (json!({"kind": "rectangle", "size_mm": [71, 23]}), 71.0 * 23.0, 1.0),
        (json!({"kind": "polygon", "points_mm": notched}), 60.0 * 45.0 - 30.0 * 25.0, 1.0),
        (json!({"kind": "stroke", "points_mm": [[-30, 0], [30, 0]], "width_mm": 5}), 300.0 + PI * 6.25, 1.0),
        (json!({"kind": "stroke", "points_mm": [[3, 4]], "width_mm": 30}), PI * 225.0, 1.0),
        (json!({"kind": "stroke", "points_mm": ring, "width_mm": 8}), 2.0 * PI * 40.0 * 8.0, 1.0),
    ];
    for (mut shape, area, fullness) in cases {
        (shape["centre_mm"], shape["angle_deg"], shape["depth_mm"]) =
            (json!([7.3, -4.1, 9]), json!(25), json!(41));
        let list = shapes(json!([shape]));
        list[0].check().unwrap();
        for (grid, expected) in [(SLICE, area), (VOLUME, area * 41.0 * fullness)] {
            let activity = drawn(&list).render(&grid, None, None).activity;
            assert_near(integral(&grid, &activity) / expected, 1.0, 0.005);
        }
    }
}

#[test]
fn shapes_and_mismatches_turn_from_x_towards_y_and_then_move() {
    let dot = json!({"kind": "stroke", "points_mm": [[30, 0]], "width_mm": 20, "depth_mm": 20});
    let mut placed = shapes(json!([dot]));
    let plain = placed.clone();
    (placed[0].angle_deg, placed[0].centre_mm) = (Some(90.0), Some(vec![5.0, -8.0, 11.0]));
    let mismatch =
        Mismatch { breathing: None, shift_mm: placed[0].centre_mm.clone(), rotation_deg: Some(90.0) };
    let base = drawn(&plain).render(&VOLUME, None, None);
    for layers in [
        drawn(&placed).render(&VOLUME, None, None),
        drawn(&plain).render(&VOLUME, None, Some(&mismatch)),
        drawn(&[]).render(&VOLUME, Some(&base), Some(&mismatch)),
    ] {
        for (mm, expected) in centre_of_mass(&VOLUME, &layers.attenuation).into_iter().zip([5.0, 22.0, 11.0])
        {
            assert_near(mm, expected, VOLUME.voxel_mm[2] / 20.0);
        }
    }
}

#[test]
fn tissues_scale_with_a_base_while_values_and_unpainted_layers_stay() {
    let uniform = |value| vec![value; SLICE.len()];
    let base = Layers { activity: uniform(300.0), attenuation: uniform(0.05), anatomy: uniform(7.0) };
    let list = shapes(json!([
        {"kind": "ellipse", "name": "a", "size_mm": [30, 30], "tissue": "lesion", "layers": ["activity"]},
        {"kind": "ellipse", "name": "a", "size_mm": [30, 30], "centre_mm": [20, 0], "activity": 2},
    ]));
    let phantom = Phantom { activity_scale: 10.0, ..drawn(&list) };
    let (layers, regions) = (phantom.render(&SLICE, Some(&base), None), phantom.regions(&SLICE, &list[..1]));
    assert_eq!(regions.iter().map(|region| &region.name).collect::<Vec<_>>(), ["a", "a 2", "a 3"]);
    assert_near(mean_in(&regions[0], &layers.activity), 3000.0 * Tissue::Lesion.activity(), 1e-3);
    assert_near(mean_in(&regions[0], &layers.anatomy), 7.0, 0.0);
    assert_near(mean_in(&regions[1], &layers.activity), 20.0, 1e-6);
    let in_circle = |&voxel: &u32| solid::length(voxel_centre(&SLICE, voxel as usize)) <= 15.0;
    assert_eq!(regions[2].voxels, (0..SLICE.len() as u32).filter(in_circle).collect::<Vec<_>>());
    let healthy = Phantom { lesions: false, ..phantom };
    assert_near(mean_in(&regions[0], &healthy.render(&SLICE, Some(&base), None).activity), 3000.0, 0.0);
    assert_eq!(healthy.regions(&SLICE, &list[..1]), regions);
}

#[test]
fn an_interior_radius_cuts_the_activity_alone() {
    let list = shapes(json!([{"kind": "rectangle", "size_mm": [150, 150]}]));
    let layers = Phantom { interior_radius_mm: Some(50.0), ..drawn(&list) }.render(&SLICE, None, None);
    assert_near(integral(&SLICE, &layers.activity), PI * 2500.0, 5.0);
    assert_eq!(layers.attenuation, drawn(&list).render(&SLICE, None, None).attenuation);
}

#[test]
fn standard_presets_hold_their_published_activity() {
    let disc = |radius: f64| PI * radius * radius;
    let ball = |diameter: &f64| PI / 6.0 * diameter * diameter * diameter;
    let spheres = 3.0 * [10.0, 13.0, 17.0, 22.0].iter().map(ball).sum::<f64>() - ball(&28.0) - ball(&37.0);
    let tank = (disc(147.0) + disc(77.0)) / 2.0 + 140.0 * 77.0 - disc(25.0);
    let slice = Grid::square(111, 3.125);
    for (name, grid, expected) in [
        ("disc", slice, disc(98.28) + 2.0 * (1.0 - 0.75) * disc(26.37)),
        ("lesion-disc-hot", slice, 5.0 * disc(98.28) - 2.0 * disc(21.573 / 2.0)),
        // The sum of grey level times π a b over Toft's table.
        ("shepp-logan", slice, 5.0 * 120.0 * 120.0 * 0.495_265),
        ("nema", Grid { shape: [60, 80, 80], voxel_mm: [4.0; 3] }, tank * 180.0 + spheres),
    ] {
        assert_near(integral(&grid, &preset(name).render(&grid, None, None).activity) / expected, 1.0, 0.002);
    }
    assert_eq!(preset("lesion-disc-cold").regions(&Grid::square(111, 2.397), &[])[1].voxels.len(), 81);
}

#[test]
fn presets_fit_their_field_of_view_and_have_clean_regions() {
    for (name, phantom, grid) in preset_views() {
        let (layers, regions) = (phantom.render(&grid, None, None), phantom.regions(&grid, &[]));
        for image in [&layers.activity, &layers.attenuation] {
            let fits = |(&value, seen): (&f32, f32)| value == 0.0 || (value > 0.0 && seen == 1.0);
            assert!(image.iter().zip(grid.field_of_view()).all(fits), "{name}");
        }
        let backgrounds = regions.iter().filter(|region| region.role == Some(RegionRole::Background));
        assert_eq!(backgrounds.count(), usize::from(name != "blank"), "{name}");
        let whole = |region: &&Region| region.role == Some(RegionRole::Lung) || region.name == "lesion";
        for region in regions.iter().filter(|region| region.voxels.len() > 12 && !whole(region)) {
            let mut values: Vec<f32> = region.voxels.iter().map(|&i| layers.activity[i as usize]).collect();
            values.sort_by(f32::total_cmp);
            let error = mean_in(region, &layers.activity) - f64::from(values[values.len() / 2]);
            // The cortex is thinner than a slice, so no voxel of a volume lies wholly in it.
            let tolerance = if grid.is_3d() && region.name == "grey-matter" { 0.12 } else { 0.02 };
            assert!(error.abs() < tolerance, "{name}, {}: {error}", region.name);
        }
    }
}

#[test]
fn skipping_blocks_changes_no_voxel_of_a_preset() {
    let breath = Mismatch { breathing: Some(1.0), ..Mismatch::default() };
    for (name, phantom, grid) in preset_views().filter(|(_, _, grid)| !grid.is_3d()) {
        // Moving by whole voxels changes the blocks that a point of the body falls in.
        let ([_, _, columns], voxel) = (grid.shape, grid.voxel_mm[2]);
        let moved = Mismatch { shift_mm: Some(vec![voxel, voxel]), ..breath.clone() };
        let [still, moved] =
            [&breath, &moved].map(|mismatch| phantom.render(&grid, None, Some(mismatch)).activity);
        let errors = still.iter().zip(&moved[columns + 1..]).map(|(a, b)| (a - b).abs());
        assert!(errors.fold(0.0, f32::max) < 0.02, "{name}");
    }
}

#[test]
fn end_plane_lesions_match_their_central_twins() {
    let (phantom, grid) = (preset("thorax"), Grid { shape: [47, 72, 96], voxel_mm: [3.27; 3] });
    let (layers, regions) = (phantom.render(&grid, None, None), phantom.regions(&grid, &[]));
    let healthy = Phantom { lesions: false, ..phantom }.render(&grid, None, None);
    for organ in ["lung", "liver"] {
        let [central, end] = ["", "-end"].map(|suffix| {
            let region =
                regions.iter().find(|region| region.name == format!("{organ}-lesion{suffix}")).unwrap();
            let height = voxel_centre(&grid, region.voxels[region.voxels.len() / 2] as usize)[2];
            (mean_in(region, &layers.activity) / mean_in(region, &healthy.activity), height.abs())
        });
        assert_near(end.0 / central.0, 1.0, 0.01);
        assert!(central.0 > 2.0 && central.1 < 4.0 && end.1 > 62.0, "{organ}: {central:?}, {end:?}");
    }
}

#[test]
fn breathing_out_shrinks_the_lungs_and_leaves_the_spine() {
    for (_, phantom, grid) in preset_views().filter(|(name, ..)| *name == "thorax") {
        let [inhaled, exhaled] = [0.0, 1.0].map(|breath| {
            phantom.render(&grid, None, Some(&Mismatch { breathing: Some(breath), ..Mismatch::default() }))
        });
        assert_eq!(inhaled, phantom.render(&grid, None, None));
        let regions = phantom.regions(&grid, &[]);
        let named = |name: &str| regions.iter().find(|region| region.name == name);
        let is_lung = |&voxel: &usize| (inhaled.attenuation[voxel] - 0.026).abs() < 1e-6;
        let lungs = named("lungs").unwrap();
        assert!(
            (0..grid.len()).filter(is_lung).all(|voxel| lungs.voxels.binary_search(&(voxel as u32)).is_ok())
        );
        assert!(mean_in(lungs, &exhaled.attenuation) > 1.15 * mean_in(lungs, &inhaled.attenuation));
        if let Some(spine) = named("spine-lesion") {
            assert_near(mean_in(spine, &exhaled.activity), mean_in(spine, &inhaled.activity), 0.1);
        }
    }
}

#[test]
fn bad_shapes_and_mismatches_are_refused_by_field() {
    for (field, shape) in [
        ("size_mm", json!({"kind": "ellipse"})),
        ("size_mm", json!({"kind": "ellipse", "size_mm": [10, 0]})),
        ("width_mm", json!({"kind": "rectangle", "size_mm": [1, 1], "width_mm": 3})),
        ("width_mm", json!({"kind": "stroke", "points_mm": [[0, 0]]})),
        ("points_mm", json!({"kind": "stroke", "points_mm": [], "width_mm": 3})),
        ("points_mm", json!({"kind": "polygon", "points_mm": [[0, 0], [1, 1]]})),
        ("points_mm", json!({"kind": "polygon", "points_mm": [[0, 0], [1, 1], [1e9, 0]]})),
        ("centre_mm", json!({"kind": "ellipse", "size_mm": [1, 1], "centre_mm": [0]})),
        ("activity", json!({"kind": "ellipse", "size_mm": [1, 1], "activity": -1})),
        ("layers", json!({"kind": "ellipse", "size_mm": [1, 1], "layers": []})),
        ("name", json!({"kind": "ellipse", "size_mm": [1, 1], "name": " "})),
    ] {
        assert_eq!(shapes(json!([shape]))[0].check().unwrap_err().subject(), field);
    }
    for (field, value) in [("breathing", json!(1.5)), ("shift_mm", json!([1, 2, 3, 4]))] {
        let mismatch: Mismatch = serde_json::from_value(json!({field: value})).unwrap();
        assert_eq!(mismatch.check().unwrap_err().subject(), field);
    }
}

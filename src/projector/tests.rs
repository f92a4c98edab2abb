use std::sync::Arc;

use super::reference::Reference;
use super::{Projector, TofAccuracy, cpu};
use crate::geometry::{Geometry, Grid, ProjectorKind, Scanner, ScannerSpec, Subset, Tof};
use crate::numeric::{distance, dot, peak, sum};
use crate::testing::{random, random_values};

fn forward(projector: &dyn Projector, image: &[f32], subset: Subset) -> Vec<f32> {
    let mut sinogram = vec![f32::NAN; projector.geometry().bins(subset)];
    projector.forward(image, subset, &mut sinogram);
    sinogram
}

fn back(projector: &dyn Projector, sinogram: &[f32], subset: Subset) -> Vec<f32> {
    let mut image = vec![f32::NAN; projector.geometry().grid.len()];
    projector.back(sinogram, subset, &mut image);
    image
}

/// Half the cases keep each symmetry, and half break it. Every third is Siddon's.
fn random_case(seed: u32) -> (Arc<dyn Projector>, Subset) {
    let mut random = random(seed);
    let mut pick = |choices: &[f64]| choices[random.below(choices.len())];
    let (columns, dx) = (pick(&[2.0, 9.0, 16.0, 27.0]), pick(&[3.0, 4.7]));
    let shape = [pick(&[1.0, 1.0, 1.0, 1.0, 4.0, 7.0, 27.0, 53.0]), pick(&[columns, columns, 14.0]), columns]
        .map(|side| side as usize);
    let grid = Grid { shape, voxel_mm: [2.5, pick(&[dx, dx, dx, 1.9]), dx] };
    let (views, radial_bins) =
        (pick(&[1.0, 4.0, 7.0, 10.0, 16.0]) as usize, pick(&[1.0, 12.0, 19.0]) as usize);
    let tof = Tof {
        bins: pick(&[1.0, 4.0, 9.0]) as usize,
        bin_mm: pick(&[3.0, 14.0]),
        fwhm_ps: pick(&[15.0, 90.0, 400.0]),
    };
    let rings = if grid.is_3d() { pick(&[1.0, 3.0, 14.0]) as usize } else { 1 };
    let spec = ScannerSpec {
        views: Some(views),
        radial_bins: Some(radial_bins),
        radial_mm: Some(pick(&[dx, 6.1])),
        centre_bin: Some((radial_bins as f64 - 1.0) / 2.0 + pick(&[0.0, 0.0, 0.5, 0.3])),
        first_view_deg: Some(pick(&[0.0, 0.0, 45.0, -117.3])),
        tof: Some((pick(&[0.0, 1.0]) > 0.0).then_some(tof)),
        radius_mm: Some(90.0),
        detectors: Some(64),
        arc_corrected: Some(pick(&[0.0, 1.0]) > 0.0),
        rings: Some(rings),
        ring_spacing_mm: Some(pick(&[5.0, 5.0, 2.5, 7.3])),
        span: Some(pick(&[1.0, 3.0, 11.0]) as usize),
        max_ring_difference: Some((rings - 1).min(6)),
        projector: (seed % 3 == 2).then_some(ProjectorKind::Siddon),
        ..ScannerSpec::default()
    };
    let count = (pick(&[1.0, 1.0, 2.0, 3.0, 4.0]) as usize).min(views);
    (cpu()(&Geometry::new(grid, spec.resolve(&grid).unwrap())), Subset { index: random.below(count), count })
}

fn random_pair(projector: &dyn Projector, subset: Subset, seed: u32) -> [Vec<f32>; 2] {
    [
        random_values(seed, projector.geometry().grid.len()),
        random_values(seed + 1000, projector.geometry().bins(subset)),
    ]
}

#[test]
fn random_geometries_are_adjoint_and_match_the_plain_projector() {
    for seed in 0..375 {
        let (fast, subset) = random_case(seed);
        let ([image, sinogram], plain) =
            (random_pair(&*fast, subset, seed), Reference(fast.geometry().clone()));
        let results = [forward(&*fast, &image, subset), back(&*fast, &sinogram, subset)];
        let (left, right) = (dot(&results[0], &sinogram), dot(&results[1], &image));
        assert!((left - right).abs() <= 1e-5 * left, "seed {seed}");
        // Positions have 23 bits, and Siddon's weights divide their error by the line's drift in a step.
        let tolerance = match plain.0.scanner {
            Scanner { tof: Some(_), .. } => 1e-4,
            Scanner { projector: ProjectorKind::Siddon, .. } => 1e-5,
            _ => 1e-6,
        };
        for (ours, exact) in
            results.iter().zip([forward(&plain, &image, subset), back(&plain, &sinogram, subset)])
        {
            assert!(
                distance(ours, &exact) <= tolerance * dot(&exact, &exact).sqrt(),
                "seed {seed}: {:?}",
                plain.0.scanner
            );
            assert!(ours.iter().all(|&value| value >= 0.0), "seed {seed}");
        }
    }
}

/// The back-projection and the projection of each of two cases, made in one walk each way.
fn together(projector: &dyn Projector, subset: Subset, seed: u32, second: TofAccuracy) -> [[Vec<f32>; 2]; 2] {
    let [one, other] = [seed, seed + 1].map(|seed| random_pair(projector, subset, seed));
    let [[mut image, mut sinogram], [mut other_image, mut other_sinogram]] = [one.clone(), other.clone()];
    projector.forward_pair([&one[0], &other[0]], subset, second, [&mut sinogram, &mut other_sinogram]);
    projector.back_pair([&one[1], &other[1]], subset, second, [&mut image, &mut other_image]);
    [[image, sinogram], [other_image, other_sinogram]]
}

fn apart(projector: &dyn Projector, subset: Subset, seed: u32) -> [[Vec<f32>; 2]; 2] {
    [seed, seed + 1].map(|seed| {
        let [image, sinogram] = random_pair(projector, subset, seed);
        [back(projector, &sinogram, subset), forward(projector, &image, subset)]
    })
}

#[test]
fn threads_change_no_bit() {
    let pools =
        [1, 2, 5].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..80 {
        let (projector, subset) = random_case(seed);
        let work =
            || [apart(&*projector, subset, seed), together(&*projector, subset, seed, TofAccuracy::Rough)];
        let [one, two, five] = pools.each_ref().map(|pool| pool.install(work));
        assert!(one == two && one == five, "seed {seed}");
    }
}

#[test]
fn a_pair_matches_two_projections_and_a_rough_member_is_still_adjoint() {
    for seed in 0..120 {
        let (projector, subset) = random_case(seed);
        let expected = apart(&*projector, subset, seed);
        // A pair may walk a line from its other end, and so rounds otherwise.
        for (second, tolerances) in [(TofAccuracy::Exact, [1e-5, 1e-5]), (TofAccuracy::Rough, [1e-5, 1e-2])] {
            let results = together(&*projector, subset, seed, second);
            for ((results, expected), tolerance) in results.iter().zip(&expected).zip(tolerances) {
                for (ours, exact) in results.iter().zip(expected) {
                    assert!(
                        distance(ours, exact) <= tolerance * dot(exact, exact).sqrt(),
                        "seed {seed}, {second:?}: {}",
                        distance(ours, exact) / dot(exact, exact).sqrt()
                    );
                    assert!(ours.iter().all(|&value| value >= 0.0), "seed {seed}");
                }
            }
            let [image, sinogram] = random_pair(&*projector, subset, seed + 1);
            let (left, right) = (dot(&results[1][1], &sinogram), dot(&results[1][0], &image));
            assert!((left - right).abs() <= 1e-5 * left, "seed {seed}");
        }
    }
}

/// A ball of value 1 whose edge is a ramp two voxels wide, so that sampling it does not alias.
fn ball(grid: &Grid, [z, y, x]: [f64; 3], radius: f64) -> Vec<f32> {
    let [_, rows, columns] = grid.shape;
    let value = |voxel: usize| {
        let offsets = [
            grid.centre_mm(0, voxel / columns / rows) - z,
            grid.centre_mm(1, voxel / columns % rows) - y,
            grid.centre_mm(2, voxel % columns) - x,
        ];
        (0.5 + (radius - offsets.iter().map(|mm| mm * mm).sum::<f64>().sqrt()) / (2.0 * grid.voxel_mm[1]))
            .clamp(0.0, 1.0) as f32
    };
    (0..grid.len()).map(value).collect()
}

#[test]
fn a_disc_and_a_sphere_give_their_chords_within_half_a_voxel() {
    let volume = Grid { shape: [63, 90, 96], voxel_mm: [1.5; 3] };
    let ring = ScannerSpec {
        rings: Some(8),
        ring_spacing_mm: Some(12.0),
        radius_mm: Some(150.0),
        views: Some(12),
        ..Default::default()
    };
    let cases = [
        (
            Geometry::new(
                Grid { shape: [1, 121, 140], voxel_mm: [1.0, 1.2, 1.0] },
                Scanner::parallel(31, 150, 1.0),
            ),
            0.0,
        ),
        (Geometry::new(volume, ring.resolve(&volume).unwrap()), 7.0),
    ];
    for (geometry, z) in cases {
        let (scanner, [y, x], radius) = (&geometry.scanner, [-15.0, 22.0], 35.0);
        let sinogram = forward(&*cpu()(&geometry), &ball(&geometry.grid, [z, y, x], radius), Subset::ALL);
        for (line, &value) in sinogram.iter().enumerate() {
            let (bin, view) = (line % scanner.radial_bins, line / scanner.radial_bins % scanner.views);
            let (plane, (sin, cos)) =
                (&geometry.planes[line / scanner.radial_bins / scanner.views], scanner.angle(view).sin_cos());
            let slope = scanner.slope(plane, bin);
            let above = (z - plane.z_mm - slope * (y * cos - x * sin)) / slope.hypot(1.0);
            let miss = (x * cos + y * sin - scanner.offset_mm(bin)).hypot(above);
            if (miss - radius).abs() > 4.0 {
                let chord = 2.0 * (radius * radius - miss * miss).max(0.0).sqrt();
                assert!(
                    (f64::from(value) - chord).abs() < geometry.grid.voxel_mm[2] / 2.0,
                    "line {line}: {value} against {chord}"
                );
            }
        }
    }
}

/// A box of whole voxels has no sampling error, so Siddon's projector must give its chords exactly.
#[test]
fn exact_lengths_give_the_chords_of_a_box() {
    let siddon = ScannerSpec {
        projector: Some(ProjectorKind::Siddon),
        views: Some(14),
        radial_mm: Some(1.37),
        ..Default::default()
    };
    // Lines so steep that they cross several slices in one step.
    let steep =
        ScannerSpec { rings: Some(5), ring_spacing_mm: Some(21.3), radius_mm: Some(40.0), ..siddon.clone() };
    let cases = [
        (Grid { shape: [1, 30, 30], voxel_mm: [2.0; 3] }, &siddon, 0..1),
        (Grid { shape: [1, 25, 34], voxel_mm: [2.0, 2.3, 1.1] }, &siddon, 0..1),
        (Grid { shape: [61, 24, 26], voxel_mm: [0.7, 2.0, 2.0] }, &steep, 9..47),
    ];
    for (grid, spec, slices) in cases {
        let (geometry, sides) = (Geometry::new(grid, spec.resolve(&grid).unwrap()), [slices, 0..17, 5..21]);
        let ([_, rows, columns], scanner) = (grid.shape, &geometry.scanner);
        let inside = |voxel: usize| {
            let place = [voxel / columns / rows, voxel / columns % rows, voxel % columns];
            f32::from((0..3).all(|axis| sides[axis].contains(&place[axis])))
        };
        let image: Vec<f32> = (0..grid.len()).map(inside).collect();
        let sinogram = forward(&*cpu()(&geometry), &image, Subset::ALL);
        assert!(peak(&sinogram) > 30.0);
        for (line, &value) in sinogram.iter().enumerate() {
            let (bin, view) = (line % scanner.radial_bins, line / scanner.radial_bins % scanner.views);
            let (plane, (sin, cos)) =
                (&geometry.planes[line / scanner.radial_bins / scanner.views], scanner.angle(view).sin_cos());
            let (r, slope) = (scanner.offset_mm(bin), scanner.slope(plane, bin));
            let (origin, direction) = ([plane.z_mm, r * sin, r * cos], [slope, cos, -sin]);
            let (mut enters, mut leaves) = (f64::NEG_INFINITY, f64::INFINITY);
            for axis in 0..3 {
                let [a, b] = [sides[axis].start, sides[axis].end].map(|face| {
                    (face as f64 * grid.voxel_mm[axis] - grid.extent_mm(axis) / 2.0 - origin[axis])
                        / direction[axis]
                });
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            }
            let chord = (leaves - enters).max(0.0) * slope.hypot(1.0);
            assert!(
                (f64::from(value) - chord).abs() < 1e-4,
                "{grid:?}, line {line}: {value} against {chord}"
            );
        }
    }
}

#[test]
fn tof_bins_weigh_a_point_by_the_integrated_gaussian_and_add_up() {
    for tof in [
        Tof { bins: 21, ..Tof::default() },
        Tof { bins: 129, bin_mm: 5.0, fwhm_ps: 560.0 },
        Tof { bins: 4, bin_mm: 90.0, fwhm_ps: 100.0 },
    ] {
        let geometry = Geometry::new(
            Grid::square(64, 2.0),
            Scanner { tof: Some(tof), ..Scanner::parallel(16, 64, 2.0) },
        );
        let (timed, plain) = (cpu()(&geometry), cpu()(&geometry.without_tof()));
        for row in 0..64 {
            let mut point = vec![0.0; 64 * 64];
            point[row * 64 + 40] = 0.5;
            // In view 0, t is y.
            let weights =
                &forward(&*timed, &point, Subset { index: 0, count: 16 })[40 * tof.bins..][..tof.bins];
            let error = |bin: usize| {
                (f64::from(weights[bin]) - tof.weight(bin, geometry.grid.centre_mm(1, row))).abs()
            };
            assert!((0..tof.bins).all(|bin| error(bin) <= 1e-4 * tof.weight(0, tof.centre_mm(0))), "{tof:?}");
        }
        let image = random_values(1, 64 * 64);
        let lines = forward(&*plain, &image, Subset::ALL);
        for (bins, line) in forward(&*timed, &image, Subset::ALL).chunks(tof.bins).zip(&lines) {
            assert!((sum(bins) - f64::from(*line)).abs() <= 1e-5 * f64::from(peak(&lines)), "{tof:?}");
        }
    }
}

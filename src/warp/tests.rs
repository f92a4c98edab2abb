//! Warps against identities, polynomials and finite differences.

use super::*;
use crate::geometry::Grid;
use crate::testing::random_values;

const GRIDS: [Grid; 4] = [
    Grid { shape: [1, 19, 26], voxel_mm: [1.0, 2.5, 2.0] },
    Grid { shape: [9, 14, 11], voxel_mm: [3.27, 2.0, 4.0] },
    Grid { shape: [2, 1, 3], voxel_mm: [1.0; 3] },
    Grid::square(1, 2.0),
];

const CENTRE: [f32; 3] = [0.0; 3];
const ASIDE: [f32; 3] = [0.125, -0.375, 0.375];

fn signed(seed: u32, len: usize, size: f32) -> Vec<f32> {
    random_values(seed, len).iter().map(|value| size * (2.0 * value - 1.0)).collect()
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

#[test]
fn no_displacement_returns_the_image() {
    for grid in GRIDS {
        let (lattice, image) = (Lattice::new(grid, 6), random_values(1, grid.len()));
        let warped =
            Warp::new(lattice, &vec![0.0; lattice.unknowns()]).apply(&Spline::through(grid.shape, &image));
        assert!(image.iter().zip(&warped).all(|(a, b)| (a - b).abs() < 1e-5), "{grid:?}");
    }
}

#[test]
fn warps_and_the_prefilter_pass_the_adjoint_test() {
    for (grid, offset) in GRIDS.into_iter().flat_map(|grid| [(grid, CENTRE), (grid, ASIDE)]) {
        let lattice = Lattice::new(grid, 4);
        // Far enough to carry points out of the grid.
        let warp = Warp::off_centre(lattice, &signed(2, lattice.unknowns(), 15.0), offset);
        let image = random_values(3, grid.len());
        let [from_coefficients, from_image] = [Spline::with_coefficients, Spline::through]
            .map(|spline| warp.apply(&spline(grid.shape, &image)));
        let values = random_values(4, from_image.len());
        let mut back = warp.transpose(&values);
        assert!((dot(&from_coefficients, &values) / dot(&image, &back) - 1.0).abs() < 1e-5, "{grid:?}");
        prefilter(grid.shape, &mut back);
        assert!((dot(&from_image, &values) / dot(&image, &back) - 1.0).abs() < 1e-5, "{grid:?}");
    }
}

#[test]
fn a_cubic_is_resampled_exactly_at_the_displaced_points() {
    let grid = Grid { shape: [24, 26, 28], voxel_mm: [3.0, 2.5, 2.0] };
    let index = |voxel: usize| [voxel / (26 * 28), voxel / 28 % 26, voxel % 28];
    let centre = |voxel: usize| [2, 1, 0].map(|axis| grid.centre_mm(axis, index(voxel)[axis]) as f32);
    let cubic = |[x, y, z]: [f32; 3]| (x * x * x + 2.0 * x * y * z - y * y * z) / 1e3 + 0.1 * z;
    let image: Vec<f32> = (0..grid.len()).map(|voxel| cubic(centre(voxel))).collect();
    let lattice = Lattice::new(grid, 6);
    let theta = signed(5, lattice.unknowns(), 4.0);
    let (field, warped) =
        (lattice.field(&theta), Warp::new(lattice, &theta).apply(&Spline::through(grid.shape, &image)));
    for voxel in (0..grid.len()).filter(|&voxel| index(voxel).iter().all(|i| (9..15).contains(i))) {
        let moved =
            [0, 1, 2].map(|component| centre(voxel)[component] + field[component * grid.len() + voxel]);
        assert!((warped[voxel] - cubic(moved)).abs() < 1e-4);
    }
    assert!(lattice.field(&vec![2.5; theta.len()]).iter().all(|mm| (mm - 2.5).abs() < 1e-5));
}

#[test]
fn derivatives_in_theta_match_finite_differences() {
    const STEP: f32 = 0.05;
    for (grid, offset) in [(GRIDS[0], CENTRE), (GRIDS[0], ASIDE), (GRIDS[1], CENTRE), (GRIDS[1], ASIDE)] {
        let lattice = Lattice::new(grid, 5);
        let spline = Spline::through(grid.shape, &random_values(6, grid.len()));
        let [theta, direction] =
            [(7, 5.0), (8, 1.0)].map(|(seed, size)| signed(seed, lattice.unknowns(), size));
        let weights = signed(9, Warp::off_centre(lattice, &theta, offset).apply(&spline).len(), 1.0);
        let terms = |step: f32| {
            let theta: Vec<f32> = theta.iter().zip(&direction).map(|(at, along)| at + step * along).collect();
            let warp = Warp::off_centre(lattice, &theta, offset);
            let [mut of_warp, mut of_roughness] = [(); 2].map(|()| vec![0.0; theta.len()]);
            warp.add_derivative(&spline, &weights, &mut of_warp);
            let roughness = lattice.roughness(&theta, 1.0, &mut of_roughness);
            [(dot(&weights, &warp.apply(&spline)), of_warp), (roughness, of_roughness)]
        };
        for (((_, gradient), (after, _)), (before, _)) in terms(0.0).iter().zip(terms(STEP)).zip(terms(-STEP))
        {
            let error = (after - before) / f64::from(2.0 * STEP) - dot(gradient, &direction);
            assert!(error.abs() < 1e-3 * dot(gradient, gradient).sqrt(), "{grid:?}: {error}");
        }
    }
}

//! Voxels worth looking at before the user has picked any. They stay put from one iteration to the next.

use crate::geometry::{Blur, Grid};
use crate::numeric::peak;
use crate::solver::Setup;

pub struct Landmarks {
    pub hot: usize,
    /// In the same slice, well inside the body.
    pub cold: usize,
    /// All such voxels of that slice.
    pub interior: Vec<usize>,
}

/// The first of `voxels` with the greatest `score`.
pub fn best(voxels: impl IntoIterator<Item = usize>, score: impl Fn(usize) -> f32) -> Option<usize> {
    voxels.into_iter().reduce(|best, voxel| if score(voxel) > score(best) { voxel } else { best })
}

/// Whether a voxel lies in the middle two thirds of the body, along its row and along its column.
fn is_interior(grid: &Grid, body: &impl Fn(usize) -> bool, voxel: usize) -> bool {
    let [_, rows, columns] = grid.shape;
    [(columns, 1), (rows, columns)].into_iter().all(|(len, stride)| {
        let place = voxel / stride % len;
        let mut inside = (0..len).filter(|other| body(voxel - place * stride + other * stride));
        let (Some(first), Some(last)) = (inside.next(), inside.next_back()) else { return false };
        let margin = (last - first) / 6;
        (first + margin..=last - margin).contains(&place)
    })
}

impl Landmarks {
    pub fn new(setup: &Setup) -> Self {
        let (grid, support) = (setup.grid(), &setup.problem.support);
        let guide = match &setup.truth.activity {
            Some(truth) => truth,
            None if setup.has_counts() => &setup.pilot().image,
            None => support,
        };
        let smooth = setup.problem.masked(Blur::new(&grid, 3.0 * grid.voxel_mm[2]).apply(guide));
        let hot = best(0..smooth.len(), |voxel| smooth[voxel]).unwrap_or(0);
        let (area, least) = (grid.shape[1] * grid.shape[2], 0.04 * peak(&smooth));
        let body = |voxel: usize| smooth[voxel] > least;
        let slice = hot / area * area..(hot / area + 1) * area;
        let interior: Vec<usize> =
            slice.filter(|&voxel| support[voxel] > 0.0 && is_interior(&grid, &body, voxel)).collect();
        // A voxel with no activity at all has no step to show.
        let active = interior.iter().copied().filter(|&voxel| smooth[voxel] > 0.5 * least);
        Self { hot, cold: best(active, |voxel| -smooth[voxel]).unwrap_or(hot), interior }
    }
}

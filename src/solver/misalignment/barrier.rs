//! Thesis (5.8): δ Σ min(0, Wf)² on a grid finer than the image's, which keeps Approach II's activity near f ≥ 0.

use rayon::prelude::*;

use crate::geometry::Grid;
use crate::numeric::{dot, smaller};
use crate::warp::{Lattice, Spline, Warp};

/// Parts of the fine grid that are worked on at once.
const BATCH: usize = 4;

/// The fine grid is taken as shifted copies of the image's, so that it is never held whole.
pub struct Barrier {
    offsets: Vec<[f32; 3]>,
    delta: f32,
}

impl Barrier {
    /// `weight` is δ times the points in a voxel, which has `samples` of them along each side.
    pub fn new(grid: &Grid, samples: usize, weight: f64) -> Self {
        let along = |count: usize| (0..count).map(move |i| (i as f32 + 0.5) / count as f32 - 0.5);
        let mut offsets = Vec::new();
        for z in along(if grid.is_3d() { samples } else { 1 }).filter(|_| weight > 0.0) {
            for y in along(samples) {
                offsets.extend(along(samples).map(|x| [z, y, x]));
            }
        }
        Self { delta: (weight / offsets.len().max(1) as f64) as f32, offsets }
    }

    /// Returns its value. `chain_rule` turns a derivative in the warped values into one in the unknowns,
    /// which is added to `gradient`.
    pub fn add_gradient(
        &self,
        (lattice, theta): (Lattice, &[f32]),
        activity: &Spline,
        gradient: &mut [f32],
        chain_rule: impl Fn(&Warp, &[f32]) -> Vec<f32> + Sync,
    ) -> f64 {
        let part = |&offset: &[f32; 3]| {
            let warp = Warp::off_centre(lattice, theta, offset);
            let mut negatives = warp.apply(activity);
            negatives.iter_mut().for_each(|value| *value = smaller(*value, 0.0));
            (dot(&negatives, &negatives), chain_rule(&warp, &negatives))
        };
        let mut total = 0.0;
        for batch in self.offsets.chunks(BATCH) {
            for (squares, derivatives) in batch.par_iter().map(part).collect::<Vec<_>>() {
                total += squares;
                gradient
                    .iter_mut()
                    .zip(derivatives)
                    .for_each(|(sum, derivative)| *sum += 2.0 * self.delta * derivative);
            }
        }
        f64::from(self.delta) * total
    }
}

//! The operator W(θ), its transpose and its derivative in θ.

use rayon::prelude::*;

use super::{Lattice, Spline};

/// Samples in one parallel task.
const CHUNK: usize = 4096;

/// Resamples splines at the displaced points of a grid.
pub struct Warp {
    lattice: Lattice,
    samples: [Vec<f32>; 3],
    /// `[z, y, x]` in voxels.
    positions: Vec<[f32; 3]>,
}

impl Warp {
    /// At the voxels' centres.
    pub fn new(lattice: Lattice, theta: &[f32]) -> Self {
        Self::off_centre(lattice, theta, [0.0; 3])
    }

    /// At one point of each voxel, `[z, y, x]` voxels from its centre.
    pub fn off_centre(lattice: Lattice, theta: &[f32], offset: [f32; 3]) -> Self {
        let samples = lattice.samples(offset);
        let mut positions = Vec::with_capacity(samples.iter().map(Vec::len).product());
        for &z in &samples[0] {
            for &y in &samples[1] {
                positions.extend(samples[2].iter().map(|&x| [z, y, x]));
            }
        }
        for (component, &axis) in theta.chunks(lattice.nodes()).zip(lattice.axes()) {
            let per_mm = 1.0 / lattice.grid.voxel_mm[axis] as f32;
            for (position, mm) in positions.iter_mut().zip(lattice.interpolate(component, &samples)) {
                position[axis] += mm * per_mm;
            }
        }
        Self { lattice, samples, positions }
    }

    pub fn apply(&self, spline: &Spline) -> Vec<f32> {
        let mut values = vec![0.0; self.positions.len()];
        values.par_chunks_mut(CHUNK).zip(self.positions.par_chunks(CHUNK)).for_each(|(values, positions)| {
            values.iter_mut().zip(positions).for_each(|(value, &position)| *value = spline.value(position));
        });
        values
    }

    /// Wᵀ: from values at the points to coefficients. One thread does it, to keep the sums in order.
    pub fn transpose(&self, values: &[f32]) -> Vec<f32> {
        let mut sums = Spline::zero(self.lattice.grid.shape);
        for (&position, &value) in self.positions.iter().zip(values).filter(|(_, value)| **value != 0.0) {
            sums.spread(position, value);
        }
        sums.folded()
    }

    /// Adds the derivative in θ of ⟨`weights`, W(θ) `spline`⟩ to `gradient`.
    pub fn add_derivative(&self, spline: &Spline, weights: &[f32], gradient: &mut [f32]) {
        let force = |(&position, &weight): (&[f32; 3], &f32)| {
            if weight == 0.0 { [0.0; 3] } else { spline.gradient(position).map(|slope| slope * weight) }
        };
        let forces: Vec<[f32; 3]> =
            self.positions.par_iter().zip(weights).with_min_len(CHUNK).map(force).collect();
        for (gradient, &axis) in gradient.chunks_mut(self.lattice.nodes()).zip(self.lattice.axes()) {
            let per_mm = 1.0 / self.lattice.grid.voxel_mm[axis] as f32;
            let on_nodes =
                self.lattice.gather(forces.iter().map(|force| force[axis]).collect(), &self.samples);
            gradient.iter_mut().zip(on_nodes).for_each(|(sum, force)| *sum += force * per_mm);
        }
    }
}

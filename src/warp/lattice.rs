//! The nodes of a deformation, and the smooth fields that they span.

use super::basis::weights;
use crate::geometry::Grid;

/// Evenly spaced nodes that cover a grid. Their displacements θ are `[component, z, y, x]` in mm,
/// with the components x, y and, in 3-D, z.
#[derive(Clone, Copy)]
pub struct Lattice {
    pub(super) grid: Grid,
    shape: [usize; 3],
    /// In voxels.
    spacing: f64,
}

impl Lattice {
    pub fn new(grid: Grid, spacing_voxels: usize) -> Self {
        let mut shape = grid.shape.map(|voxels| voxels.div_ceil(spacing_voxels) + 3);
        if !grid.is_3d() {
            shape[0] = 1;
        }
        Self { grid, shape, spacing: spacing_voxels as f64 }
    }

    pub fn nodes(&self) -> usize {
        self.shape.iter().product()
    }

    /// The nodes along z, y and x, which are centred on the grid, and the voxels between them.
    pub fn layout(&self) -> [f64; 4] {
        let [z, y, x] = self.shape.map(|nodes| nodes as f64);
        [z, y, x, self.spacing]
    }

    /// The grid's axis along which each component points.
    pub fn axes(&self) -> &'static [usize] {
        if self.grid.is_3d() { &[2, 1, 0] } else { &[2, 1] }
    }

    /// The length of θ.
    pub fn unknowns(&self) -> usize {
        self.axes().len() * self.nodes()
    }

    /// The displacement of every voxel, as `[component, z, y, x]` in mm.
    pub fn field(&self, theta: &[f32]) -> Vec<f32> {
        let samples = self.samples([0.0; 3]);
        theta.chunks(self.nodes()).flat_map(|component| self.interpolate(component, &samples)).collect()
    }

    /// Q(θ): half the sum of squared differences between neighbouring nodes.
    /// Its gradient, times `weight`, is added to `gradient`.
    pub fn roughness(&self, theta: &[f32], weight: f32, gradient: &mut [f32]) -> f64 {
        let mut sum = 0.0;
        for &axis in self.axes() {
            let stride: usize = self.shape[axis + 1..].iter().product();
            for node in (0..theta.len()).filter(|node| !(node / stride).is_multiple_of(self.shape[axis])) {
                let difference = theta[node] - theta[node - stride];
                sum += f64::from(difference) * f64::from(difference);
                gradient[node] += weight * difference;
                gradient[node - stride] -= weight * difference;
            }
        }
        sum / 2.0
    }

    /// Positions in voxels along z, y and x: the voxels' centres, moved by less than half a voxel.
    pub(super) fn samples(&self, offset: [f32; 3]) -> [Vec<f32>; 3] {
        [0, 1, 2].map(|axis| (0..self.grid.shape[axis]).map(|i| i as f32 + offset[axis]).collect())
    }

    /// One component of the field at every combination of `samples`.
    pub(super) fn interpolate(&self, nodes: &[f32], samples: &[Vec<f32>; 3]) -> Vec<f32> {
        let (mut values, mut stride) = (nodes.to_vec(), 1);
        for &axis in self.axes() {
            let mut finer = vec![0.0; values.len() / self.shape[axis] * samples[axis].len()];
            self.for_each_weight(axis, &samples[axis], values.len(), stride, |node, sample, weight| {
                add_scaled(&mut finer[sample..][..stride], &values[node..][..stride], weight);
            });
            (values, stride) = (finer, stride * samples[axis].len());
        }
        values
    }

    /// The transpose of [`Self::interpolate`].
    pub(super) fn gather(&self, mut values: Vec<f32>, samples: &[Vec<f32>; 3]) -> Vec<f32> {
        let mut stride = values.len();
        for &axis in self.axes().iter().rev() {
            stride /= samples[axis].len();
            let mut coarser = vec![0.0; values.len() / samples[axis].len() * self.shape[axis]];
            self.for_each_weight(axis, &samples[axis], coarser.len(), stride, |node, sample, weight| {
                add_scaled(&mut coarser[node..][..stride], &values[sample..][..stride], weight);
            });
            values = coarser;
        }
        values
    }

    /// Visits the entries of the interpolation along one axis of an array of `len` values on nodes.
    /// Each is given as where its run of `stride` values starts among the nodes and among the samples.
    fn for_each_weight(
        &self,
        axis: usize,
        samples: &[f32],
        len: usize,
        stride: usize,
        mut visit: impl FnMut(usize, usize, f32),
    ) {
        let nodes = self.shape[axis];
        let centre = (self.grid.shape[axis] - 1) as f64 / 2.0;
        let taps = |&sample: &f32| {
            let position = (f64::from(sample) - centre) / self.spacing + (nodes - 3) as f64 / 2.0;
            let first = position as usize;
            (first, weights((position - first as f64) as f32).to_array())
        };
        let taps: Vec<(usize, [f32; 4])> = samples.iter().map(taps).collect();
        for block in 0..len / (nodes * stride) {
            for (sample, &(first, weights)) in taps.iter().enumerate() {
                for (tap, weight) in weights.into_iter().enumerate() {
                    visit(
                        (block * nodes + first + tap) * stride,
                        (block * samples.len() + sample) * stride,
                        weight,
                    );
                }
            }
        }
    }
}

fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

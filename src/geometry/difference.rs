//! ∇: forward differences, zero at the last index and scaled to the x voxel size.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::Grid;
use crate::numeric::{elementwise, sum};

/// A field holds one image for each axis in turn: x, y and, in 3-D, z.
#[derive(Debug, Clone)]
pub struct Difference {
    voxels: usize,
    axes: Vec<Axis>,
}

#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub stride: usize,
    pub scale: f32,
    len: usize,
}

impl Axis {
    /// The stretches of voxels that have a next one along this axis.
    pub fn stretches(self, voxels: usize) -> impl Iterator<Item = Range<usize>> {
        let block = self.stride * self.len;
        (0..voxels).step_by(block).map(move |start| start..start + block - self.stride)
    }

    /// The next voxels of a stretch.
    pub fn next(self, stretch: &Range<usize>) -> Range<usize> {
        stretch.start + self.stride..stretch.end + self.stride
    }
}

impl Difference {
    pub fn new(grid: &Grid) -> Self {
        let axis = |axis: usize| Axis {
            stride: grid.shape[axis + 1..].iter().product(),
            scale: (grid.voxel_mm[2] / grid.voxel_mm[axis]) as f32,
            len: grid.shape[axis],
        };
        Self { voxels: grid.len(), axes: (usize::from(!grid.is_3d())..3).rev().map(axis).collect() }
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub fn zero_field(&self) -> Vec<f32> {
        vec![0.0; self.axes.len() * self.voxels]
    }

    pub fn apply(&self, image: &[f32]) -> Vec<f32> {
        let mut field = self.zero_field();
        for (axis, component) in self.axes.iter().zip(field.chunks_mut(self.voxels)) {
            for here in axis.stretches(self.voxels) {
                let pairs = image[axis.next(&here)].iter().zip(&image[here.clone()]);
                for (difference, (next, this)) in component[here].iter_mut().zip(pairs) {
                    *difference = axis.scale * (next - this);
                }
            }
        }
        field
    }

    /// Adds `weight`·∇ᵀ`field` to `image`.
    pub fn add_transpose(&self, field: &[f32], weight: f32, image: &mut [f32]) {
        for (axis, component) in self.axes.iter().zip(field.chunks(self.voxels)) {
            let weight = weight * axis.scale;
            for here in axis.stretches(self.voxels) {
                let values = &component[here.clone()];
                image[axis.next(&here)]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(next, value)| *next += weight * value);
                image[here].iter_mut().zip(values).for_each(|(this, value)| *this -= weight * value);
            }
        }
    }

    /// The inner product of two fields at each voxel.
    pub fn inner(&self, a: &[f32], b: &[f32]) -> Vec<f32> {
        let mut products = vec![0.0; self.voxels];
        for (a, b) in a.chunks(self.voxels).zip(b.chunks(self.voxels)) {
            elementwise!((product in &mut products, &a in a, &b in b) *product += a * b);
        }
        products
    }

    pub fn lengths(&self, field: &[f32]) -> Vec<f32> {
        self.inner(field, field).into_iter().map(f32::sqrt).collect()
    }

    /// Multiplies each voxel's vector by its factor.
    pub fn rescale(&self, field: &mut [f32], factors: &[f32]) {
        for component in field.chunks_mut(self.voxels) {
            elementwise!((value in component, &factor in factors) *value *= factor);
        }
    }

    /// Isotropic total variation.
    pub fn total_variation(&self, image: &[f32]) -> f64 {
        sum(&self.lengths(&self.apply(image)))
    }

    /// ‖∇‖², from the greatest eigenvalue of the Neumann Laplacian.
    pub fn norm_squared(&self) -> f64 {
        let along = |axis: &Axis| {
            let amplitude = 2.0 * f64::from(axis.scale) * libm::cos(FRAC_PI_2 / axis.len as f64);
            amplitude * amplitude
        };
        self.axes.iter().map(along).sum()
    }
}

//! Separable Gaussian smoothing. Values beyond the edges are zero, so it is its own transpose.

use ndarray::azip;
use rayon::prelude::*;

use super::{FWHM_PER_SIGMA, Grid};

/// Values that one task smooths at the least.
const TASK: usize = 1 << 15;

#[derive(Debug, Clone)]
pub struct Blur {
    shape: [usize; 3],
    /// For each axis, the weights from the centre outwards.
    kernels: [Vec<f32>; 3],
}

impl Blur {
    pub fn new(grid: &Grid, fwhm_mm: f64) -> Self {
        let fwhm = |axis: usize| if grid.shape[axis] > 1 { fwhm_mm / grid.voxel_mm[axis] } else { 0.0 };
        Self::in_samples(grid.shape, [0, 1, 2].map(fwhm))
    }

    pub fn in_samples(shape: [usize; 3], fwhm: [f64; 3]) -> Self {
        Self { shape, kernels: [0, 1, 2].map(|axis| half_kernel(fwhm[axis] / FWHM_PER_SIGMA, shape[axis])) }
    }

    /// The plain mean over a square of `side` values in each slice; `side` is odd.
    pub fn square_mean(shape: [usize; 3], side: usize) -> Self {
        let half = |axis: usize| vec![1.0 / side as f32; (side / 2 + 1).min(shape[axis])];
        Self { shape, kernels: [vec![1.0], half(1), half(2)] }
    }

    pub fn apply(&self, values: &[f32]) -> Vec<f32> {
        let mut smooth: Option<Vec<f32>> = None;
        for axis in (0..3).filter(|&axis| self.kernels[axis].len() > 1) {
            smooth = Some(self.along(axis, smooth.as_deref().unwrap_or(values)));
        }
        smooth.unwrap_or_else(|| values.to_vec())
    }

    fn along(&self, axis: usize, values: &[f32]) -> Vec<f32> {
        let stride: usize = self.shape[axis + 1..].iter().product();
        let block = stride * self.shape[axis];
        let kernel = &self.kernels[axis];
        let mut smooth = vec![0.0; values.len()];
        let blocks = smooth.par_chunks_mut(block).zip(values.par_chunks(block));
        blocks.with_min_len(TASK.div_ceil(block)).for_each(|(smooth, values)| {
            azip!((smooth in &mut *smooth, &value in values) *smooth = kernel[0] * value);
            for (step, &weight) in kernel.iter().enumerate().skip(1) {
                let (shift, rest) = (step * stride, block - step * stride);
                add_scaled(&mut smooth[shift..], weight, &values[..rest]);
                add_scaled(&mut smooth[..rest], weight, &values[shift..]);
            }
        });
        smooth
    }
}

fn add_scaled(sums: &mut [f32], weight: f32, values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

/// Samples out to 4σ, or as far as the axis is long, that add to 1.
fn half_kernel(sigma: f64, len: usize) -> Vec<f32> {
    let reach = ((4.0 * sigma + 0.5) as usize).min(len - 1);
    let outer = (1..=reach).map(|step| libm::exp(-0.5 * (step * step) as f64 / (sigma * sigma)));
    let samples: Vec<f64> = std::iter::once(1.0).chain(outer).collect();
    let total = 2.0 * samples.iter().sum::<f64>() - 1.0;
    samples.iter().map(|sample| (sample / total) as f32).collect()
}

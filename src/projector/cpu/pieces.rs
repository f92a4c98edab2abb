//! Siddon's exact lengths in a volume. A line is cut at every face into pieces, each within one voxel.
//! Parallel planes a whole number of slices apart have the same pieces, in neighbouring slices.

use std::ops::Range;

use wide::f32x4;

use super::ray::Ray;
use super::weights::{ExactLengths, Weights};
use crate::numeric::elementwise;

/// The part of a step that lies over one column of voxels.
struct Stretch {
    step: usize,
    /// In the packed rows, from the first row of the band.
    column: usize,
    /// Its ends, in steps from the middle of step 0.
    ends: [f64; 2],
    /// Its length in steps, or half that for a line in the face between two columns.
    weight: f64,
}

/// Planes a slice apart, as they pass over a line.
#[derive(Clone, Copy)]
pub struct Heights {
    pub planes: usize,
    /// Of the lowest, in slices, at the middle of step 0.
    pub slice: f64,
    /// Its rise in each step.
    pub stride: f64,
}

/// One line of the transaxial plane, cut at the faces between columns.
pub struct Pieces {
    stretches: Vec<Stretch>,
    slices: usize,
    /// Floats in a packed column.
    column_len: usize,
}

impl Pieces {
    pub fn new(slices: usize) -> Self {
        Self { stretches: Vec::new(), slices, column_len: slices.next_multiple_of(4) }
    }

    /// Follows `steps` of a line through `columns` packed columns, in rows of `row_len` from step `first`.
    pub fn cut(&mut self, ray: &Ray, steps: Range<usize>, [first, row_len]: [usize; 2], columns: usize) {
        let (weights, drift) = (ExactLengths::along(ray.across), ray.across.stride());
        self.stretches.clear();
        ray.across.walk(steps.clone(), [first, row_len], [2, columns], weights).for_each(
            |nth, left, share: f32x4| {
                let (step, right) = (steps.start + nth, f64::from(share.to_array()[0]));
                let (start, end) = (step as f64 - 0.5, step as f64 + 0.5);
                let (left_ends, right_ends) = match drift {
                    _ if drift == 0.0 => ([start, end], [start, end]),
                    _ if drift > 0.0 => ([start, end - right], [end - right, end]),
                    _ => ([start + right, end], [start, start + right]),
                };
                for (column, ends, weight) in [(left, left_ends, 1.0 - right), (left + 1, right_ends, right)]
                {
                    if weight > 0.0 {
                        self.stretches.push(Stretch { step, column, ends, weight });
                    }
                }
            },
        );
    }

    /// Calls `visit` with each piece's step and length in steps, the planes for which it lies in the volume,
    /// and their voxels in the packed floats.
    #[inline(always)]
    fn for_each(&self, heights: Heights, mut visit: impl FnMut(usize, f32, Range<usize>, Range<usize>)) {
        let Heights { planes, slice, stride } = heights;
        // Levels count slices from `planes` below the volume, so that every level that matters is positive.
        // Level k spans k to k + 1.
        let (base, top) = (slice + planes as f64 + 0.5, (planes + self.slices) as f64);
        let thickness = if stride == 0.0 { ExactLengths::IN_FACE } else { 0.0 };
        for stretch in &self.stretches {
            let [from, to] = stretch.ends.map(|end| base + end * stride);
            let (low, high) = if from < to { (from, to) } else { (to - thickness, from + thickness) };
            if high <= 1.0 || low >= top {
                continue;
            }
            let (lowest, highest) = (low as i32, high as i32);
            for level in lowest.max(1)..=highest.min(top as i32 - 1) {
                let part = match lowest == highest {
                    true => 1.0,
                    false => (high.min(f64::from(level + 1)) - low.max(f64::from(level))) / (high - low),
                };
                let level = level as usize;
                let inside = planes.saturating_sub(level)..planes.min(planes + self.slices - level);
                let voxel = stretch.column * self.column_len + level + inside.start - planes;
                visit(
                    stretch.step,
                    (stretch.weight * part) as f32,
                    inside.clone(),
                    voxel..voxel + inside.len(),
                );
            }
        }
    }

    /// Adds each piece's voxels, times its length, to its step's `sums`: those from step × `spacing`.
    /// A spacing of 0 adds up the whole line.
    #[inline(never)]
    pub fn sum(&self, heights: Heights, packed: &[f32], sums: &mut [f32], spacing: usize) {
        self.for_each(heights, |step, length, planes, voxels| {
            elementwise!((sum in &mut sums[step * spacing..][planes], voxel in &packed[voxels]) *sum += length * voxel);
        });
    }

    /// The transpose of [`Self::sum`].
    #[inline(never)]
    pub fn smear(&self, heights: Heights, values: &[f32], spacing: usize, packed: &mut [f32]) {
        self.for_each(heights, |step, length, planes, voxels| {
            elementwise!((voxel in &mut packed[voxels], value in &values[step * spacing..][planes]) *voxel += length * value);
        });
    }
}

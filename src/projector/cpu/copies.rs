//! The turned and mirrored copies of a slice, interleaved so that a voxel's copies fill vectors.

use wide::f32x4;

use super::ray::{Frame, Orientation};

/// The copies of one voxel or bin.
pub type Lanes<const N: usize> = [f32x4; N];

#[inline(always)]
fn load(values: &[f32], at: usize) -> f32x4 {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[at..at + 4]))
}

#[inline(always)]
fn add(values: &mut [f32], at: usize, more: f32x4) {
    let sum = load(values, at) + more;
    values[at..at + 4].copy_from_slice(sum.as_array());
}

#[inline(always)]
fn reversed(values: f32x4) -> f32x4 {
    let [a, b, c, d] = values.to_array();
    [d, c, b, a].into()
}

/// Adds the transpose of `from`, whose rows are `width` long.
fn add_transpose(from: &[f32], width: usize, to: &mut [f32]) {
    let height = from.len() / width;
    let (whole_rows, whole_columns) = (height / 4 * 4, width / 4 * 4);
    for y in (0..whole_rows).step_by(4) {
        for x in (0..whole_columns).step_by(4) {
            let block = f32x4::transpose(std::array::from_fn(|row| load(from, (y + row) * width + x)));
            (0..4).for_each(|row| add(to, (x + row) * height + y, block[row]));
        }
    }
    for y in 0..height {
        for x in if y < whole_rows { whole_columns } else { 0 }..width {
            to[x * height + y] += from[y * width + x];
        }
    }
}

/// Where a copy's row begins in the slice, or in its transpose for a transposed copy.
fn row_start(orientation: Orientation, frame: Frame, step: usize) -> usize {
    frame.width * if orientation.flip_along { frame.steps - 1 - step } else { step }
}

/// Fills the vectors from `first` in the rows of `packed`, which have a zero at both ends.
/// Every second of the `orientations` is flipped across.
pub fn pack<const N: usize>(
    image: &[f32],
    orientations: &[Orientation],
    frame: Frame,
    first: usize,
    packed: &mut [Lanes<N>],
) {
    let (width, mut turned) = (frame.width, vec![0.0; image.len()]);
    add_transpose(image, frame.steps, &mut turned);
    for (step, voxels) in packed.chunks_exact_mut(width + 2).enumerate() {
        for (vector, four) in (first..N).zip(orientations.as_chunks::<4>().0) {
            let [a, b, c, d] = std::array::from_fn(|lane| {
                let source = if four[lane].transposed { &turned } else { image };
                &source[row_start(four[lane], frame, step)..][..width]
            });
            let (blocks, rest) = voxels[1..=width].as_chunks_mut::<4>();
            for (block, x) in blocks.iter_mut().zip((0..).step_by(4)) {
                let back = width - 4 - x;
                let rows = [load(a, x), reversed(load(b, back)), load(c, x), reversed(load(d, back))];
                block
                    .iter_mut()
                    .zip(f32x4::transpose(rows))
                    .for_each(|(voxel, copies)| voxel[vector] = copies);
            }
            for (voxel, x) in rest.iter_mut().zip(width / 4 * 4..) {
                voxel[vector] = [a[x], b[width - 1 - x], c[x], d[width - 1 - x]].into();
            }
        }
    }
}

/// The transpose of [`pack`]. It adds to the image.
pub fn unpack<const N: usize>(
    packed: &[Lanes<N>],
    orientations: &[Orientation],
    frame: Frame,
    first: usize,
    image: &mut [f32],
) {
    let (width, mut turned) = (frame.width, vec![0.0; image.len()]);
    let mut rows = vec![0.0; 4 * width];
    for (step, voxels) in packed.chunks_exact(width + 2).enumerate() {
        for (vector, four) in (first..N).zip(orientations.as_chunks::<4>().0) {
            let (front, back) = rows.split_at_mut(2 * width);
            let ((a, b), (c, d)) = (front.split_at_mut(width), back.split_at_mut(width));
            let (blocks, rest) = voxels[1..=width].as_chunks::<4>();
            for (block, x) in blocks.iter().zip((0..).step_by(4)) {
                let copies = f32x4::transpose(std::array::from_fn(|voxel| block[voxel][vector]));
                a[x..x + 4].copy_from_slice(copies[0].as_array());
                b[width - 4 - x..][..4].copy_from_slice(reversed(copies[1]).as_array());
                c[x..x + 4].copy_from_slice(copies[2].as_array());
                d[width - 4 - x..][..4].copy_from_slice(reversed(copies[3]).as_array());
            }
            for (voxel, x) in rest.iter().zip(width / 4 * 4..) {
                [a[x], b[width - 1 - x], c[x], d[width - 1 - x]] = voxel[vector].to_array();
            }
            for (&orientation, row) in four.iter().zip(rows.chunks_exact(width)) {
                let target = if orientation.transposed { &mut turned[..] } else { &mut *image };
                let target = &mut target[row_start(orientation, frame, step)..];
                target.iter_mut().zip(row).for_each(|(voxel, value)| *voxel += value);
            }
        }
    }
    add_transpose(&turned, width, image);
}

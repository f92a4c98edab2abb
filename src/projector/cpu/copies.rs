//! The turned and mirrored copies of a slice, interleaved so that a voxel's copies fill vectors.

use wide::f32x4;

use super::ray::{Frame, Orientation};
use crate::numeric::elementwise;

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
            let row = |below: usize| load(from, (y + below) * width + x);
            let block = f32x4::transpose([row(0), row(1), row(2), row(3)]);
            (0..4).for_each(|row| add(to, (x + row) * height + y, block[row]));
        }
    }
    for y in 0..height {
        for x in if y < whole_rows { whole_columns } else { 0 }..width {
            to[x * height + y] += from[y * width + x];
        }
    }
}

/// Where a copy's row begins in the slice followed by its transpose.
#[inline(always)]
fn row_start(orientation: Orientation, frame: Frame, step: usize) -> usize {
    let row = if orientation.flip_along { frame.steps - 1 - step } else { step };
    frame.width * (row + if orientation.transposed { frame.steps } else { 0 })
}

/// For each vector of a voxel, the image that it is taken from and its four orientations.
fn vectors(images: usize, orientations: &[Orientation]) -> Vec<(usize, [Orientation; 4])> {
    (0..images).flat_map(|image| orientations.as_chunks().0.iter().map(move |four| (image, *four))).collect()
}

/// Rows of interleaved copies, with a zero at both ends. Every second of the `orientations` is flipped across.
pub fn pack<const N: usize>(images: &[&[f32]], orientations: &[Orientation], frame: Frame) -> Vec<Lanes<N>> {
    let with_transpose = |image: &&[f32]| {
        let mut both = Vec::with_capacity(2 * image.len());
        both.extend_from_slice(image);
        both.resize(2 * image.len(), 0.0);
        add_transpose(image, frame.steps, &mut both[image.len()..]);
        both
    };
    let sources: Vec<Vec<f32>> = images.iter().map(with_transpose).collect();
    let (width, vectors) = (frame.width, vectors(images.len(), orientations));
    let (mut packed, mut row) =
        (Vec::with_capacity(frame.steps * (width + 2)), vec![[f32x4::ZERO; N]; width + 2]);
    for step in 0..frame.steps {
        for (vector, (image, four)) in (0..N).zip(&vectors) {
            let source = |lane: usize| &sources[*image][row_start(four[lane], frame, step)..][..width];
            let (a, b, c, d) = (source(0), source(1), source(2), source(3));
            let (blocks, rest) = row[1..=width].as_chunks_mut::<4>();
            let forwards = a.as_chunks::<4>().0.iter().zip(c.as_chunks::<4>().0);
            let backwards = b.as_rchunks::<4>().1.iter().rev().zip(d.as_rchunks::<4>().1.iter().rev());
            for ((block, (&a, &c)), (&b, &d)) in blocks.iter_mut().zip(forwards).zip(backwards) {
                let copies = f32x4::transpose([a.into(), reversed(b.into()), c.into(), reversed(d.into())]);
                [block[0][vector], block[1][vector], block[2][vector], block[3][vector]] = copies;
            }
            for (voxel, x) in rest.iter_mut().zip(width / 4 * 4..) {
                voxel[vector] = [a[x], b[width - 1 - x], c[x], d[width - 1 - x]].into();
            }
        }
        packed.extend_from_slice(&row);
    }
    packed
}

/// The transpose of [`pack`]. It adds to the images.
pub fn unpack<const N: usize>(
    packed: &[Lanes<N>],
    orientations: &[Orientation],
    frame: Frame,
    images: &mut [&mut [f32]],
) {
    let (width, vectors) = (frame.width, vectors(images.len(), orientations));
    let mut sums: Vec<Vec<f32>> = images.iter().map(|image| vec![0.0; 2 * image.len()]).collect();
    for (step, row) in packed.chunks_exact(width + 2).enumerate() {
        for (vector, (image, four)) in (0..N).zip(&vectors) {
            let (sums, start) = (&mut sums[*image][..], |lane: usize| row_start(four[lane], frame, step));
            let (a, b, c, d) = (start(0), start(1) + width, start(2), start(3) + width);
            let (blocks, rest) = row[1..=width].as_chunks::<4>();
            for (block, x) in blocks.iter().zip((0..).step_by(4)) {
                let copies = f32x4::transpose([
                    block[0][vector],
                    block[1][vector],
                    block[2][vector],
                    block[3][vector],
                ]);
                add(sums, a + x, copies[0]);
                add(sums, b - 4 - x, reversed(copies[1]));
                add(sums, c + x, copies[2]);
                add(sums, d - 4 - x, reversed(copies[3]));
            }
            for (voxel, x) in rest.iter().zip(width / 4 * 4..) {
                let places = [a + x, b - 1 - x, c + x, d - 1 - x];
                elementwise!((at in places, copy in voxel[vector].to_array()) sums[at] += copy);
            }
        }
    }
    for (image, sums) in images.iter_mut().zip(sums) {
        let (plain, turned) = sums.split_at(image.len());
        elementwise!((value in &mut **image, sum in plain) *value += sum);
        add_transpose(turned, width, image);
    }
}

//! One slice. Copies of it are interleaved, so that one index and weight serve up to eight lines.

use std::ops::Range;

use rayon::prelude::*;
use wide::f32x4;

use super::ray::{Ray, overlap};
use super::symmetry::{Bundle, Member, Offset, Pass, offsets, passes};
use super::timing::Timing;
use crate::geometry::{Geometry, Subset};
use crate::projector::Projector;

/// The copies of one voxel or bin. With a pair of images, each has a vector.
type Lanes<const N: usize> = [f32x4; N];

pub struct Flat {
    geometry: Geometry,
    timing: Option<Timing>,
    offsets: Vec<Offset>,
}

fn floats<const N: usize>(lanes: &[Lanes<N>]) -> &[f32] {
    bytemuck::cast_slice(lanes.as_flattened())
}

fn floats_mut<const N: usize>(lanes: &mut [Lanes<N>]) -> &mut [f32] {
    bytemuck::cast_slice_mut(lanes.as_flattened_mut())
}

/// Calls `take` with the interpolated value at each step.
#[inline(always)]
fn sample<const N: usize>(ray: &Ray, packed: &[Lanes<N>], row_len: usize, mut take: impl FnMut(Lanes<N>)) {
    for (index, fraction) in ray.across.walk(ray.steps.clone(), [0, row_len], [2, packed.len()]) {
        // SAFETY: the walk checked that two items from each of its indices lie in `packed`.
        let (left, right) = unsafe { (packed.get_unchecked(index), packed.get_unchecked(index + 1)) };
        take(std::array::from_fn(|n| left[n] + fraction * (right[n] - left[n])));
    }
}

/// The transpose of [`sample`], into the rows of `band`.
#[inline(always)]
fn deposit<const N: usize>(
    ray: &Ray,
    band: &Range<usize>,
    rows: &mut [Lanes<N>],
    mut next: impl FnMut() -> Lanes<N>,
) {
    let row_len = rows.len() / band.len();
    for (index, fraction) in
        ray.across.walk(overlap(&ray.steps, band), [band.start, row_len], [2, rows.len()])
    {
        // SAFETY: the walk checked that two items from each of its indices lie in `rows`.
        let [left, right] = unsafe { rows.get_disjoint_unchecked_mut([index, index + 1]) };
        for (n, value) in next().into_iter().enumerate() {
            let share = fraction * value;
            left[n] += value - share;
            right[n] += share;
        }
    }
}

impl Flat {
    pub fn new(geometry: &Geometry, timing: Option<Timing>) -> Self {
        Self { geometry: geometry.clone(), timing, offsets: offsets(geometry) }
    }

    /// The values of a bundle: for each offset, one for each TOF bin.
    fn bundle_len(&self) -> usize {
        self.offsets.len() * self.geometry.tof_bins()
    }

    /// The rows of the frame, each with a zero at both ends.
    fn pack<const N: usize>(pass: &Pass, images: &[&[f32]]) -> Vec<Lanes<N>> {
        let (frame, copies) = (pass.frame, pass.orientations.len());
        let mut packed = vec![[f32x4::ZERO; N]; frame.steps * (frame.width + 2)];
        packed.par_chunks_mut(frame.width + 2).enumerate().with_min_len(32).for_each(|(step, row)| {
            for vector in 0..N {
                let image = images[4 * vector / copies];
                let rows: [_; 4] = std::array::from_fn(|lane| {
                    pass.orientations[(4 * vector + lane) % copies].row(frame, step)
                });
                for (column, voxel) in row[1..=frame.width].iter_mut().enumerate() {
                    voxel[vector] =
                        rows.map(|(start, stride)| image[(start + column as isize * stride) as usize]).into();
                }
            }
        });
        packed
    }

    /// The transpose of [`Self::pack`] for one image, whose lanes begin at `first`. It adds to the image.
    fn unpack<const N: usize>(&self, pass: &Pass, packed: &[Lanes<N>], first: usize, image: &mut [f32]) {
        let (frame, values) = (pass.frame, floats(packed));
        let flipped = |index: usize, len: usize, flip: bool| {
            if flip { (len as isize - 1 - index as isize, -1) } else { (index as isize, 1) }
        };
        image.par_chunks_mut(self.geometry.grid.shape[2]).enumerate().with_min_len(32).for_each(
            |(y, row)| {
                for (lane, orientation) in pass.orientations.iter().enumerate() {
                    let [along, across] = if orientation.transposed { [0, y] } else { [y, 0] };
                    let (step, down) = flipped(along, frame.steps, orientation.flip_along);
                    let (column, right) = flipped(across, frame.width, orientation.flip_across);
                    let row_len = frame.width as isize + 2;
                    let stride = 4 * N as isize * if orientation.transposed { down * row_len } else { right };
                    let start = 4 * N as isize * (step * row_len + column + 1) + (first + lane) as isize;
                    for (x, voxel) in row.iter_mut().enumerate() {
                        *voxel += values[(start + x as isize * stride) as usize];
                    }
                }
            },
        );
    }

    /// Calls `visit` for each line of a member with its first bin in the view, its first value
    /// among the bundle's floats, and the stride of its TOF bins there.
    #[inline(always)]
    fn for_lines<const N: usize>(
        &self,
        member: &Member,
        first_lane: usize,
        mut visit: impl FnMut(usize, isize, isize),
    ) {
        let (tof_bins, lanes) = (self.geometry.tof_bins(), 4 * N as isize);
        let (skip, stride) = if member.reversed { (tof_bins - 1, -lanes) } else { (0, lanes) };
        for (index, offset) in self.offsets.iter().enumerate() {
            if let Some(bin) = offset.bins[member.side] {
                visit(
                    bin * tof_bins,
                    (index * tof_bins + skip) as isize * lanes + (first_lane + member.lane) as isize,
                    stride,
                );
            }
        }
    }

    fn project_bundle<const N: usize>(
        &self,
        pass: &Pass,
        bundle: &Bundle,
        packed: &[Lanes<N>],
        values: &mut [Lanes<N>],
    ) {
        let (row_len, mut samples) = (pass.frame.width + 2, vec![[f32x4::ZERO; N]; pass.frame.steps]);
        for (offset, bins) in self.offsets.iter().zip(values.chunks_mut(self.geometry.tof_bins())) {
            let ray = pass.frame.ray(bundle.direction, offset.mm);
            if let Some(timing) = &self.timing {
                let mut slots = samples[ray.steps.clone()].iter_mut();
                sample(&ray, packed, row_len, |value| {
                    slots.next().into_iter().for_each(|slot| *slot = value)
                });
                timing.gather(&ray, &ray.steps, &samples, bins);
            } else {
                let mut sums = [f32x4::ZERO; N];
                sample(&ray, packed, row_len, |value| sums = std::array::from_fn(|n| sums[n] + value[n]));
                bins[0] = sums;
            }
            bins.as_flattened_mut().iter_mut().for_each(|bin| *bin *= f32x4::splat(ray.step_mm as f32));
        }
    }

    fn forward_pass<const N: usize>(&self, pass: &Pass, images: &[&[f32]], sinograms: &mut [&mut [f32]]) {
        let (packed, tof_bins) = (Self::pack::<N>(pass, images), self.geometry.tof_bins());
        // Each view belongs to one bundle, or its two sides to two.
        let row_len = self.geometry.scanner.radial_bins * tof_bins;
        let views: Vec<Vec<_>> = sinograms
            .iter_mut()
            .map(|sinogram| sinogram.chunks_mut(row_len).map(std::sync::Mutex::new).collect())
            .collect();
        pass.bundles.par_iter().for_each(|bundle| {
            let mut values = vec![[f32x4::ZERO; N]; self.bundle_len()];
            self.project_bundle(pass, bundle, &packed, &mut values);
            let values = floats(&values);
            for (image, views) in views.iter().enumerate() {
                for member in &bundle.members {
                    let mut view = views[member.view].lock().expect("a panic ends the projection");
                    self.for_lines::<N>(member, 4 * image, |bin, start, stride| {
                        for (tof, value) in view[bin..bin + tof_bins].iter_mut().enumerate() {
                            *value = values[(start + tof as isize * stride) as usize];
                        }
                    });
                }
            }
        });
    }

    fn back_band<const N: usize>(
        &self,
        pass: &Pass,
        values: &[Lanes<N>],
        band: &Range<usize>,
        rows: &mut [Lanes<N>],
    ) {
        let mut samples = vec![[f32x4::ZERO; N]; pass.frame.steps];
        for (bundle, values) in pass.bundles.iter().zip(values.chunks(self.bundle_len())) {
            for (offset, bins) in self.offsets.iter().zip(values.chunks(self.geometry.tof_bins())) {
                let ray = pass.frame.ray(bundle.direction, offset.mm);
                match &self.timing {
                    _ if overlap(&ray.steps, band).is_empty() => {}
                    Some(timing) => {
                        timing.spread(&ray, [&ray.steps, band], bins, &mut samples);
                        let mut spread = samples[overlap(&ray.steps, band)].iter();
                        deposit(&ray, band, rows, || spread.next().copied().unwrap_or([f32x4::ZERO; N]));
                    }
                    None => {
                        let value = bins[0];
                        deposit(&ray, band, rows, move || value);
                    }
                }
            }
        }
    }

    fn back_pass<const N: usize>(&self, pass: &Pass, sinograms: &[&[f32]], images: &mut [&mut [f32]]) {
        let (frame, tof_bins) = (pass.frame, self.geometry.tof_bins());
        let mut values = vec![[f32x4::ZERO; N]; pass.bundles.len() * self.bundle_len()];
        values.par_chunks_mut(self.bundle_len()).zip(&pass.bundles).with_min_len(4).for_each(
            |(values, bundle)| {
                let (values, step_mm) = (floats_mut(values), frame.ray(bundle.direction, 0.0).step_mm as f32);
                for (image, sinogram) in sinograms.iter().enumerate() {
                    for member in &bundle.members {
                        let view = &sinogram[member.view * self.geometry.scanner.radial_bins * tof_bins..];
                        self.for_lines::<N>(member, 4 * image, |bin, start, stride| {
                            for (tof, value) in view[bin..bin + tof_bins].iter().enumerate() {
                                values[(start + tof as isize * stride) as usize] = step_mm * value;
                            }
                        });
                    }
                }
            },
        );
        // Lines lie on one side of the axis and so load the rows unevenly; spare bands even that out.
        let threads = rayon::current_num_threads();
        let (height, row_len) =
            (frame.steps.div_ceil(if threads > 1 { 2 * threads } else { 1 }).max(8), frame.width + 2);
        let mut packed = vec![[f32x4::ZERO; N]; frame.steps * row_len];
        packed.par_chunks_mut(height * row_len).enumerate().with_max_len(1).for_each(|(band, rows)| {
            self.back_band(pass, &values, &(band * height..band * height + rows.len() / row_len), rows);
        });
        for (index, image) in images.iter_mut().enumerate() {
            self.unpack(pass, &packed, 4 * index, image);
        }
    }

    fn forward_all(&self, images: &[&[f32]], subset: Subset, sinograms: &mut [&mut [f32]]) {
        for pass in &passes(&self.geometry, subset) {
            match (pass.orientations.len(), images.len()) {
                (4, 1) => self.forward_pass::<1>(pass, images, sinograms),
                (4, _) => self.forward_pass::<2>(pass, images, sinograms),
                _ => (images.chunks(1).zip(sinograms.chunks_mut(1)))
                    .for_each(|(image, sinogram)| self.forward_pass::<2>(pass, image, sinogram)),
            }
        }
    }

    fn back_all(&self, sinograms: &[&[f32]], subset: Subset, images: &mut [&mut [f32]]) {
        images.iter_mut().for_each(|image| image.fill(0.0));
        for pass in &passes(&self.geometry, subset) {
            match (pass.orientations.len(), images.len()) {
                (4, 1) => self.back_pass::<1>(pass, sinograms, images),
                (4, _) => self.back_pass::<2>(pass, sinograms, images),
                _ => (sinograms.chunks(1).zip(images.chunks_mut(1)))
                    .for_each(|(sinogram, image)| self.back_pass::<2>(pass, sinogram, image)),
            }
        }
    }
}

impl Projector for Flat {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn forward(&self, image: &[f32], subset: Subset, sinogram: &mut [f32]) {
        self.forward_all(&[image], subset, &mut [sinogram]);
    }

    fn back(&self, sinogram: &[f32], subset: Subset, image: &mut [f32]) {
        self.back_all(&[sinogram], subset, &mut [image]);
    }

    fn forward_pair(&self, images: [&[f32]; 2], subset: Subset, mut sinograms: [&mut [f32]; 2]) {
        self.forward_all(&images, subset, &mut sinograms);
    }

    fn back_pair(&self, sinograms: [&[f32]; 2], subset: Subset, mut images: [&mut [f32]; 2]) {
        self.back_all(&sinograms, subset, &mut images);
    }
}

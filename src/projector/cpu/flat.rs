//! One slice. Copies of it are interleaved, so that one index and weight serve up to eight lines.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use wide::f32x4;

use super::bands::for_bands;
use super::copies::{Lanes, pack, unpack};
use super::line::{line_samples, line_sum, smear, smear_samples};
use super::ray::{Fan, Frame};
use super::symmetry::{Bundle, Member, Offset, Pass, offsets, passes};
use super::timing::Timing;
use super::track::overlap;
use crate::geometry::{Geometry, Subset};
use crate::projector::Projector;

pub struct Flat {
    geometry: Geometry,
    timing: Option<Timing>,
    offsets: Vec<Offset>,
    /// Of the subsets that have been asked for.
    passes: Mutex<HashMap<Subset, Arc<[Pass]>>>,
}

/// Copies one line's TOF bins, or the only one.
#[inline(always)]
fn copy<'a>(
    from: impl DoubleEndedIterator<Item = &'a f32>,
    to: impl Iterator<Item = &'a mut f32>,
    reversed: bool,
    scale: f32,
) {
    match reversed {
        true => to.zip(from.rev()).for_each(|(to, from)| *to = scale * from),
        false => to.zip(from).for_each(|(to, from)| *to = scale * from),
    }
}

impl Flat {
    pub fn new(geometry: &Geometry, timing: Option<Timing>) -> Self {
        Self { geometry: geometry.clone(), timing, offsets: offsets(geometry), passes: Mutex::default() }
    }

    fn passes(&self, subset: Subset) -> Arc<[Pass]> {
        let mut known = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(subset).or_insert_with(|| passes(&self.geometry, subset).into()).clone()
    }

    fn view_len(&self) -> usize {
        self.geometry.scanner.radial_bins * self.geometry.tof_bins()
    }

    /// The values of a bundle: for each offset, one for each TOF bin.
    fn bundle_len(&self) -> usize {
        self.offsets.len() * self.geometry.tof_bins()
    }

    /// For each line of a member, its bins in the view and in the bundle.
    #[inline(always)]
    fn lines(&self, member: &Member) -> impl Iterator<Item = [Range<usize>; 2]> {
        let (tof_bins, side) = (self.geometry.tof_bins(), member.side);
        self.offsets.iter().enumerate().filter_map(move |(index, offset)| {
            let (own, bundled) = (offset.bins[side]? * tof_bins, index * tof_bins);
            Some([own..own + tof_bins, bundled..bundled + tof_bins])
        })
    }

    /// Takes a member's lines out of one lane of its bundle's values.
    #[inline(never)]
    fn read_lane<const N: usize>(
        &self,
        member: &Member,
        lane: usize,
        values: &[Lanes<N>],
        scale: f32,
        view: &mut [f32],
    ) {
        for [own, bundled] in self.lines(member) {
            let from = values[bundled].iter().map(|lanes| &bytemuck::cast_slice(lanes)[lane]);
            copy(from, view[own].iter_mut(), member.reversed, scale);
        }
    }

    /// The transpose of [`Self::read_lane`].
    #[inline(never)]
    fn write_lane<const N: usize>(
        &self,
        member: &Member,
        lane: usize,
        view: &[f32],
        scale: f32,
        values: &mut [Lanes<N>],
    ) {
        for [own, bundled] in self.lines(member) {
            let to = values[bundled].iter_mut().map(|lanes| &mut bytemuck::cast_slice_mut(lanes)[lane]);
            copy(view[own].iter(), to, member.reversed, scale);
        }
    }

    fn project_bundle<const N: usize>(&self, frame: Frame, fan: &Fan, packed: &[Lanes<N>]) -> Vec<Lanes<N>> {
        let (row_len, mut samples) = (frame.width + 2, vec![[f32x4::ZERO; N]; frame.steps]);
        let mut values = vec![[f32x4::ZERO; N]; self.bundle_len()];
        for (offset, bins) in self.offsets.iter().zip(values.chunks_exact_mut(self.geometry.tof_bins())) {
            let ray = fan.ray(offset.mm);
            if let Some(timing) = &self.timing {
                line_samples(&ray, packed, row_len, &mut samples);
                timing.gather(&ray, &ray.steps, &samples, bins);
            } else {
                bins[0] = line_sum(&ray, packed, row_len);
            }
        }
        values
    }

    fn forward_pass<const N: usize>(&self, pass: &Pass, images: &[&[f32]], sinograms: &mut [&mut [f32]]) {
        let frame = pass.frame;
        let mut packed = vec![[f32x4::ZERO; N]; frame.steps * (frame.width + 2)];
        for (index, image) in images.iter().enumerate() {
            pack(image, &pass.orientations, frame, index, &mut packed);
        }
        // Each view belongs to one bundle, or its two sides to two.
        let views: Vec<Vec<_>> = sinograms
            .iter_mut()
            .map(|sinogram| sinogram.chunks_mut(self.view_len()).map(Mutex::new).collect())
            .collect();
        pass.bundles.par_iter().with_max_len(1).for_each(|bundle| {
            let fan = frame.fan(bundle.direction);
            let values = self.project_bundle(frame, &fan, &packed);
            for (image, views) in views.iter().enumerate() {
                for member in &bundle.members {
                    let mut view = views[member.view].lock().unwrap_or_else(PoisonError::into_inner);
                    self.read_lane(member, 4 * image + member.lane, &values, fan.step_mm as f32, &mut view);
                }
            }
        });
    }

    fn back_band<const N: usize>(
        &self,
        pass: &Pass,
        values: &[Vec<Lanes<N>>],
        band: &Range<usize>,
        rows: &mut [Lanes<N>],
    ) {
        let (layout, mut samples) =
            ([band.start, pass.frame.width + 2], vec![[f32x4::ZERO; N]; pass.frame.steps]);
        for (bundle, values) in pass.bundles.iter().zip(values) {
            let fan = pass.frame.fan(bundle.direction);
            for (offset, bins) in self.offsets.iter().zip(values.chunks_exact(self.geometry.tof_bins())) {
                let ray = fan.ray(offset.mm);
                let steps = overlap(&ray.steps, band);
                match &self.timing {
                    _ if steps.is_empty() => {}
                    Some(timing) => {
                        timing.spread(&ray, [&ray.steps, band], bins, &mut samples);
                        smear_samples(&ray, steps, layout, rows, &samples);
                    }
                    None => smear(&ray, steps, layout, rows, bins[0]),
                }
            }
        }
    }

    fn back_pass<const N: usize>(&self, pass: &Pass, sinograms: &[&[f32]], images: &mut [&mut [f32]]) {
        let (frame, row_len) = (pass.frame, pass.frame.width + 2);
        let bundled = |bundle: &Bundle| {
            let mut values = vec![[f32x4::ZERO; N]; self.bundle_len()];
            let step_mm = frame.fan(bundle.direction).step_mm as f32;
            for (image, sinogram) in sinograms.iter().enumerate() {
                for member in &bundle.members {
                    let view = &sinogram[member.view * self.view_len()..];
                    self.write_lane(member, 4 * image + member.lane, view, step_mm, &mut values);
                }
            }
            values
        };
        let values: Vec<_> = pass.bundles.par_iter().map(bundled).collect();
        let mut packed = vec![[f32x4::ZERO; N]; frame.steps * row_len];
        // Lines lie on one side of the axis and so load the rows unevenly.
        let rays = pass.bundles.iter().flat_map(|bundle| {
            let fan = frame.fan(bundle.direction);
            self.offsets.iter().step_by(8).map(move |offset| fan.ray(offset.mm).steps)
        });
        for_bands(&mut packed, row_len, rays, |band, rows| self.back_band(pass, &values, band, rows));
        for (index, image) in images.iter_mut().enumerate() {
            unpack(&packed, &pass.orientations, frame, index, image);
        }
    }

    fn forward_all(&self, images: &[&[f32]], subset: Subset, sinograms: &mut [&mut [f32]]) {
        for pass in &*self.passes(subset) {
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
        for pass in &*self.passes(subset) {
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

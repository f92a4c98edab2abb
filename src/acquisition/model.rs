//! T·G, the blurred projection, with a count of the work done.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::scratch::{Buffer, Scratch};
use crate::geometry::{Blur, Geometry, Grid, Subset};
use crate::numeric::exp;
use crate::projector::{Backend, Projector, TofAccuracy};

/// Projections are in mm and attenuation in 1/cm.
const CM_PER_MM: f32 = 0.1;

/// Clones share the projector, the scratch space and the count.
#[derive(Clone)]
pub struct Model {
    projector: Arc<dyn Projector>,
    blur: Option<Blur>,
    scratch: Scratch,
    views_done: Arc<AtomicU64>,
}

impl Model {
    pub fn new(backend: &Backend, geometry: &Geometry, psf_fwhm_mm: f64) -> Self {
        Self {
            projector: backend(geometry),
            blur: (psf_fwhm_mm > 0.0).then(|| Blur::new(&geometry.grid, psf_fwhm_mm)),
            scratch: Scratch::default(),
            views_done: Arc::default(),
        }
    }

    /// T·G, and P: the same lines without blur or TOF. They share one count.
    pub fn pair(backend: &Backend, geometry: &Geometry, psf_fwhm_mm: f64) -> [Self; 2] {
        let model = Self::new(backend, geometry, psf_fwhm_mm);
        let lines = model.plain_lines(backend);
        [model, lines]
    }

    /// T alone.
    pub fn without_blur(&self) -> Self {
        Self { blur: None, ..self.clone() }
    }

    pub fn plain_lines(&self, backend: &Backend) -> Self {
        let plain = self.without_blur();
        match self.geometry().scanner.tof {
            None => plain,
            Some(_) => Self {
                projector: backend(&self.geometry().without_tof()),
                scratch: Scratch::default(),
                ..plain
            },
        }
    }

    pub fn projector(&self) -> &Arc<dyn Projector> {
        &self.projector
    }

    pub fn geometry(&self) -> &Geometry {
        self.projector.geometry()
    }

    pub fn grid(&self) -> &Grid {
        &self.geometry().grid
    }

    /// Views projected either way so far. A run takes the difference around its own work.
    pub fn views_done(&self) -> u64 {
        self.views_done.load(Ordering::Relaxed)
    }

    /// Counts projections, including any that were made by other means.
    pub fn count(&self, subset: Subset, projections: usize) {
        let views = projections * subset.len(self.geometry().scanner.views);
        self.views_done.fetch_add(views as u64, Ordering::Relaxed);
    }

    /// A subset's sinogram with arbitrary contents.
    pub fn buffer(&self, subset: Subset) -> Buffer {
        self.scratch.take(self.geometry().bins(subset), self.geometry().bins(Subset::ALL))
    }

    /// G, which is its own transpose.
    pub fn blurred<'a>(&self, image: impl Into<Cow<'a, [f32]>>) -> Cow<'a, [f32]> {
        let image = image.into();
        self.blur.as_ref().map(|blur| blur.apply(&image).into()).unwrap_or(image)
    }

    pub fn project(&self, image: &[f32], subset: Subset) -> Buffer {
        let mut sinogram = self.buffer(subset);
        self.projector.forward(&self.blurred(image), subset, &mut sinogram);
        self.count(subset, 1);
        sinogram
    }

    pub fn project_pair(&self, images: [&[f32]; 2], subset: Subset, detail: TofAccuracy) -> [Buffer; 2] {
        let [first, second] = images.map(|image| self.blurred(image));
        let [mut one, mut other] = [self.buffer(subset), self.buffer(subset)];
        self.projector.forward_pair([&first, &second], subset, detail, [&mut one, &mut other]);
        self.count(subset, 2);
        [one, other]
    }

    pub fn back(&self, sinogram: &[f32], subset: Subset) -> Vec<f32> {
        let mut image = vec![0.0; self.grid().len()];
        self.projector.back(sinogram, subset, &mut image);
        self.count(subset, 1);
        self.blurred(image).into_owned()
    }

    pub fn back_pair(&self, sinograms: [&[f32]; 2], subset: Subset, detail: TofAccuracy) -> [Vec<f32>; 2] {
        let mut images = [0; 2].map(|_| vec![0.0; self.grid().len()]);
        self.projector.back_pair(sinograms, subset, detail, images.each_mut().map(Vec::as_mut_slice));
        self.count(subset, 2);
        images.map(|image| self.blurred(image).into_owned())
    }

    /// Pμ: the unitless line integrals of a map in 1/cm. For a model of plain lines.
    pub fn optical_depth(&self, attenuation: &[f32]) -> Buffer {
        let mut depth = self.project(attenuation, Subset::ALL);
        depth.iter_mut().for_each(|depth| *depth *= CM_PER_MM);
        depth
    }

    /// The transpose of [`Self::optical_depth`].
    pub fn back_from_depth(&self, lines: &[f32]) -> Vec<f32> {
        let mut image = self.back(lines, Subset::ALL);
        image.iter_mut().for_each(|value| *value *= CM_PER_MM);
        image
    }

    /// exp(−Pμ): the chance that both photons of a pair escape.
    pub fn survival(&self, attenuation: &[f32]) -> Buffer {
        let mut survival = self.optical_depth(attenuation);
        survival.iter_mut().for_each(|depth| *depth = exp(-*depth));
        survival
    }
}

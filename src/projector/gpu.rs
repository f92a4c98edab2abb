//! Projection on a GPU. This side lays the geometry out as tables; the kernels that read them are
//! www/src/lib/gpu/joseph.wgsl, and run in a worker that shares this memory.

use std::f64::consts::SQRT_2;
use std::sync::{Arc, OnceLock};

use super::joseph::{planes_are_slices, steps_along_rows};
use super::{Projector, TofAccuracy, cpu};
use crate::geometry::{Geometry, Plane, Subset};

/// A TOF bin is taken to end this many σ beyond its edges, where its weight is below 3e-7.
const TOF_REACH_SIGMAS: f64 = 5.0;

/// A way to the GPU.
pub trait Device: Send + Sync {
    /// Does a job, which is 0 for forward or 1 for back, and then the address and length of the tables,
    /// of the input and of the output. False means that the GPU is gone and the output is unfinished.
    fn run(&self, job: [u32; 7]) -> bool;
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Back,
}

/// Falls back to the processor, in mid-run if need be, when its device is lost.
pub struct GpuProjector<D> {
    geometry: Geometry,
    device: D,
    fallback: OnceLock<Arc<dyn Projector>>,
}

impl<D: Device> GpuProjector<D> {
    pub fn new(geometry: &Geometry, device: D) -> Self {
        Self { geometry: geometry.clone(), device, fallback: OnceLock::new() }
    }

    /// Gives the projector to use instead if the GPU could not do it.
    fn attempt(
        &self,
        direction: Direction,
        input: &[f32],
        subset: Subset,
        output: &mut [f32],
    ) -> Option<&Arc<dyn Projector>> {
        let tables = tables(&self.geometry, subset);
        let job = [
            direction as usize,
            tables.as_ptr().expose_provenance(),
            tables.len(),
            input.as_ptr().expose_provenance(),
            input.len(),
            output.as_mut_ptr().expose_provenance(),
            output.len(),
        ];
        let done = self.device.run(job.map(|word| word as u32));
        (!done).then(|| self.fallback.get_or_init(|| cpu()(&self.geometry)))
    }
}

/// The processor's projector, in the place of one for which the GPU has no kernels.
pub struct HandedToCpu(Arc<dyn Projector>);

impl HandedToCpu {
    pub fn new(geometry: &Geometry) -> Self {
        Self(cpu()(geometry))
    }
}

impl Projector for HandedToCpu {
    fn geometry(&self) -> &Geometry {
        self.0.geometry()
    }

    fn gpu_was_chosen(&self) -> bool {
        true
    }

    fn forward(&self, image: &[f32], subset: Subset, sinogram: &mut [f32]) {
        self.0.forward(image, subset, sinogram);
    }

    fn back(&self, sinogram: &[f32], subset: Subset, image: &mut [f32]) {
        self.0.back(sinogram, subset, image);
    }

    fn forward_pair(
        &self,
        images: [&[f32]; 2],
        subset: Subset,
        second: TofAccuracy,
        sinograms: [&mut [f32]; 2],
    ) {
        self.0.forward_pair(images, subset, second, sinograms);
    }

    fn back_pair(
        &self,
        sinograms: [&[f32]; 2],
        subset: Subset,
        second: TofAccuracy,
        images: [&mut [f32]; 2],
    ) {
        self.0.back_pair(sinograms, subset, second, images);
    }
}

impl<D: Device> Projector for GpuProjector<D> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn gpu_was_chosen(&self) -> bool {
        true
    }

    fn forward(&self, image: &[f32], subset: Subset, sinogram: &mut [f32]) {
        if let Some(fallback) = self.attempt(Direction::Forward, image, subset, sinogram) {
            fallback.forward(image, subset, sinogram);
        }
    }

    fn back(&self, sinogram: &[f32], subset: Subset, image: &mut [f32]) {
        if let Some(fallback) = self.attempt(Direction::Back, sinogram, subset, image) {
            fallback.back(sinogram, subset, image);
        }
    }
}

/// The words of the shader's `Tables`.
fn tables(geometry: &Geometry, subset: Subset) -> Vec<u32> {
    let Geometry { grid, scanner, planes } = geometry;
    let views = subset.len(scanner.views);
    let segments = segment_entries(planes);
    let [slices, rows, columns] = grid.shape;
    let tof_bins = geometry.tof_bins();
    let counts = [slices, rows, columns, views, scanner.radial_bins, planes.len(), segments.len(), tof_bins];
    let [bin_mm, per_mm, reach_mm] = scanner.tof.map_or([0.0; 3], |tof| {
        let sigma = tof.sigma_mm();
        [tof.bin_mm, 1.0 / (sigma * SQRT_2), tof.bin_mm / 2.0 + TOF_REACH_SIGMAS * sigma]
    });
    let unit_rise = Plane { z_mm: 0.0, rise_mm: 1.0, ring_pairs: 1 };
    let radial_entry = |bin| [scanner.offset_mm(bin), scanner.slope(&unit_rise, bin), 0.0, 0.0];
    let entries = std::iter::once([bin_mm, per_mm, reach_mm, grid.voxel_mm[0]])
        .chain((0..views).flat_map(|nth| view_entries(geometry, subset.view(nth))))
        .chain((0..scanner.radial_bins).map(radial_entry))
        .chain((0..planes.len()).map(|plane| plane_entry(geometry, plane)))
        .chain(segments);
    let numbers = entries.flatten().map(|value| (value as f32).to_bits());
    counts.into_iter().map(|count| count as u32).chain(numbers).collect()
}

/// At the step s voxels from the middle of the grid, the line of offset r lies r·[0] + s·[1] voxels
/// across from the middle, and at t = r·[2] + s·[3]. Then the step's length, and whether steps are rows.
fn view_entries(geometry: &Geometry, view: usize) -> [[f64; 4]; 2] {
    let (sin, cos) = libm::sincos(geometry.scanner.angle(view));
    let (normal, direction) = ([0.0, sin, cos], [0.0, cos, -sin]);
    let along_rows = steps_along_rows(geometry, view);
    let (along, across) = if along_rows { (1, 2) } else { (2, 1) };
    let voxel_mm = geometry.grid.voxel_mm;
    let (t_by_offset, t_by_step) = (-normal[along] / direction[along], voxel_mm[along] / direction[along]);
    let across_by_offset = (normal[across] + t_by_offset * direction[across]) / voxel_mm[across];
    let across_by_step = t_by_step * direction[across] / voxel_mm[across];
    [
        [across_by_offset, across_by_step, t_by_offset, t_by_step],
        [t_by_step.abs(), along_rows.into(), 0.0, 0.0],
    ]
}

/// The plane's height as a slice index, and its rise.
fn plane_entry(geometry: &Geometry, index: usize) -> [f64; 4] {
    if planes_are_slices(geometry) {
        return [index as f64, 0.0, 0.0, 0.0];
    }
    let (grid, plane) = (&geometry.grid, &geometry.planes[index]);
    [(plane.z_mm - grid.centre_mm(0, 0)) / grid.voxel_mm[0], plane.rise_mm, 0.0, 0.0]
}

/// The first plane and the end of each run of parallel, rising planes.
fn segment_entries(planes: &[Plane]) -> Vec<[f64; 4]> {
    let runs = planes.chunk_by(|below, above| below.rise_mm == above.rise_mm && below.z_mm < above.z_mm);
    let mut end = 0.0;
    let entry = |run: &[Plane]| {
        let first = end;
        end += run.len() as f64;
        [first, end, 0.0, 0.0]
    };
    runs.map(entry).collect()
}

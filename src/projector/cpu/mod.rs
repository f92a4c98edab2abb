//! The processor's projectors. SIMD128 cannot gather, so lanes hold lines that share an address:
//! the turned and mirrored copies of a slice in 2-D, and neighbouring planes in 3-D.
//!
//! Forward, each thread owns some lines. Back, each owns a band of the image and visits the lines
//! in one fixed order. So no sum depends on the number of threads.

mod bands;
mod copies;
mod flat;
mod lane;
mod line;
mod path;
mod ray;
mod sheet;
mod symmetry;
mod tof_kernel;
mod volume;

use std::sync::Arc;

use super::Projector;
use super::reference::Reference;
use crate::geometry::Geometry;
use tof_kernel::TofKernel;

pub fn projector(geometry: &Geometry) -> Arc<dyn Projector> {
    let tof_kernel = match geometry.scanner.tof.map(|tof| TofKernel::new(&tof, &geometry.grid)) {
        // A kernel far narrower than a voxel is not worth a table.
        Some(None) => return Arc::new(Reference(geometry.clone())),
        tof_kernel => tof_kernel.flatten(),
    };
    match geometry.planes.len() == 1 && super::joseph::planes_are_slices(geometry) {
        true => Arc::new(flat::Flat::new(geometry, tof_kernel)),
        false => Arc::new(volume::Volume::new(geometry, tof_kernel)),
    }
}

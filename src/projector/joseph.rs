//! The rules of Joseph's walk, which every back end shares, and Siddon's projector too.

use crate::geometry::Geometry;

/// Slopes this close, relatively, are a tie: sin and cos of 45° differ in their last bit.
const TIE: f64 = 1e-9;

/// Whether a view's lines take one step per row rather than per column.
/// They step along the axis whose voxels they cross faster, and along rows at a tie.
pub fn steps_along_rows(geometry: &Geometry, view: usize) -> bool {
    let (sin, cos) = libm::sincos(geometry.scanner.angle(view));
    let [_, dy, dx] = geometry.grid.voxel_mm;
    cos.abs() / dy >= (1.0 - TIE) * sin.abs() / dx
}

/// Whether each plane lies in the slice of the same number, so that z plays no part.
pub fn planes_are_slices(geometry: &Geometry) -> bool {
    let Geometry { grid, planes, .. } = geometry;
    let in_slice = |slice: usize| {
        let distance = (planes[slice].z_mm - grid.centre_mm(0, slice)).abs();
        planes[slice].rise_mm == 0.0 && distance <= TIE * grid.voxel_mm[0]
    };
    planes.len() == grid.shape[0] && (planes.len() == 1 || (0..planes.len()).all(in_slice))
}

//! Joseph's and Siddon's methods written plainly, in double precision: what the fast kernels are tested against.

use super::joseph::{planes_are_slices, steps_along_rows};
use super::{Projector, has_exact_lengths};
use crate::geometry::{Geometry, Grid, Subset};

pub struct Reference(pub Geometry);

/// The two voxels on either side of a position in mm along an axis, with their weights.
fn neighbours(geometry: &Geometry, axis: usize, mm: f64) -> impl Iterator<Item = (usize, f64)> + use<> {
    let len = geometry.grid.shape[axis] as f64;
    let position = mm / geometry.grid.voxel_mm[axis] + (len - 1.0) / 2.0;
    let below = position.floor();
    [(below, 1.0 - (position - below)), (below + 1.0, position - below)]
        .into_iter()
        .filter(move |&(index, _)| index >= 0.0 && index < len)
        .map(|(index, weight)| (index as usize, weight))
}

/// Siddon (1985): calls `visit(voxel, span of t)` for each piece of the line `origin` + t·`direction`
/// between two faces.
fn cut_at_faces(grid: &Grid, origin: [f64; 3], direction: [f64; 3], mut visit: impl FnMut([usize; 3], f64)) {
    let face_mm = |axis: usize, face: usize| face as f64 * grid.voxel_mm[axis] - grid.extent_mm(axis) / 2.0;
    let mut crossings: Vec<f64> = Vec::new();
    for axis in (0..3).filter(|&axis| direction[axis] != 0.0) {
        crossings.extend(
            (0..=grid.shape[axis]).map(|face| (face_mm(axis, face) - origin[axis]) / direction[axis]),
        );
    }
    crossings.sort_by(f64::total_cmp);
    for ends in crossings.windows(2) {
        let middle = (ends[0] + ends[1]) / 2.0;
        let place = [0, 1, 2]
            .map(|axis| (origin[axis] + middle * direction[axis] - face_mm(axis, 0)) / grid.voxel_mm[axis]);
        if (0..3).all(|axis| (0.0..grid.shape[axis] as f64).contains(&place[axis])) {
            visit(place.map(|index| index as usize), ends[1] - ends[0]);
        }
    }
}

impl Reference {
    /// Calls `visit(voxel, weight, t_mm)` for each voxel that a line touches.
    fn walk(&self, plane: usize, view: usize, radial: usize, mut visit: impl FnMut(usize, f64, f64)) {
        let geometry = &self.0;
        let Geometry { grid, scanner, planes } = geometry;
        let (sin, cos) = libm::sincos(scanner.angle(view));
        let (r, slope) = (scanner.offset_mm(radial), scanner.slope(&planes[plane], radial));
        let (origin, direction) = ([planes[plane].z_mm, r * sin, r * cos], [slope, cos, -sin]);
        let (along, across) = if steps_along_rows(geometry, view) { (1, 2) } else { (2, 1) };
        let step_mm = grid.voxel_mm[along] / direction[along].abs() * (1.0 + slope * slope).sqrt();
        let strides = [grid.shape[1] * grid.shape[2], grid.shape[2], 1];
        if has_exact_lengths(geometry) {
            let direction = direction.map(|component| if component.abs() < 1e-12 { 0.0 } else { component });
            // A line in a face counts half on each side, so each is the mean of four that lie just beside it.
            for [up, aside] in [[-1e-9, -1e-9], [-1e-9, 1e-9], [1e-9, -1e-9], [1e-9, 1e-9]] {
                let mut beside = origin;
                beside[0] += up;
                beside[across] += aside;
                cut_at_faces(grid, beside, direction, |place, span| {
                    // The TOF weight is that of the middle of the voxel's row, as in Joseph's method.
                    let t = (grid.centre_mm(along, place[along]) - origin[along]) / direction[along];
                    let voxel = place[0] * strides[0] + place[1] * strides[1] + place[2];
                    visit(voxel, span * (1.0 + slope * slope).sqrt() / 4.0, t);
                });
            }
            return;
        }
        let flat = planes_are_slices(geometry);
        for step in 0..grid.shape[along] {
            let t = (grid.centre_mm(along, step) - origin[along]) / direction[along];
            for (index, weight) in neighbours(geometry, across, origin[across] + t * direction[across]) {
                let voxel = step * strides[along] + index * strides[across];
                if flat {
                    visit(plane * strides[0] + voxel, weight * step_mm, t);
                    continue;
                }
                for (slice, share) in neighbours(geometry, 0, origin[0] + t * slope) {
                    visit(slice * strides[0] + voxel, weight * share * step_mm, t);
                }
            }
        }
    }

    /// Calls `visit(bin, voxel, weight)` for each element of the system matrix.
    fn elements(&self, subset: Subset, mut visit: impl FnMut(usize, usize, f64)) {
        let scanner = &self.0.scanner;
        let (views, radials) = (subset.len(scanner.views), scanner.radial_bins);
        for line in 0..self.0.lines(subset) {
            let (plane, view) = (line / radials / views, subset.view(line / radials % views));
            self.walk(plane, view, line % radials, |voxel, weight, t| match scanner.tof {
                Some(tof) => (0..tof.bins)
                    .for_each(|bin| visit(line * tof.bins + bin, voxel, weight * tof.weight(bin, t))),
                None => visit(line, voxel, weight),
            });
        }
    }
}

fn round_into(sums: Vec<f64>, output: &mut [f32]) {
    output.iter_mut().zip(sums).for_each(|(value, sum)| *value = sum as f32);
}

impl Projector for Reference {
    fn geometry(&self) -> &Geometry {
        &self.0
    }

    fn forward(&self, image: &[f32], subset: Subset, sinogram: &mut [f32]) {
        let mut sums = vec![0.0; sinogram.len()];
        self.elements(subset, |bin, voxel, weight| sums[bin] += weight * f64::from(image[voxel]));
        round_into(sums, sinogram);
    }

    fn back(&self, sinogram: &[f32], subset: Subset, image: &mut [f32]) {
        let mut sums = vec![0.0; image.len()];
        self.elements(subset, |bin, voxel, weight| sums[voxel] += weight * f64::from(sinogram[bin]));
        round_into(sums, image);
    }
}

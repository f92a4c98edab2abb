//! Samples an image on the grid, keeping its unit.

use std::array::from_fn;
use std::ops::Range;

use crate::formats::{Placement, Vector};
use crate::geometry::Grid;

/// Headers hold positions in single precision. Voxels this near, in voxels, coincide.
const SNAP: f64 = 1e-3;

/// Values with their place in the grid's own coordinates.
pub struct Volume<'a> {
    pub values: &'a [f32],
    pub shape: [usize; 3],
    pub placement: Placement,
}

/// A window along one axis of the image, in voxels from the outer edge of its first.
struct Window {
    low: f64,
    width: f64,
}

impl Window {
    fn voxels(&self, side: usize) -> Range<usize> {
        self.low as usize..((self.low + self.width).ceil() as usize).min(side)
    }

    fn share(&self, voxel: usize) -> f64 {
        ((self.low + self.width).min(voxel as f64 + 1.0) - self.low.max(voxel as f64)) / self.width
    }
}

fn snapped(value: f64) -> f64 {
    if (value - value.round()).abs() < SNAP { value.round() } else { value }
}

impl Volume<'_> {
    /// Each voxel is the image's mean over a window as wide as the larger of the two voxels. That
    /// averages by area onto a coarser grid, and interpolates linearly onto a finer one. A single
    /// slice stands for every height.
    pub fn resample(&self, grid: &Grid, outside: f32) -> Vec<f32> {
        let widths = self.window_widths(grid);
        let [_, rows, columns] = grid.shape;
        let value = |voxel: usize| {
            let index = [voxel / (rows * columns), voxel / columns % rows, voxel % columns];
            let centre = self.index_at(from_fn(|axis| grid.centre_mm(axis, index[axis])));
            let window = |axis: usize| Window {
                low: snapped(centre[axis] + 0.5 - widths[axis] / 2.0),
                width: widths[axis],
            };
            self.mean(from_fn(window), f64::from(outside)) as f32
        };
        (0..grid.len()).map(value).collect()
    }

    fn index_at(&self, position_mm: Vector) -> Vector {
        let [slice, row, column] = self.placement.index_at(position_mm);
        [if self.shape[0] == 1 { 0.0 } else { slice }, row, column]
    }

    /// The extent of one of the grid's voxels along each of the image's axes. A 2-D grid is thin.
    fn window_widths(&self, grid: &Grid) -> Vector {
        let start = self.index_at([0.0; 3]);
        let edge = |axis: usize| {
            let size = if grid.shape[axis] > 1 { grid.voxel_mm[axis] } else { 0.0 };
            self.index_at(from_fn(|along| if along == axis { size } else { 0.0 }))
        };
        let edges = [0, 1, 2].map(edge);
        let squares = |axis: usize| edges.map(|end| end[axis] - start[axis]).map(|d| d * d);
        from_fn(|axis| snapped(squares(axis).iter().sum::<f64>().sqrt()).max(1.0))
    }

    fn mean(&self, [z, y, x]: [Window; 3], outside: f64) -> f64 {
        let [slices, rows, columns] = self.shape;
        let mut excess = 0.0;
        for slice in z.voxels(slices) {
            for row in y.voxels(rows) {
                let line = &self.values[(slice * rows + row) * columns..];
                let along = x.voxels(columns).map(|at| x.share(at) * (f64::from(line[at]) - outside));
                excess += z.share(slice) * y.share(row) * along.sum::<f64>();
            }
        }
        outside + excess
    }

    /// Each value with its distance from the axis, in the slices whose middles lie within `height_mm` of z = 0.
    pub fn radii(&self, height_mm: f64) -> impl Iterator<Item = (f64, f32)> {
        let [slices, rows, columns] = self.shape;
        let at = move |index: [usize; 3]| self.placement.position_mm(index.map(|index| index as f64));
        let near =
            move |&slice: &usize| slices == 1 || at([slice, rows / 2, columns / 2])[0].abs() <= height_mm;
        (0..slices).filter(near).flat_map(move |slice| {
            (0..rows * columns).map(move |voxel| {
                let [_, y, x] = at([slice, voxel / columns, voxel % columns]);
                ((x * x + y * y).sqrt(), self.values[slice * rows * columns + voxel])
            })
        })
    }
}

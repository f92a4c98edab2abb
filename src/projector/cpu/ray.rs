//! A line as Joseph's method walks it: one step for each row of a turned or mirrored image.

use std::ops::Range;

use super::path::LinearPath;
use crate::geometry::{Geometry, Grid};

/// A way to lay a slice out so that lines step along its rows. Its axes are U across and W along.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orientation {
    pub transposed: bool,
    pub flip_across: bool,
    pub flip_along: bool,
}

/// The rows and columns of a slice as it is laid out, and their sizes in mm.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub steps: usize,
    pub width: usize,
    step_mm: f64,
    width_mm: f64,
}

/// A view in a frame: its lines are U·cos + W·sin = `radial_sign`·r, with cos > 0.
#[derive(Debug, Clone, Copy)]
pub struct Direction {
    pub cos: f64,
    pub sin: f64,
    pub radial_sign: f64,
    /// Whether t falls with each step.
    pub reversed: bool,
}

/// The parallel lines of one direction in a frame.
pub struct Fan {
    frame: Frame,
    /// The central line's column at step 0, and its change for each mm of offset and for each step.
    column: [f64; 3],
    /// The central line's t at step 0, and its change for each mm of offset.
    start_mm: [f64; 2],
    pub step_mm: f64,
}

pub struct Ray {
    /// The column, counted from the zero column that pads the left side.
    pub across: LinearPath,
    /// The steps at which it touches the image.
    pub steps: Range<usize>,
    /// t at step 0, up to its sign.
    pub start_mm: f64,
    pub step_mm: f64,
}

impl Orientation {
    pub fn frame(self, grid: &Grid) -> Frame {
        let (along, across) = if self.transposed { (2, 1) } else { (1, 2) };
        Frame {
            steps: grid.shape[along],
            width: grid.shape[across],
            step_mm: grid.voxel_mm[along],
            width_mm: grid.voxel_mm[across],
        }
    }

    /// The voxel of a slice at the start of a frame's row, and the stride along that row.
    pub fn row(self, frame: Frame, step: usize) -> (isize, isize) {
        let step = if self.flip_along { frame.steps - 1 - step } else { step } as isize;
        let (start, stride) =
            if self.transposed { (step, frame.steps as isize) } else { (step * frame.width as isize, 1) };
        if self.flip_across {
            (start + stride * (frame.width as isize - 1), -stride)
        } else {
            (start, stride)
        }
    }

    pub fn is_mirror(self) -> bool {
        self.transposed ^ self.flip_across ^ self.flip_along
    }

    pub fn direction(self, geometry: &Geometry, view: usize) -> Direction {
        let (sin, cos) = libm::sincos(geometry.scanner.angle(view));
        let (across, along) = if self.transposed { (sin, cos) } else { (cos, sin) };
        let signed = |value: f64, flip: bool| if flip { -value } else { value };
        let (across, along) = (signed(across, self.flip_across), signed(along, self.flip_along));
        let radial_sign = across.signum();
        Direction {
            cos: across.abs(),
            sin: radial_sign * along,
            radial_sign,
            reversed: self.is_mirror() ^ (across < 0.0),
        }
    }
}

impl Frame {
    pub fn fan(self, Direction { cos, sin, .. }: Direction) -> Fan {
        let (first_mm, per_mm) =
            (-(self.steps as f64 - 1.0) / 2.0 * self.step_mm, (cos * self.width_mm).recip());
        Fan {
            frame: self,
            column: [
                (self.width as f64 + 1.0) / 2.0 - first_mm * sin * per_mm,
                per_mm,
                -self.step_mm * sin * per_mm,
            ],
            start_mm: [first_mm / cos, -sin / cos],
            step_mm: self.step_mm / cos,
        }
    }
}

impl Fan {
    /// The line U·cos + W·sin = `offset_mm`.
    #[inline(always)]
    pub fn ray(&self, offset_mm: f64) -> Ray {
        let across = LinearPath::new(self.column[0] + offset_mm * self.column[1], self.column[2]);
        let steps = across.within(self.frame.width + 1, 0..self.frame.steps);
        Ray {
            across,
            steps,
            start_mm: self.start_mm[0] + offset_mm * self.start_mm[1],
            step_mm: self.step_mm,
        }
    }
}

//! A line as Joseph's method walks it: one step for each row of a turned or mirrored image.

use std::ops::Range;

use wide::{f32x4, u32x4};

use crate::geometry::{Geometry, Grid};

const ONE: f64 = (1u64 << 32) as f64;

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

/// A position in 32.32 fixed point that moves evenly, so that it is the same wherever a walk begins.
#[derive(Debug, Clone, Copy)]
pub struct Track {
    start: i64,
    stride: i64,
}

pub struct Ray {
    /// The column, counted from the zero column that pads the left side.
    pub across: Track,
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
    /// The line U·cos + W·sin = `offset_mm`.
    pub fn ray(self, Direction { cos, sin, .. }: Direction, offset_mm: f64) -> Ray {
        let first_mm = -(self.steps as f64 - 1.0) / 2.0 * self.step_mm;
        let column = (offset_mm - first_mm * sin) / (cos * self.width_mm) + (self.width as f64 + 1.0) / 2.0;
        let across = Track::new(column, -self.step_mm * sin / (cos * self.width_mm));
        let steps = across.within(self.width + 1, 0..self.steps);
        Ray { across, steps, start_mm: (first_mm - offset_mm * sin) / cos, step_mm: self.step_mm / cos }
    }
}

impl Track {
    /// Values too great to hold lie far outside any grid, and are held there.
    pub fn new(start: f64, stride: f64) -> Self {
        Self {
            start: (start.clamp(-2.5e8, 2.5e8) * ONE) as i64,
            stride: (stride.clamp(-1e5, 1e5) * ONE) as i64,
        }
    }

    pub fn raised(self, by: usize) -> Self {
        Self { start: self.start + ((by as i64) << 32), ..self }
    }

    fn at(self, step: usize) -> i64 {
        self.start + step as i64 * self.stride
    }

    /// Those of `steps` at which the position is at least 0 and below `end`.
    pub fn within(self, end: usize, steps: Range<usize>) -> Range<usize> {
        let end = (end as i64) << 32;
        let inside = |step: usize| (0..end).contains(&self.at(step));
        if steps.is_empty() || (inside(steps.start) && inside(steps.end - 1)) {
            return steps;
        }
        // Mirrored, a falling track rises.
        let (start, stride) =
            if self.stride < 0 { (end - 1 - self.start, -self.stride) } else { (self.start, self.stride) };
        let reaches = |level: i64| match level - start {
            ..=0 => steps.start,
            _ if stride == 0 => steps.end,
            gap => ((gap + stride - 1) / stride).clamp(steps.start as i64, steps.end as i64) as usize,
        };
        reaches(0)..reaches(end)
    }

    /// For each of `steps`, its index in rows of `row_len` from the row of step `first`, and the
    /// fraction of the way to the next index. It panics unless `reach` items from each lie within `len`.
    #[inline(always)]
    pub fn walk(self, steps: Range<usize>, [first, row_len]: [usize; 2], [reach, len]: [usize; 2]) -> Walk {
        let skipped = ((steps.start.saturating_sub(first) * row_len) as i64) << 32;
        let (position, stride) = (self.at(steps.start) + skipped, self.stride + ((row_len as i64) << 32));
        let fits = |position: i64| position >= 0 && (position >> 32) + reach as i64 <= len as i64;
        assert!(steps.is_empty() || (fits(position) && fits(position + (steps.len() as i64 - 1) * stride)));
        Walk {
            position,
            stride,
            fractions: u32x4::splat(position as u32),
            growth: u32x4::splat(stride as u32),
            left: steps.len(),
        }
    }
}

/// Its indices lie between the first and the last, which [`Track::walk`] checked.
pub struct Walk {
    position: i64,
    stride: i64,
    /// The position's low bits in every lane, which saves a conversion and a broadcast in each step.
    fractions: u32x4,
    growth: u32x4,
    left: usize,
}

impl Iterator for Walk {
    type Item = (usize, f32x4);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let from_one_to_two: f32x4 = bytemuck::cast(self.fractions >> 9u32 | u32x4::splat(1f32.to_bits()));
        let item = ((self.position >> 32) as usize, from_one_to_two - f32x4::ONE);
        self.position += self.stride;
        self.fractions += self.growth;
        Some(item)
    }
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

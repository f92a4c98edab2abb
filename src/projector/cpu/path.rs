//! Positions that move evenly, and the inner loop that follows one through the rows of an array.

use std::ops::Range;

use wide::{f32x4, u32x4};

use super::weights::Weights;

const ONE: f64 = (1u64 << 32) as f64;

/// A position in 32.32 fixed point, so that it is the same wherever a walk begins.
#[derive(Debug, Clone, Copy)]
pub struct LinearPath {
    start: i64,
    stride: i64,
}

/// Some steps of a track through rows. Its indices lie between the two that [`LinearPath::walk`] checked.
pub struct Walk<W> {
    weights: W,
    position: i64,
    stride: i64,
    /// The low bits of the next four positions, from which their fractions are made at once.
    low_bits: u32x4,
    left: usize,
}

/// An index, and the next index's share of the step in every lane.
pub type Step = (usize, f32x4);

impl LinearPath {
    /// Values too great to hold lie far outside any grid, and are held there.
    #[inline(always)]
    pub fn new(start: f64, stride: f64) -> Self {
        Self {
            start: (start.clamp(-2.5e8, 2.5e8) * ONE) as i64,
            stride: (stride.clamp(-1e5, 1e5) * ONE) as i64,
        }
    }

    pub fn raised(self, by: usize) -> Self {
        Self { start: self.start + ((by as i64) << 32), ..self }
    }

    #[inline(always)]
    pub fn stride(self) -> f64 {
        self.stride as f64 / ONE
    }

    /// How far step 0 lies beyond the whole number below it.
    #[inline(always)]
    pub fn first_fraction(self) -> f64 {
        f64::from(self.start as u32) / ONE
    }

    fn at(self, step: usize) -> i64 {
        self.start + step as i64 * self.stride
    }

    /// The position rounded up, at each step from `first`.
    pub fn ceilings(self, first: i64) -> impl FnMut() -> i64 {
        let mut position = self.start + (first - 1) * self.stride + i64::from(u32::MAX);
        move || {
            position += self.stride;
            position >> 32
        }
    }

    /// Those of `steps` at which the position is at least 0 and below `end`.
    #[inline(always)]
    pub fn within(self, end: usize, steps: Range<usize>) -> Range<usize> {
        let end = (end as i64) << 32;
        // Mirrored, a falling track rises.
        let rising =
            if self.stride < 0 { Self { start: end - 1 - self.start, stride: -self.stride } } else { self };
        let reaches = |level: i64| match () {
            _ if steps.is_empty() || rising.at(steps.start) >= level => steps.start,
            _ if rising.at(steps.end - 1) < level => steps.end,
            _ => ((level - rising.start) as u64).div_ceil(rising.stride as u64) as usize,
        };
        reaches(0)..reaches(end)
    }

    /// Follows `steps` through rows of `row_len` items, the first of which belongs to step `first`.
    /// It panics unless `reach` items from each index lie within `len`.
    #[inline(always)]
    pub fn walk<W>(
        self,
        steps: Range<usize>,
        [first, row_len]: [usize; 2],
        [reach, len]: [usize; 2],
        weights: W,
    ) -> Walk<W> {
        let skipped = ((steps.start.saturating_sub(first) * row_len) as i64) << 32;
        let (position, stride) = (self.at(steps.start) + skipped, self.stride + ((row_len as i64) << 32));
        let fits = |position: i64| position >= 0 && (position >> 32) + reach as i64 <= len as i64;
        assert!(steps.is_empty() || (fits(position) && fits(position + (steps.len() as i64 - 1) * stride)));
        let low_bits = u32x4::from(
            [position, position + stride, position + 2 * stride, position + 3 * stride].map(|at| at as u32),
        );
        Walk { weights, position, stride, low_bits, left: steps.len() }
    }
}

impl<W: Weights> Walk<W> {
    #[inline(always)]
    fn advance(&mut self, fraction: f32) -> Step {
        let index = (self.position >> 32) as usize;
        self.position += self.stride;
        (index, f32x4::splat(fraction))
    }

    /// The next four steps, while there are as many.
    #[inline(always)]
    pub fn four(&mut self) -> Option<[Step; 4]> {
        self.left = self.left.checked_sub(4)?;
        let from_one_to_two: f32x4 = bytemuck::cast(self.low_bits >> 9u32 | u32x4::splat(1f32.to_bits()));
        let [a, b, c, d] = self.weights.share(from_one_to_two - f32x4::ONE).to_array();
        self.low_bits += u32x4::splat((4 * self.stride) as u32);
        Some([self.advance(a), self.advance(b), self.advance(c), self.advance(d)])
    }

    /// One of the steps that [`Self::four`] leaves over.
    #[inline(always)]
    pub fn one(&mut self) -> Option<[Step; 1]> {
        self.left = self.left.checked_sub(1)?;
        let (index, fraction) =
            self.advance(f32::from_bits(self.position as u32 >> 9 | 1f32.to_bits()) - 1.0);
        Some([(index, self.weights.share(fraction))])
    }

    /// Calls `visit` with each step's number in the walk, its index and the next index's share.
    #[inline(always)]
    pub fn for_each(mut self, mut visit: impl FnMut(usize, usize, f32x4)) {
        let mut nth = 0;
        while let Some([a, b, c, d]) = self.four() {
            visit(nth, a.0, a.1);
            visit(nth + 1, b.0, b.1);
            visit(nth + 2, c.0, c.1);
            visit(nth + 3, d.0, d.1);
            nth += 4;
        }
        while let Some([(index, fraction)]) = self.one() {
            visit(nth, index, fraction);
            nth += 1;
        }
    }
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

//! Positions that move evenly, and the inner loop that follows one through the rows of an array.

use std::ops::Range;

use wide::{f32x4, u32x4};

const ONE: f64 = (1u64 << 32) as f64;

/// A position in 32.32 fixed point, so that it is the same wherever a walk begins.
#[derive(Debug, Clone, Copy)]
pub struct Track {
    start: i64,
    stride: i64,
}

/// Some steps of a track through rows. Its indices lie between the two that [`Track::walk`] checked.
pub struct Walk {
    position: i64,
    stride: i64,
    len: usize,
}

impl Track {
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
    pub fn walk(self, steps: Range<usize>, [first, row_len]: [usize; 2], [reach, len]: [usize; 2]) -> Walk {
        let skipped = ((steps.start.saturating_sub(first) * row_len) as i64) << 32;
        let (position, stride) = (self.at(steps.start) + skipped, self.stride + ((row_len as i64) << 32));
        let fits = |position: i64| position >= 0 && (position >> 32) + reach as i64 <= len as i64;
        assert!(steps.is_empty() || (fits(position) && fits(position + (steps.len() as i64 - 1) * stride)));
        Walk { position, stride, len: steps.len() }
    }
}

impl Walk {
    /// Calls `visit` with each step's number in the walk, its index, and the fraction of the way to
    /// the next index in every lane. The fractions of four steps are made at once.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, usize, f32x4)) {
        let Self { mut position, stride, len } = self;
        let mut low_bits = u32x4::from([0, 1, 2, 3].map(|step| (position + step * stride) as u32));
        let growth = u32x4::splat((4 * stride) as u32);
        let fractions = |low_bits: u32x4| {
            let from_one_to_two: f32x4 = bytemuck::cast(low_bits >> 9u32 | u32x4::splat(1f32.to_bits()));
            (from_one_to_two - f32x4::ONE).to_array()
        };
        // A macro, because a closure that is called five times is not always inlined.
        macro_rules! step {
            ($nth:expr, $fraction:expr) => {
                visit($nth, (position >> 32) as usize, f32x4::splat($fraction));
                position += stride;
            };
        }
        for four in 0..len / 4 {
            let [a, b, c, d] = fractions(low_bits);
            step!(4 * four, a);
            step!(4 * four + 1, b);
            step!(4 * four + 2, c);
            step!(4 * four + 3, d);
            low_bits += growth;
        }
        for nth in len / 4 * 4..len {
            step!(nth, f32::from_bits(position as u32 >> 9 | 1f32.to_bits()) - 1.0);
        }
    }
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

//! The vertical sheet of a volume under one line: a column of z for each step. All planes of that
//! view and radial bin are shifted reads of it.

use std::ops::Range;

use wide::f32x4;

use super::path::{LinearPath, Step, Walk, overlap};
use super::ray::Ray;
use super::weights::Interpolated;

/// The most vectors of planes that are walked together.
pub const MOST_VECTORS: usize = 12;
/// Zero vectors between the columns, for planes that leave the volume.
const MARGIN: usize = MOST_VECTORS + 1;

pub struct Sheet {
    values: Vec<f32x4>,
    /// Vectors in a column of the volume.
    depth: usize,
    slices: usize,
}

/// The height of the lowest of some planes at each step, and the steps at which any is in the volume.
pub struct Climb {
    height: LinearPath,
    pub steps: Range<usize>,
}

impl Sheet {
    pub fn new(steps: usize, slices: usize) -> Self {
        let depth = slices.div_ceil(4);
        Self { values: vec![f32x4::ZERO; steps * (depth + MARGIN) + MARGIN], depth, slices }
    }

    #[inline(always)]
    fn column(&mut self, step: usize) -> &mut [f32x4] {
        &mut self.values[step * (self.depth + MARGIN) + MARGIN..][..self.depth]
    }

    /// Interpolates across the rows of `packed`, which hold `row_len` columns each.
    #[inline(never)]
    pub fn fill(&mut self, ray: &Ray, packed: &[f32x4], row_len: usize) {
        let depth = self.depth;
        let walk = ray.across.walk(ray.steps.clone(), [0, row_len], [2, packed.len() / depth], Interpolated);
        walk.for_each(
            #[inline(always)]
            |nth, index, fraction| {
                let (left, right) = packed[index * depth..][..2 * depth].split_at(depth);
                for (value, (&left, &right)) in
                    self.column(ray.steps.start + nth).iter_mut().zip(left.iter().zip(right))
                {
                    *value = left + fraction * (right - left);
                }
            },
        );
    }

    /// The transpose of [`Self::fill`], into the rows of `band`. It leaves the columns zero.
    #[inline(never)]
    pub fn drain(&mut self, ray: &Ray, band: &Range<usize>, rows: &mut [f32x4]) {
        let (depth, steps) = (self.depth, overlap(&ray.steps, band));
        let columns = rows.len() / depth;
        let walk =
            ray.across.walk(steps.clone(), [band.start, columns / band.len()], [2, columns], Interpolated);
        walk.for_each(
            #[inline(always)]
            |nth, index, fraction| {
                let (left, right) = rows[index * depth..][..2 * depth].split_at_mut(depth);
                for (value, (left, right)) in
                    self.column(steps.start + nth).iter_mut().zip(left.iter_mut().zip(right))
                {
                    let share = fraction * *value;
                    *left += *value - share;
                    *right += share;
                    *value = f32x4::ZERO;
                }
            },
        );
    }

    /// For `planes` planes a slice apart, the lowest at `slice` at step 0 and rising by `stride`.
    pub fn climb(&self, ray: &Ray, planes: usize, slice: f64, stride: f64) -> Climb {
        let height = LinearPath::new(slice + planes as f64, stride);
        Climb {
            steps: height.within(self.slices + planes, ray.steps.clone()),
            height: height.raised(4 * MARGIN - planes),
        }
    }

    /// A walk whose indices count floats from the pointer. `floats` values from each lie in the sheet.
    #[inline(always)]
    fn walk(&mut self, climb: &Climb, steps: Range<usize>, floats: usize) -> (Walk<Interpolated>, *mut f32) {
        let (row_len, len) = (4 * (self.depth + MARGIN), 4 * self.values.len());
        (climb.height.walk(steps, [0, row_len], [floats, len], Interpolated), self.values.as_mut_ptr().cast())
    }

    /// The sums along as many planes as `sums` has. Each slice is read once, for the plane above it
    /// and the one below.
    #[inline(never)]
    pub fn sum(&mut self, climb: &Climb, sums: &mut [f32]) {
        let mut totals = [[f32x4::ZERO; 2]; MOST_VECTORS];
        let totals = &mut totals[..sums.len() / 4 + 1];
        let (mut walk, sheet) = self.walk(climb, climb.steps.clone(), 4 * totals.len());
        // SAFETY: the walk checked a vector for each total.
        unsafe {
            while let Some(steps) = walk.four() {
                sum_steps(sheet, steps, totals);
            }
            while let Some(step) = walk.one() {
                sum_steps(sheet, step, totals);
            }
        }
        let [mut whole, mut upper] = [[f32x4::ZERO; MOST_VECTORS]; 2];
        for (vector, total) in totals.iter().enumerate() {
            [whole[vector], upper[vector]] = *total;
        }
        let [whole, upper]: [&[f32]; 2] = [bytemuck::cast_slice(&whole), bytemuck::cast_slice(&upper)];
        for (sum, (whole, (own, next))) in
            sums.iter_mut().zip(whole.iter().zip(upper.iter().zip(&upper[1..])))
        {
            *sum = (whole - own) + next;
        }
    }

    /// The transpose of [`Self::sum`] within `band`. `values` has a zero, the planes' values, and four zeros.
    #[inline(never)]
    pub fn smear(&mut self, climb: &Climb, band: &Range<usize>, values: &[f32]) {
        let mut shares = [[f32x4::ZERO; 2]; MOST_VECTORS];
        let shares = &mut shares[..(values.len() - 1) / 4];
        for (share, (below, own)) in
            shares.iter_mut().zip(values.as_chunks().0.iter().zip(values[1..].as_chunks().0))
        {
            let [below, own] = [f32x4::from(*below), f32x4::from(*own)];
            *share = [own, below - own];
        }
        let (mut walk, sheet) = self.walk(climb, overlap(&climb.steps, band), 4 * shares.len());
        // SAFETY: the walk checked a vector for each share.
        unsafe {
            while let Some(steps) = walk.four() {
                smear_steps(sheet, steps, shares);
            }
            while let Some(step) = walk.one() {
                smear_steps(sheet, step, shares);
            }
        }
    }

    /// Sets each step's value on eight planes.
    #[inline(never)]
    pub fn sample(&mut self, climb: &Climb, samples: &mut [[f32x4; 2]]) {
        let samples = &mut samples[climb.steps.clone()];
        let (walk, sheet) = self.walk(climb, climb.steps.clone(), 9);
        walk.for_each(
            #[inline(always)]
            |nth, index, fraction| {
                for (vector, sample) in samples[nth].iter_mut().enumerate() {
                    // SAFETY: the walk checked nine floats.
                    let [below, above] =
                        unsafe { [read(sheet, index, 4 * vector), read(sheet, index, 4 * vector + 1)] };
                    *sample = below + fraction * (above - below);
                }
            },
        );
    }

    /// The transpose of [`Self::sample`] within `band`. It goes twice, since a load that half overlaps
    /// the last store stalls the processor.
    #[inline(never)]
    pub fn deposit(&mut self, climb: &Climb, band: &Range<usize>, samples: &[[f32x4; 2]]) {
        let steps = overlap(&climb.steps, band);
        self.deposit_side::<0>(climb, steps.clone(), &samples[steps.clone()]);
        self.deposit_side::<1>(climb, steps.clone(), &samples[steps]);
    }

    #[inline(always)]
    fn deposit_side<const ABOVE: usize>(
        &mut self,
        climb: &Climb,
        steps: Range<usize>,
        samples: &[[f32x4; 2]],
    ) {
        let (walk, sheet) = self.walk(climb, steps, 9);
        walk.for_each(
            #[inline(always)]
            |nth, index, fraction| {
                let weight = if ABOVE == 1 { fraction } else { f32x4::ONE - fraction };
                for (vector, &value) in samples[nth].iter().enumerate() {
                    // SAFETY: the walk checked nine floats.
                    unsafe { add(sheet, index, 4 * vector + ABOVE, weight * value) };
                }
            },
        );
    }
}

/// Adds the slices at some steps to the first of each total, and their upper shares to the second.
/// The totals stay in memory, since so many would not fit the registers.
///
/// # Safety
/// A vector for each total, from each step's index, must lie in the sheet.
#[inline(always)]
unsafe fn sum_steps<const K: usize>(sheet: *mut f32, steps: [Step; K], totals: &mut [[f32x4; 2]]) {
    for (vector, [whole, upper]) in totals.iter_mut().enumerate() {
        // SAFETY: the caller's promise.
        let slices = |nth: usize| unsafe { read(sheet, steps[nth].0, 4 * vector) };
        let first = (slices(0), steps[0].1 * slices(0));
        let (plain, weighted) =
            (1..K).fold(first, |sums, nth| (sums.0 + slices(nth), sums.1 + steps[nth].1 * slices(nth)));
        *whole += plain;
        *upper += weighted;
    }
}

/// Adds each share's value, and its change times the fraction, at some steps.
///
/// # Safety
/// A vector for each share, from each step's index, must lie in the sheet.
#[inline(always)]
unsafe fn smear_steps<const K: usize>(sheet: *mut f32, steps: [Step; K], shares: &[[f32x4; 2]]) {
    for (vector, &[own, change]) in shares.iter().enumerate() {
        for &(index, fraction) in &steps {
            // SAFETY: the caller's promise.
            unsafe { add(sheet, index, 4 * vector, own + fraction * change) };
        }
    }
}

/// # Safety
/// Four floats from `index + offset` must lie in the sheet.
#[inline(always)]
unsafe fn read(sheet: *mut f32, index: usize, offset: usize) -> f32x4 {
    // SAFETY: the caller's promise.
    unsafe { sheet.add(index).add(offset).cast::<f32x4>().read_unaligned() }
}

/// # Safety
/// As for [`read`].
#[inline(always)]
unsafe fn add(sheet: *mut f32, index: usize, offset: usize, values: f32x4) {
    // SAFETY: the caller's promise.
    unsafe {
        sheet.add(index).add(offset).cast::<f32x4>().write_unaligned(read(sheet, index, offset) + values)
    };
}

//! The vertical sheet of a volume under one line: a column of z for each step. All planes of that
//! view and radial bin are shifted reads of it.

use std::ops::Range;

use wide::f32x4;

use super::ray::Ray;
use super::track::{Track, overlap};

/// The most vectors of planes that are walked together. Their sums still fit the registers.
pub const MOST_VECTORS: usize = 6;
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
    height: Track,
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
        let walk = ray.across.walk(ray.steps.clone(), [0, row_len], [2, packed.len() / depth]);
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
        let walk = ray.across.walk(steps.clone(), [band.start, columns / band.len()], [2, columns]);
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
        let height = Track::new(slice + planes as f64, stride);
        Climb {
            steps: height.within(self.slices + planes, ray.steps.clone()),
            height: height.raised(4 * MARGIN - planes),
        }
    }

    /// Calls `visit` with each step's number among `steps`, a pointer to the lowest plane's slice, and
    /// the fraction of the way to the next. `floats` values from each pointer lie in the sheet.
    #[inline(always)]
    fn walk(
        &mut self,
        climb: &Climb,
        steps: Range<usize>,
        floats: usize,
        mut visit: impl FnMut(usize, *mut f32, f32x4),
    ) {
        let (row_len, len) = (4 * (self.depth + MARGIN), 4 * self.values.len());
        let start = self.values.as_mut_ptr().cast::<f32>();
        climb.height.walk(steps, [0, row_len], [floats, len]).for_each(
            #[inline(always)]
            |nth, index, fraction| visit(nth, start.wrapping_add(index), fraction),
        );
    }

    /// The sums along 4·V − 1 planes. Each slice is read once, for the plane above it and the one below.
    #[inline(never)]
    pub fn sum<const V: usize>(&mut self, climb: &Climb, sums: &mut [f32]) {
        let (mut whole, mut upper) = ([f32x4::ZERO; V], [f32x4::ZERO; V]);
        self.walk(
            climb,
            climb.steps.clone(),
            4 * V,
            #[inline(always)]
            |_, slices, fraction| {
                for vector in 0..V {
                    // SAFETY: the walk checked 4·V floats.
                    let values = unsafe { slices.cast::<f32x4>().add(vector).read_unaligned() };
                    whole[vector] += values;
                    upper[vector] += fraction * values;
                }
            },
        );
        let [whole, upper]: [&[f32]; 2] = [bytemuck::cast_slice(&whole), bytemuck::cast_slice(&upper)];
        for (sum, (whole, upper)) in sums.iter_mut().zip(whole.iter().zip(upper.windows(2))) {
            *sum = (whole - upper[0]) + upper[1];
        }
    }

    /// The transpose of [`Self::sum`] within `band`. `values` has a zero, the planes' values, and zeros.
    #[inline(never)]
    pub fn smear<const V: usize>(&mut self, climb: &Climb, band: &Range<usize>, values: &[f32]) {
        let load = |at: usize| f32x4::from([values[at], values[at + 1], values[at + 2], values[at + 3]]);
        let own: [f32x4; V] = std::array::from_fn(|vector| load(4 * vector + 1));
        let change: [f32x4; V] = std::array::from_fn(|vector| load(4 * vector) - own[vector]);
        self.walk(
            climb,
            overlap(&climb.steps, band),
            4 * V,
            #[inline(always)]
            |_, slices, fraction| {
                for vector in 0..V {
                    // SAFETY: the walk checked 4·V floats.
                    unsafe { add(slices.add(4 * vector), own[vector] + fraction * change[vector]) };
                }
            },
        );
    }

    /// Sets each step's value on eight planes.
    #[inline(never)]
    pub fn sample(&mut self, climb: &Climb, samples: &mut [[f32x4; 2]]) {
        let samples = &mut samples[climb.steps.clone()];
        self.walk(
            climb,
            climb.steps.clone(),
            9,
            #[inline(always)]
            |nth, slices, fraction| {
                // SAFETY: the walk checked nine floats.
                let read = |at: usize| unsafe { slices.add(at).cast::<f32x4>().read_unaligned() };
                samples[nth] = [0, 4].map(|at| read(at) + fraction * (read(at + 1) - read(at)));
            },
        );
    }

    /// The transpose of [`Self::sample`] within `band`. It goes twice, since a load that half overlaps
    /// the last store stalls the processor.
    #[inline(never)]
    pub fn deposit(&mut self, climb: &Climb, band: &Range<usize>, samples: &[[f32x4; 2]]) {
        let steps = overlap(&climb.steps, band);
        let samples = &samples[steps.clone()];
        for upper in [0, 1] {
            self.walk(
                climb,
                steps.clone(),
                9,
                #[inline(always)]
                |nth, slices, fraction| {
                    let weight = if upper == 1 { fraction } else { f32x4::ONE - fraction };
                    for (vector, &value) in samples[nth].iter().enumerate() {
                        // SAFETY: the walk checked nine floats.
                        unsafe { add(slices.add(4 * vector + upper), weight * value) };
                    }
                },
            );
        }
    }
}

/// # Safety
/// Four floats from `place` must be valid to read and write.
#[inline(always)]
unsafe fn add(place: *mut f32, values: f32x4) {
    let place = place.cast::<f32x4>();
    // SAFETY: the caller's promise.
    unsafe { place.write_unaligned(place.read_unaligned() + values) };
}

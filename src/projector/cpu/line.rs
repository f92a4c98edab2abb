//! The loops along one line of interleaved copies. They are never inlined, so that each has the
//! registers to itself: V8 spills freely in large functions.

use std::ops::Range;

use wide::f32x4;

use super::copies::Lanes;
use super::ray::Ray;
use super::weights::Weights;

/// Calls `take` with each step's number in the walk and its interpolated value.
#[inline(always)]
fn sample<const N: usize, W: Weights>(
    ray: &Ray,
    packed: &[Lanes<N>],
    row_len: usize,
    mut take: impl FnMut(usize, Lanes<N>),
) {
    ray.across.walk(ray.steps.clone(), [0, row_len], [2, packed.len()], W::along(ray.across)).for_each(
        #[inline(always)]
        |nth, index, fraction| {
            // SAFETY: the walk checked that two items from each of its indices lie in `packed`.
            let [left, right] = unsafe { &*packed.as_ptr().add(index).cast::<[Lanes<N>; 2]>() };
            take(nth, std::array::from_fn(|n| left[n] + fraction * (right[n] - left[n])));
        },
    );
}

/// The transpose of [`sample`] over `steps`, into `rows` from step `first`.
#[inline(always)]
fn deposit<const N: usize, W: Weights>(
    ray: &Ray,
    steps: Range<usize>,
    [first, row_len]: [usize; 2],
    rows: &mut [Lanes<N>],
    value: impl Fn(usize) -> Lanes<N>,
) {
    ray.across.walk(steps, [first, row_len], [2, rows.len()], W::along(ray.across)).for_each(
        #[inline(always)]
        |nth, index, fraction| {
            // SAFETY: the walk checked that two items from each of its indices lie in `rows`.
            let [left, right] = unsafe { &mut *rows.as_mut_ptr().add(index).cast::<[Lanes<N>; 2]>() };
            for (n, value) in value(nth).into_iter().enumerate() {
                let share = fraction * value;
                left[n] += value - share;
                right[n] += share;
            }
        },
    );
}

#[inline(never)]
pub fn line_sum<const N: usize, W: Weights>(ray: &Ray, packed: &[Lanes<N>], row_len: usize) -> Lanes<N> {
    let mut sums = [f32x4::ZERO; N];
    sample::<N, W>(ray, packed, row_len, |_, value| sums = std::array::from_fn(|n| sums[n] + value[n]));
    sums
}

#[inline(never)]
pub fn line_samples<const N: usize, W: Weights>(
    ray: &Ray,
    packed: &[Lanes<N>],
    row_len: usize,
    samples: &mut [Lanes<N>],
) {
    let samples = &mut samples[ray.steps.clone()];
    // SAFETY: there is a sample for each step of the walk.
    sample::<N, W>(ray, packed, row_len, |nth, value| unsafe { *samples.get_unchecked_mut(nth) = value });
}

#[inline(never)]
pub fn smear<const N: usize, W: Weights>(
    ray: &Ray,
    steps: Range<usize>,
    layout: [usize; 2],
    rows: &mut [Lanes<N>],
    value: Lanes<N>,
) {
    deposit::<N, W>(ray, steps, layout, rows, move |_| value);
}

#[inline(never)]
pub fn smear_samples<const N: usize, W: Weights>(
    ray: &Ray,
    steps: Range<usize>,
    layout: [usize; 2],
    rows: &mut [Lanes<N>],
    samples: &[Lanes<N>],
) {
    let samples = &samples[steps.clone()];
    // SAFETY: there is a sample for each step of the walk.
    deposit::<N, W>(ray, steps, layout, rows, |nth| unsafe { *samples.get_unchecked(nth) });
}

//! What measured counts need before they fit a Poisson model.

use crate::geometry::{Blur, FWHM_PER_SIGMA, Geometry};

/// The delayed events that each smoothed value draws on, which leaves it about 3% of noise.
const POOLED_EVENTS: f64 = 1000.0;
/// A plane's own delayed events outweigh the mean of all planes once it has this many.
const PLANE_PRIOR_EVENTS: f64 = 50.0;
const MM_PER_CM: f32 = 10.0;

fn total(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum()
}

/// `[view, radial]` of a sinogram with or without its TOF axis.
fn over_planes(values: &[f32], geometry: &Geometry) -> Vec<f32> {
    let [planes, views, bins, _] = geometry.sinogram_shape();
    let mut sums = vec![0.0; views * bins];
    for (line, values) in values.chunks(values.len() / (planes * views * bins)).enumerate() {
        sums[line % (views * bins)] += values.iter().sum::<f32>();
    }
    sums
}

/// The expected randoms in each bin: one smooth pattern, times each plane's rate and each line's
/// weight. Raw delayed events are mostly zeros, which would tell the model that no random can occur.
pub fn smooth_delayeds(delayeds: &[f32], weights: &[f32], geometry: &Geometry) -> Vec<f32> {
    let [planes, views, bins, tof_bins] = geometry.sinogram_shape();
    let events = total(delayeds);
    let sigma =
        (POOLED_EVENTS * (views * bins) as f64 / events.max(1.0) / (4.0 * std::f64::consts::PI)).sqrt();
    let blur = Blur::in_samples([1, views, bins], [0.0, sigma * FWHM_PER_SIGMA, sigma * FWHM_PER_SIGMA]);
    let [counts, exposures] = [delayeds, weights].map(|values| blur.apply(&over_planes(values, geometry)));
    let ratio = |(&count, &exposure): (&f32, &f32)| if exposure > 0.0 { count / exposure } else { 0.0 };
    let pattern: Vec<f32> = counts.iter().zip(&exposures).map(ratio).collect();
    let mut randoms = Vec::with_capacity(weights.len() * tof_bins);
    for (weights, own) in weights.chunks(views * bins).zip(delayeds.chunks(delayeds.len() / planes)) {
        let lines: Vec<f32> = weights.iter().zip(&pattern).map(|(weight, rate)| weight * rate).collect();
        let rate = (total(own) + PLANE_PRIOR_EVENTS) / (total(&lines) + PLANE_PRIOR_EVENTS) / tof_bins as f64;
        randoms.extend(lines.iter().flat_map(|line| std::iter::repeat_n(line * rate as f32, tof_bins)));
    }
    randoms
}

/// What to add to both counts and background so that next to no count stays negative. This is the
/// shifted Poisson model of Yavuz and Fessler (1998); cutting the negatives off would bias the image.
pub fn shift_above_zero(values: &[f32]) -> f32 {
    let negatives = || values.iter().filter(|&&value| value < 0.0).map(|&value| -f64::from(value));
    let spread =
        (negatives().map(|depth| depth * depth).sum::<f64>() / negatives().count().max(1) as f64).sqrt();
    negatives().fold(0.0, f64::max).min(4.0 * spread) as f32
}

/// Turns `counts` into the line integrals ln(blank/counts), scaled so that on average their mean is
/// their variance, and returns the factors that make the image attenuation in 1/cm.
pub fn line_integrals(counts: &mut [f32], blank: &[f32], live: impl Fn(usize) -> bool) -> Vec<f32> {
    let is_live = |bin: usize| blank[bin] > 0.0 && live(bin);
    // Half a count keeps an empty bin finite, and takes the logarithm's bias away to second order.
    let offset = |values: &[f32]| if values.iter().all(|value| value.fract() == 0.0) { 0.5 } else { 0.0 };
    let (to_counts, to_blank) = (offset(counts), offset(blank));
    let (mut integrals, mut variance) = (0.0, 0.0);
    for (bin, value) in counts.iter_mut().enumerate() {
        let open = f64::from(blank[bin]) + to_blank;
        let passed = (f64::from(*value) + to_counts).max(0.5f64.min(open / 1000.0));
        *value = if is_live(bin) { libm::log(open / passed) as f32 } else { 0.0 };
        integrals += f64::from(value.abs());
        variance += if is_live(bin) { 1.0 / passed.max(0.5) } else { 0.0 };
    }
    let scale = if integrals > 0.0 { (integrals / variance) as f32 } else { 1.0 };
    counts.iter_mut().for_each(|value| *value *= scale);
    (0..counts.len()).map(|bin| if is_live(bin) { scale / MM_PER_CM } else { 0.0 }).collect()
}

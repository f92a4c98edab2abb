//! Whole sinograms for the record of a step. They are projected afresh, so that the cache stays as it is.

use super::SinogramTerm;
use crate::data_term::Bin;
use crate::geometry::Subset;
use crate::trace;

impl SinogramTerm {
    /// Names `value` of each bin's projection of `image`.
    #[inline(always)]
    pub fn trace_bins(&self, name: &str, image: &[f32], value: impl Fn(f32, Bin) -> f32 + Sync + Copy) {
        if trace::is_on() {
            let mut values = self.model().project(image, Subset::ALL);
            self.map(Subset::ALL, &mut values, value);
            trace::sinogram(name, &values);
        }
    }

    /// Names g, and ḡ at `image`.
    #[inline(always)]
    pub fn trace_fit(&self, image: &[f32]) {
        if trace::is_on() {
            trace::sinogram("measured", &self.counts(0..self.geometry().bins(Subset::ALL)));
            self.trace_bins("expected", image, |projection, bin| bin.mean(projection));
        }
    }
}

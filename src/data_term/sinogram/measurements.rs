//! A sinogram's bins as measurements.

use std::ops::Range;

use super::SinogramTerm;
use crate::data_term::Measurements;
use crate::geometry::Subset;

impl Measurements for SinogramTerm {
    fn count(&self, subset: Subset) -> usize {
        self.geometry().bins(subset)
    }

    fn stretches(&self, subset: Subset) -> Vec<Range<usize>> {
        let starts = (0..self.count(subset) / self.row_len()).map(|row| self.row_start(subset, row));
        starts.map(|start| start..start + self.row_len()).collect()
    }

    fn write_counts(&self, subset: Subset, values: &mut [f32]) {
        self.map(subset, values, |_, bin| bin.count);
    }

    fn write_background(&self, subset: Subset, values: &mut [f32]) {
        self.map(subset, values, |_, bin| bin.background);
    }

    fn write_forward(&self, image: &[f32], subset: Subset, values: &mut [f32]) {
        let mut projection = self.project(image, subset);
        self.map_pair(subset, [values, &mut projection], |[_, projection], bin| {
            [bin.factor * projection, projection]
        });
    }

    fn transpose(&self, values: &[f32], subset: Subset) -> Vec<f32> {
        let mut copy = self.model().buffer(subset);
        copy.copy_from_slice(values);
        self.adjoint(copy, subset)
    }
}

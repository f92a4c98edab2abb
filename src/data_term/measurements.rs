//! The data as one value for each measurement, for users' programs.

use std::ops::Range;

use crate::geometry::Subset;

/// A measurement is a bin of a sinogram, or an event of a list. A subset has its own, in a fixed order.
/// The caller owns the arrays, so it can reuse them.
///
/// Aᵀ1 is not here: a list holds only the lines with counts, so it comes from [`super::DataTerm::sensitivity`].
pub trait Measurements {
    fn count(&self, subset: Subset) -> usize;

    /// Where a subset's measurements lie among those of all the data, in its own order.
    fn stretches(&self, subset: Subset) -> Vec<Range<usize>>;

    /// g.
    fn write_counts(&self, subset: Subset, values: &mut [f32]);

    /// n.
    fn write_background(&self, subset: Subset, values: &mut [f32]);

    /// Af.
    fn write_forward(&self, image: &[f32], subset: Subset, values: &mut [f32]);

    /// Aᵀ of `values`.
    fn transpose(&self, values: &[f32], subset: Subset) -> Vec<f32>;
}

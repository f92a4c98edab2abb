//! How many subsets to use, and in which order.

use crate::acquisition::Statistics;
use crate::geometry::Subset;
use crate::limits;
use crate::settings::Setting;

/// Follows the counts unless it is given a default.
pub const SUBSETS: Setting = Setting::integer(
    "subsets",
    "Subsets",
    [1.0, limits::SINOGRAM_SIDE as f64],
    "Updates in one pass, each from a share of the views. More is faster at first, and rougher later.",
)
.slider(1.0, 32.0)
.primary();

/// Up to `most` subsets that each have `views_each` views, and enough counts to reach every voxel.
pub fn suitable(scan: &Statistics, most: usize, views_each: usize) -> usize {
    const COUNTS_PER_COLUMN: f64 = 50.0;
    let (views, [slices, _, columns]) = (scan.views, scan.grid.shape);
    let by_counts = (scan.trues() / (COUNTS_PER_COLUMN * (slices * columns) as f64)) as usize;
    let most = most.min(views / views_each).min(by_counts).max(1);
    // Subsets that hold each view's perpendicular too are balanced, and faster to project.
    let balanced = (most * 2).div_ceil(3)..=most;
    balanced.rev().find(|count| views % (2 * count) == 0).unwrap_or(most)
}

/// In bit-reversed order, so that each lies far from those just before it.
pub fn ordered(count: usize) -> Vec<Subset> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by_key(|index| index.reverse_bits());
    indices.into_iter().map(|index| Subset { index, count }).collect()
}

/// What a subset's sum is multiplied by to stand for all views.
pub fn weight(scan: &Statistics, subset: Subset) -> f32 {
    scan.views as f32 / subset.len(scan.views) as f32
}

//! Sharing the rows of a back-projection among the threads.

use std::ops::Range;

use rayon::prelude::*;

/// Thinner bands would spend their time on setting lines up.
const LEAST_ROWS: usize = 8;

/// Calls `work` on one band of `rows` for each thread. `lines`, the steps of some typical lines,
/// places the cuts so that all bands take about as long.
pub fn for_bands<T: Send>(
    mut rows: &mut [T],
    row_len: usize,
    lines: impl Iterator<Item = Range<usize>>,
    work: impl Fn(&Range<usize>, &mut [T]) + Sync,
) {
    let steps = rows.len() / row_len;
    let count = rayon::current_num_threads().min(steps / LEAST_ROWS);
    if count <= 1 {
        return work(&(0..steps), rows);
    }
    let mut loads = vec![1u32; steps];
    lines.for_each(|line| loads[line].iter_mut().for_each(|load| *load += 1));
    let total: u64 = loads.iter().map(|&load| u64::from(load)).sum();
    let (mut bands, mut start, mut done) = (Vec::new(), 0, 0);
    for (step, &load) in loads.iter().enumerate() {
        done += u64::from(load);
        if done * count as u64 >= total * (bands.len() as u64 + 1) {
            let band;
            (band, rows) = rows.split_at_mut((step + 1 - start) * row_len);
            bands.push((start..step + 1, band));
            start = step + 1;
        }
    }
    bands.into_par_iter().with_max_len(1).for_each(|(band, rows)| work(&band, rows));
}

//! Users' images and sinograms, brought onto the experiment's grid and scanner.

mod corrections;
mod images;
mod measured;
mod recording;
mod resample;
mod spec;
#[cfg(test)]
mod tests;
mod units;

pub use images::Images;
pub use measured::{Arranged, Measured};
pub use recording::Recording;
pub use spec::DataSpec;

/// One file may serve in two roles, and need not warn twice.
fn distinct(mut warnings: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}

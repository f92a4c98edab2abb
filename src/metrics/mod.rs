//! Figures of merit: the columns of a run's history.

mod columns;
mod measure;
mod optional;
mod ssim;

pub use columns::{METRICS, MetricInfo};
pub use measure::{Metrics, Reading, Sample, convergence};
pub use optional::Measure;

#[cfg(test)]
mod tests;

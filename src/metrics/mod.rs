//! Figures of merit: the columns of a run's history.

mod columns;
mod measure;
mod ssim;

pub use columns::{METRICS, MetricInfo};
pub use measure::{Metrics, Sample, convergence};

#[cfg(test)]
mod tests;

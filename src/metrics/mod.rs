//! Figures of merit: the columns of a run's history.

mod columns;
mod gauge;
mod ssim;

pub use columns::{METRICS, MetricInfo};
pub use gauge::{Gauge, Sample, convergence};

#[cfg(test)]
mod tests;

//! The forward model ḡ = diag(m)·T·G·f + n, and scans simulated with it.

mod detection;
mod model;
mod sampling;
mod scan;
mod scratch;
mod simulate;
mod statistics;

pub use detection::Detection;
pub use model::Model;
pub use sampling::{add_poisson, thin};
pub use scan::{Ct, Scan};
pub use scratch::Buffer;
pub use simulate::{Exposure, expected_trues};
pub use statistics::Statistics;

#[cfg(test)]
mod tests;

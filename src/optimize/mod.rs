//! Optimisation with no PET in it.

mod cauchy;
mod lbfgsb;
mod line_search;
mod memory;
mod simplex;

pub use lbfgsb::{Bounds, FirstStep, Halt, Lbfgsb};
pub use simplex::simplex_threshold;

#[cfg(test)]
mod tests;

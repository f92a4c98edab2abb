//! Optimisation with no PET in it.

mod cauchy;
mod lbfgsb;
mod line_search;
mod memory;
mod simplex;

pub use lbfgsb::{Bounds, FEW_PAIRS, FirstStep, Halt, Lbfgsb, MOST_PAIRS};
pub use simplex::simplex_threshold;

#[cfg(test)]
mod tests;

//! Cubic B-spline images and deformations, in 2-D and 3-D alike.
//!
//! A [`Lattice`] of nodes turns displacements θ into a [`Warp`] W(θ), which resamples a [`Spline`]
//! at r + Σₗ θₗ B((r − rₗ)/σ).

mod basis;
mod lattice;
mod resample;
mod spline;
#[cfg(test)]
mod tests;

pub use lattice::Lattice;
pub use resample::Warp;
pub use spline::{Spline, prefilter};

//! Reconstruction algorithms.

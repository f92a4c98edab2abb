//! The forward model and its noise.

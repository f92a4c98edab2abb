//! Cubic B-spline images and deformations.

//! Phantoms: presets and drawn shapes, rendered to activity, attenuation and anatomy.

mod shape;

pub use shape::{Mismatch, RegionRole, Section, Shape};

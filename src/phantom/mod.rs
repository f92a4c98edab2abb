//! Phantoms: presets and drawn shapes, rendered to activity, attenuation and anatomy.
//!
//! Everything is a list of solids in mm, painted in order, so it renders on any grid.
//! Points are `[x, y, z]` here, while grids are `[z, y, x]`.

mod assembly;
mod drawing;
mod painting;
mod path;
mod presets;
mod raster;
mod region;
mod shape;
mod solid;
#[cfg(test)]
mod tests;
mod tissue;

pub use painting::{Layers, Phantom};
pub use presets::{PRESETS, Preset};
pub use region::Region;
pub use shape::{Mismatch, RegionRole, Section, Shape};
pub use tissue::Tissue;

//! File formats: bytes in and bytes out.

mod dataset;
pub mod npy;
mod placement;
mod reference;
mod source;
pub mod text;

pub use dataset::{Dataset, Layout, shape_text};
pub use placement::{Frame, Placement, Vector};
pub use reference::{AttenuationUnit, Axis, FileOptions, FileRef};
pub use source::{NoFiles, Source};

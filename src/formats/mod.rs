//! File formats: bytes in and bytes out.

#[cfg(feature = "readers")]
pub mod codec;
mod dataset;
#[cfg(feature = "readers")]
mod info;
pub mod npy;
#[cfg(feature = "readers")]
mod odd_grid;
mod options;
mod placement;
mod reference;
mod source;
pub mod text;

pub use dataset::{Dataset, Layout, Place, shape_text};
#[cfg(feature = "readers")]
pub use info::Info;
pub use placement::{Frame, Placement, Vector};
pub use reference::{AttenuationUnit, FileOptions, FileRef};
pub use source::{NoFiles, Source};

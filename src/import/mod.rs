//! Users' images and sinograms, brought onto the experiment's grid and scanner.

mod images;
mod measured;
mod spec;

pub use images::{Images, PlacedImages};
pub use measured::{Arranged, Measured};
pub use spec::DataSpec;

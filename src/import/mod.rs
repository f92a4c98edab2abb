//! Users' images and sinograms, brought onto the experiment's grid and scanner.

mod spec;

pub use spec::DataSpec;

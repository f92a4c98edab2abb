//! A PET reconstruction laboratory.

mod acquisition;
mod error;
mod experiment;
#[cfg(feature = "readers")]
pub mod files;
mod formats;
mod geometry;
mod import;
mod limits;
mod metrics;
mod numeric;
mod optimize;
mod penalty;
mod phantom;
#[doc(hidden)]
pub mod progress;
mod projector;
mod random;
mod settings;
mod solver;
#[cfg(test)]
mod testing;
mod warp;
#[cfg(target_arch = "wasm32")]
mod web;

pub use error::{Error, Result};
pub use experiment::{
    Array, CaseReport, Experiment, History, RunReport, RunStatus, Session, Study, StudyReport, Summary,
    catalogue,
};
#[cfg(feature = "schema")]
pub use experiment::{report_schema, schema};
pub use formats::{NoFiles, Source};
pub use solver::arrays::{ArrayInfo, ArrayKind};

//! Given sinograms.

use super::DataSpec;
use crate::Result;
use crate::formats::Source;
use crate::geometry::{Geometry, GridSpec, ScannerSpec};

pub struct Measured;

#[derive(Debug, Default)]
pub struct Arranged {
    pub prompts: Vec<f32>,
    pub background: Option<Vec<f32>>,
    /// One for each line, or one for each bin.
    pub factors: Option<Vec<f32>>,
    pub unit: &'static str,
    pub warnings: Vec<String>,
}

impl Measured {
    pub fn load(source: &dyn Source, spec: &DataSpec) -> Result<Self> {
        spec.prompts.iter().try_for_each(|file| source.dataset(file).map(drop)).map(|()| Self)
    }

    /// `given`, completed from the data and then rebinned.
    pub fn scanner(&self, given: &ScannerSpec) -> Result<ScannerSpec> {
        Ok(given.clone())
    }

    pub fn suggested_grid(&self) -> GridSpec {
        GridSpec::default()
    }

    pub fn arrange(&self, _geometry: &Geometry) -> Result<Arranged> {
        Ok(Arranged::default())
    }
}

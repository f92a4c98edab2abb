//! A phantom's files.

use crate::Result;
use crate::formats::{FileRef, Source};
use crate::geometry::{Grid, GridSpec};

pub struct Images;

#[derive(Debug, Default)]
pub struct PlacedImages {
    pub activity: Option<Vec<f32>>,
    pub attenuation: Option<Vec<f32>>,
    pub anatomy: Option<Vec<f32>>,
    pub warnings: Vec<String>,
}

impl Images {
    pub fn load(
        source: &dyn Source,
        activity: Option<&FileRef>,
        attenuation: Option<&FileRef>,
        anatomy: Option<&FileRef>,
    ) -> Result<Self> {
        [activity, attenuation, anatomy]
            .into_iter()
            .flatten()
            .try_for_each(|file| source.dataset(file).map(drop))?;
        Ok(Self)
    }

    /// Keeps images where their headers put them in the scanner, as given data needs.
    pub fn beside_data(self) -> Self {
        self
    }

    pub fn suggested_grid(&self, _three_d: bool) -> GridSpec {
        GridSpec::default()
    }

    pub fn place(&self, _grid: &Grid) -> Result<PlacedImages> {
        Ok(PlacedImages::default())
    }
}

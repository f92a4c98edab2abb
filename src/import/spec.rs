//! Given data, as an experiment file writes it.

use serde::{Deserialize, Serialize};

use crate::formats::FileRef;
use crate::phantom::Shape;

/// Given data in place of a simulation. The mean is factors·(projection) + background.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DataSpec {
    pub prompts: Option<FileRef>,
    pub background: Option<FileRef>,
    /// May lack the TOF axis.
    pub factors: Option<FileRef>,
    /// Lesions whose activity is scanned and added to the prompts.
    pub insert: Option<Vec<Shape>>,
    /// The fraction of the counts kept by Poisson thinning.
    pub dose: Option<f64>,
    /// Seeds thinning, inserted counts and shuffled subsets.
    pub seed: Option<u32>,
}

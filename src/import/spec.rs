//! Given data, as an experiment file writes it.

use serde::{Deserialize, Serialize};

use crate::formats::FileRef;
use crate::phantom::Shape;

/// Given data in place of a simulation. The mean is factors·(projection + additive) + background.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DataSpec {
    pub prompts: Option<FileRef>,
    pub background: Option<FileRef>,
    /// May lack the TOF axis.
    pub factors: Option<FileRef>,
    /// STIR's normalisation sinogram, whose reciprocal multiplies the factors.
    pub normalisation: Option<FileRef>,
    /// STIR's additive term: a background that the factors and the attenuation multiply.
    pub additive: Option<FileRef>,
    /// Delayed coincidences. They are smoothed and added to the background.
    pub delayeds: Option<FileRef>,
    /// With `transmission`, in place of `prompts`. The image is then attenuation, in 1/cm.
    pub blank: Option<FileRef>,
    pub transmission: Option<FileRef>,
    pub rebin: Option<Rebin>,
    /// Keeps one plane, counted after single-slice rebinning, as a 2-D scan.
    pub plane: Option<usize>,
    /// Lesions whose activity is scanned and added to the prompts.
    pub insert: Option<Vec<Shape>>,
    /// The fraction of the counts kept by Poisson thinning.
    pub dose: Option<f64>,
    /// Seeds thinning, inserted counts and shuffled subsets.
    pub seed: Option<u32>,
}

/// How to make 3-D data smaller.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Rebin {
    /// Adds each oblique plane to the direct plane at its middle.
    SingleSlice,
    /// Adds all planes into one 2-D sinogram.
    Sum,
}

//! What a study has found so far.

use serde::Serialize;
use serde_json::Value;

use crate::experiment::History;

/// The results of a study so far.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct StudyReport {
    /// How much is done, from 0 to 1.
    pub fraction: f64,
    /// The heading of each sweep.
    pub sweeps: Vec<String>,
    pub cases: Vec<CaseReport>,
}

/// One combination of the swept values.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CaseReport {
    /// One for each sweep.
    pub labels: Vec<String>,
    /// One for each sweep.
    pub(crate) values: Vec<Value>,
    /// Those that have finished at least one realisation.
    pub runs: Vec<RunReport>,
}

/// One run of a case, over its noise realisations so far.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RunReport {
    pub label: String,
    pub realisations: usize,
    /// The mean of the histories. A run that ends early keeps its last figures.
    pub mean: History,
    /// Their standard deviation, which has no rows until there are two realisations.
    pub deviation: History,
    /// A row for each checkpoint and for the last iteration: `iteration`, then the activity's `bias`
    /// and `deviation` and, where it is estimated, `attenuation_bias` and `attenuation_deviation`.
    /// Each is a norm over the image, relative to the truth's.
    pub spread: History,
    /// The mean projections after set-up until M ≤ 0.01, if every realisation got there.
    pub projections_to_converge: Option<f64>,
    /// The names of the arrays that are kept. `mean`, `bias` and `deviation` are of the last iteration
    /// over all realisations; the others are of the first realisation.
    pub arrays: Vec<String>,
    pub notes: Vec<String>,
}

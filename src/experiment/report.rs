//! What a session says about itself.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use crate::geometry::{Grid, Plane, ScannerSpec};
use crate::phantom::RegionRole;

/// An experiment's size, known before anything is allocated.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Plan {
    pub grid: Grid,
    /// The scanner with every default filled in.
    pub scanner: ScannerSpec,
    /// Planes, views, radial bins and TOF bins.
    pub sinogram_shape: [usize; 4],
    pub planes: Vec<Plane>,
    /// r of each radial bin.
    pub offsets_mm: Vec<f64>,
    pub memory_bytes: f64,
    /// Roughly how many voxel-line steps all runs take to finish. A core does about 2e9 a second.
    pub work: f64,
}

/// The state of a whole session.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Summary {
    pub plan: Plan,
    /// Those that exist of `truth`, `attenuation`, `anatomy`, `ct_attenuation` (the mismatched map),
    /// `regions` (labels from 1), `prompts`, `background` and `factors`.
    pub arrays: Vec<ArrayInfo>,
    pub regions: Vec<RegionInfo>,
    pub prompts: f64,
    pub background: f64,
    pub runs: Vec<RunStatus>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RegionInfo {
    pub name: String,
    pub role: Option<RegionRole>,
    pub voxels: usize,
}

/// Where a run stands.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RunStatus {
    pub label: String,
    /// Whole iterations done. A run sets itself up at its first step, even one of 0 iterations.
    pub iteration: usize,
    /// The iterations that the experiment asks for. A caller may step further.
    pub iterations: usize,
    /// Subsets, or halves of an outer iteration, done within the current iteration.
    pub substep: usize,
    pub substeps: usize,
    pub projections: f64,
    /// Why the solver can go no further.
    pub stopped: Option<String>,
    /// The latest row of its history, by column.
    pub metrics: BTreeMap<String, f64>,
    /// The algorithm's and penalty's settings with defaults resolved, such as `beta`.
    pub settings: BTreeMap<String, Value>,
    /// `activity`, then what the solver shows of its insides, `difference` and `perturbation`.
    /// Empty until the run is set up.
    pub arrays: Vec<ArrayInfo>,
    /// Caveats about this run on these data.
    pub notes: Vec<String>,
}

/// A row for each iteration from 0, starting with `iteration`, `projections` and `objective`.
/// A region's columns are named `METRIC:REGION`.
#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct History {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Option<f64>>>,
}

/// An array that can be asked for by name.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ArrayInfo {
    pub name: String,
    pub title: String,
    /// Its symbol in the update formula, in TeX.
    pub symbol: String,
    pub kind: ArrayKind,
    pub unit: String,
    /// Whether it takes both signs, and so wants a diverging colour map.
    pub signed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ArrayKind {
    /// `[z, y, x]`.
    Image,
    /// `[plane, view, radial, tof]`.
    Sinogram,
    /// `[plane, view, radial]`: one value for each line.
    Lines,
    /// `[component, z, y, x]`: displacements in mm along x, y and, in 3-D, z.
    Field,
}

/// Everything that an experiment can choose from. The page builds its controls from it.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Catalogue {
    /// The program's version.
    pub version: String,
    pub algorithms: Vec<MethodInfo>,
    pub penalties: Vec<MethodInfo>,
    pub phantoms: Vec<PresetInfo>,
    pub scanners: Vec<PresetInfo>,
    pub tissues: Vec<TissueInfo>,
    pub metrics: Vec<MetricInfo>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MethodInfo {
    pub name: String,
    pub title: String,
    /// The heading that it is listed under.
    pub family: String,
    pub summary: String,
    /// The update or the penalty, as lines of TeX.
    pub formula: Vec<String>,
    /// The source to cite.
    pub reference: String,
    pub settings: Vec<SettingInfo>,
    /// An algorithm's default number of iterations.
    pub iterations: Option<usize>,
    /// The penalty that an algorithm uses when none is named.
    pub default_penalty: Option<String>,
    /// The penalties that an algorithm cannot take, each with the reason.
    pub refusals: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SettingInfo {
    pub name: String,
    pub title: String,
    pub help: String,
    pub kind: SettingKind,
    /// `null` where it follows the data.
    pub default: Value,
    /// The values accepted.
    pub range: Option<[f64; 2]>,
    /// The values that a slider should span; none for a setting that is better typed.
    pub slider: Option<[f64; 2]>,
    pub choices: Vec<String>,
    /// Whether it is among the few that matter.
    pub primary: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum SettingKind {
    Number,
    Integer,
    Flag,
    Choice,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PresetInfo {
    pub name: String,
    pub title: String,
    pub summary: String,
    /// Whether a scanner has many rings, or a phantom varies along z.
    pub three_d: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TissueInfo {
    pub name: String,
    pub activity: f64,
    pub attenuation_per_cm: f64,
    pub anatomy_hu: f64,
}

/// A column of a history.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MetricInfo {
    pub name: String,
    pub title: String,
    pub help: String,
    /// Whether it reads best on a logarithmic axis.
    pub logarithmic: bool,
}

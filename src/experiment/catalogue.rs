//! Everything that an experiment can choose from.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::geometry::SCANNERS;
use crate::limits;
use crate::metrics::{METRICS, MetricInfo};
use crate::penalty::{Kind, PENALTIES, WEIGHTS};
use crate::phantom::{PRESETS, Tissue};
use crate::settings::Setting;
use crate::solver::{ALGORITHMS, Algorithm, Estimate, Published, custom};

/// Everything that an experiment can choose from. The page builds its controls from it.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Catalogue {
    /// The program's version.
    version: &'static str,
    algorithms: Vec<MethodInfo>,
    penalties: Vec<MethodInfo>,
    phantoms: Vec<PresetInfo>,
    scanners: Vec<PresetInfo>,
    tissues: Vec<TissueInfo>,
    metrics: &'static [MetricInfo],
    limits: Limits,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MethodInfo {
    name: &'static str,
    title: &'static str,
    /// The heading that it is listed under.
    family: &'static str,
    summary: &'static str,
    /// The update or the penalty, as lines of TeX.
    formula: &'static [&'static str],
    /// The source to cite.
    reference: &'static str,
    settings: Vec<Setting>,
    /// An algorithm's default number of iterations. Without a penalty the default follows the counts.
    iterations: Option<usize>,
    /// The penalty that an algorithm uses when none is named.
    default_penalty: Option<&'static str>,
    /// A penalty that suits the algorithm, for a new run to start with.
    suggested_penalty: Option<&'static str>,
    /// The penalties that an algorithm cannot take, each with the reason.
    refusals: BTreeMap<&'static str, &'static str>,
    /// How to run an algorithm as its paper has it. `null` where it already runs so, and for a penalty.
    published: Option<Published>,
    /// Whether a template of the algorithm `custom` has this algorithm's iterates.
    has_template: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PresetInfo {
    name: &'static str,
    title: &'static str,
    summary: &'static str,
    /// Whether a scanner has many rings, or a phantom varies along z.
    three_d: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TissueInfo {
    name: &'static str,
    activity: f64,
    attenuation_per_cm: f64,
    anatomy_hu: f64,
}

/// What a caller should check before it reads files into memory.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
struct Limits {
    file_bytes: f64,
    folder_files: usize,
}

pub fn catalogue() -> Catalogue {
    let tissue = |tissue: Tissue| TissueInfo {
        name: tissue.name(),
        activity: tissue.activity(),
        attenuation_per_cm: tissue.attenuation_per_cm(),
        anatomy_hu: tissue.anatomy_hu(),
    };
    let preset = |name, title, summary, three_d| PresetInfo { name, title, summary, three_d };
    Catalogue {
        version: env!("CARGO_PKG_VERSION"),
        algorithms: ALGORITHMS.iter().map(|entry| algorithm(entry)).collect(),
        penalties: PENALTIES.iter().map(|entry| penalty(entry)).collect(),
        phantoms: PRESETS.iter().map(|p| preset(p.name, p.title, p.summary, p.three_d)).collect(),
        scanners: SCANNERS.iter().map(|p| preset(p.name, p.title, p.summary, p.grid.is_some())).collect(),
        tissues: Tissue::ALL.map(tissue).into(),
        metrics: METRICS,
        limits: Limits { file_bytes: limits::FILE_BYTES as f64, folder_files: limits::FOLDER_FILES },
    }
}

fn algorithm(entry: &Algorithm) -> MethodInfo {
    let refusals: BTreeMap<_, _> =
        PENALTIES.iter().filter_map(|kind| Some((kind.name, (entry.refusal)(kind)?))).collect();
    let smooths = entry.estimate == Estimate::Activity
        && entry.name != custom::CUSTOM.name
        && !refusals.contains_key("quadratic");
    MethodInfo {
        name: entry.name,
        title: entry.title,
        family: entry.family,
        summary: entry.summary,
        formula: entry.formula,
        reference: entry.reference,
        settings: entry.settings.to_vec(),
        iterations: Some(entry.iterations),
        default_penalty: entry.default_penalty,
        suggested_penalty: entry.default_penalty.or(smooths.then_some("quadratic")),
        refusals,
        published: entry.published,
        has_template: custom::has_template(entry.name),
    }
}

fn penalty(entry: &Kind) -> MethodInfo {
    MethodInfo {
        name: entry.name,
        title: entry.title,
        family: if entry.needs_anatomy { "Anatomical" } else { "Plain" },
        summary: entry.summary,
        formula: entry.formula,
        reference: entry.reference,
        settings: [WEIGHTS, entry.settings].concat(),
        iterations: None,
        default_penalty: None,
        suggested_penalty: None,
        refusals: BTreeMap::new(),
        published: None,
        has_template: false,
    }
}

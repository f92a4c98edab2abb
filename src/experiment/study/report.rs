//! What a study has found so far.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use crate::experiment::History;
use crate::experiment::report::csv_number;
use crate::formats::text::csv_cell;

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
    /// The `iterations` asked for, and the algorithm's and penalty's settings, as the first realisation used them.
    pub settings: BTreeMap<String, Value>,
    /// The names of those settings that the experiment left open.
    pub automatic: Vec<String>,
    /// The mean of the histories. A run that ends early keeps its last figures.
    pub mean: History,
    /// Their standard deviation, which has no rows until there are two realisations.
    pub deviation: History,
    /// Each realisation's own, with `keep_histories`.
    pub histories: Vec<History>,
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

impl RunReport {
    /// Its figures at the last iteration, by name.
    fn outcome(&self) -> Vec<(String, Option<f64>)> {
        let last = |history: &History, suffix: &str| {
            let cells = history.columns.iter().zip(history.rows.last().cloned().unwrap_or_default());
            cells.skip(1).map(|(column, cell)| (format!("{column}{suffix}"), cell)).collect::<Vec<_>>()
        };
        let own = [
            ("realisations", Some(self.realisations as f64)),
            ("iterations", Some(self.mean.rows.len() as f64 - 1.0)),
            ("projections_to_converge", self.projections_to_converge),
        ];
        let own = own.into_iter().map(|(name, value)| (name.into(), value)).collect();
        [own, last(&self.spread, ""), last(&self.mean, ""), last(&self.deviation, " sd")].concat()
    }
}

fn setting_cell(value: &Value) -> String {
    match (value.as_f64(), value.as_str()) {
        (Some(number), _) => csv_number(number),
        (_, Some(text)) => csv_cell(text).into_owned(),
        _ => value.to_string(),
    }
}

impl StudyReport {
    /// A row for each run of each case, with its figures at the last iteration and the settings that it used.
    pub fn to_csv(&self) -> String {
        let runs = self
            .cases
            .iter()
            .enumerate()
            .flat_map(|(index, case)| case.runs.iter().map(move |run| (index, case, run)));
        let mut columns: Vec<String> = Vec::new();
        for (column, _) in runs.clone().flat_map(|(_, _, run)| run.outcome()) {
            if !columns.contains(&column) {
                columns.push(column);
            }
        }
        let texts =
            |texts: &[String]| texts.iter().map(|text| csv_cell(text).into_owned()).collect::<Vec<_>>();
        // A swept value such as -1 is a number, not a formula.
        let label = |text: &String| {
            if text.parse::<f64>().is_ok() { text.clone() } else { csv_cell(text).into_owned() }
        };
        let settings: BTreeSet<&String> = runs.clone().flat_map(|(_, _, run)| run.settings.keys()).collect();
        let used = settings.iter().map(|name| format!("used:{name}")).collect();
        let heading = [vec!["case".into()], texts(&self.sweeps), vec!["run".into()], texts(&columns), used];
        let rows = runs.map(|(index, case, run)| {
            let outcome = run.outcome();
            let cell =
                |column: &String| outcome.iter().find(|(name, _)| name == column).and_then(|(_, cell)| *cell);
            let cells = columns.iter().map(|column| cell(column).map_or(String::new(), csv_number)).collect();
            let used =
                settings.iter().map(|&name| run.settings.get(name).map_or(String::new(), setting_cell));
            let names = case.labels.iter().map(label).collect();
            [vec![index.to_string()], names, vec![label(&run.label)], cells, used.collect()]
        });
        std::iter::once(heading).chain(rows).map(|cells| cells.concat().join(",") + "\n").collect()
    }
}

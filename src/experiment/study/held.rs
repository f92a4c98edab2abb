//! Automatic values that a study holds fixed, so that its cases differ only in what is swept.

use super::cases::Case;
use crate::experiment::Experiment;
use crate::experiment::checked::CheckedExperiment;
use crate::experiment::config::RunConfig;
use crate::experiment::document::RunSpec;
use crate::experiment::report::RunStatus;
use crate::formats::Source;
use crate::{Error, Result};

/// A run on the experiment's own scan, which chooses the automatic values for all cases.
pub struct Reference {
    /// Its place among the runs.
    place: usize,
    /// With this run alone.
    pub checked: CheckedExperiment,
}

fn methods(spec: &RunSpec) -> (&str, Option<&str>) {
    (&spec.algorithm.name, spec.penalty.as_ref().map(|penalty| penalty.name.as_str()))
}

/// These are no choices: β follows from the strength, and the total and the bounds from the truth.
fn is_derived(name: &str) -> bool {
    ["beta", "total_activity"].contains(&name) || name.ends_with("_bound")
}

/// The names of a started run's values that the experiment left open.
pub fn automatic(config: &RunConfig, status: &RunStatus) -> Vec<String> {
    let mut given = config.settings.values();
    given.extend(config.penalty.iter().flat_map(|penalty| penalty.settings.values()));
    let settings = status.settings.keys().filter(|name| !given.contains_key(*name)).cloned();
    config.spec.iterations.is_none().then(|| "iterations".into()).into_iter().chain(settings).collect()
}

/// One for each run, and one more for each other algorithm or penalty that a sweep puts in its place.
pub fn references(experiment: &Experiment, cases: &[Case], source: &dyn Source) -> Result<Vec<Reference>> {
    let mut references: Vec<Reference> = Vec::new();
    for case in cases {
        for (place, config) in case.checked.configs.iter().enumerate() {
            if references.iter().any(|reference| reference.stands_for(place, config)) {
                continue;
            }
            let unswept = experiment.runs.as_ref().and_then(|runs| runs.get(place));
            let spec = unswept.filter(|spec| methods(spec) == methods(&config.spec)).unwrap_or(&config.spec);
            let alone = |experiment: &Experiment, spec: &RunSpec| {
                let runs = Some(vec![RunSpec { perturbation: None, ..spec.clone() }]);
                let alone = Experiment { runs, study: None, convergence: None, ..experiment.clone() };
                CheckedExperiment::new(&alone, source, Some(&case.checked))
            };
            // An experiment may be whole only with its swept values, and then its first case stands for it.
            let mut checked =
                alone(experiment, spec).or_else(|_: Error| alone(&case.checked.experiment, &config.spec))?;
            checked.configs[0].field.clone_from(&config.field);
            references.push(Reference { place, checked });
        }
    }
    Ok(references)
}

impl Reference {
    fn stands_for(&self, place: usize, config: &RunConfig) -> bool {
        place == self.place && methods(&config.spec) == methods(&self.checked.configs[0].spec)
    }

    /// Gives a case's run, where it leaves them open, the values in the `status` of this reference's run.
    pub fn hold(&self, status: &RunStatus, case: &mut CheckedExperiment) {
        let views = case.geometry.scanner.views as f64;
        let Some(config) =
            case.configs.get_mut(self.place).filter(|config| self.stands_for(self.place, config))
        else {
            return;
        };
        for name in automatic(&self.checked.configs[0], status) {
            let Some(value) = status.settings.get(&name).and_then(|value| value.as_f64()) else {
                config.spec.iterations.get_or_insert(status.iterations);
                continue;
            };
            let of_penalty = config.penalty.as_ref().filter(|_| !config.algorithm.takes(&name));
            let settings = of_penalty.map_or(&config.settings, |penalty| &penalty.settings);
            let overruled = name == "strength" && settings.optional("beta").is_some();
            if !is_derived(&name) && !overruled {
                settings
                    .number_or(&name, || if name.ends_with("subsets") { value.min(views) } else { value });
            }
        }
    }
}

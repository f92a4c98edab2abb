//! The experiments that a study's sweeps stand for.

use serde_json::Value;

use crate::error::check_range;
use crate::experiment::Experiment;
use crate::experiment::checked::CheckedExperiment;
use crate::experiment::document::Sweep;
use crate::formats::Source;
use crate::{Error, Result, limits};

pub struct Case {
    /// One of each for each sweep.
    pub labels: Vec<String>,
    pub values: Vec<Value>,
    pub checked: CheckedExperiment,
}

impl Sweep {
    fn targets(&self) -> &[String] {
        self.fields.as_deref().unwrap_or(self.field.as_slice())
    }

    pub fn heading(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.targets().join(", "))
    }

    fn label(&self, index: usize) -> String {
        match (&self.labels, &self.values[index]) {
            (Some(labels), _) => labels[index].clone(),
            (None, Value::String(text)) => text.clone(),
            (None, value) => value.to_string(),
        }
    }

    fn check(&self) -> Result<()> {
        if self.field.is_some() == self.fields.is_some() || self.targets().is_empty() {
            return Err(Error::new(
                "field",
                "A sweep changes either a field or a list of fields. Give one of them.",
            ));
        }
        if self.values.is_empty() {
            return Err(Error::new("values", "The list is empty. Give at least one value."));
        }
        if self.labels.as_ref().is_some_and(|labels| labels.len() != self.values.len()) {
            return Err(Error::new(
                "labels",
                format!("There are {} values. Give a label for each.", self.values.len()),
            ));
        }
        let fits = |value: &Value| value.as_array().is_some_and(|parts| parts.len() == self.targets().len());
        if self.fields.is_some() && !self.values.iter().all(fits) {
            return Err(Error::new(
                "values",
                "Each is a list with an entry for each of the fields. Complete them.",
            ));
        }
        Ok(())
    }

    fn apply(&self, index: usize, document: &mut Value) -> Result<()> {
        let value = &self.values[index];
        let parts = value
            .as_array()
            .filter(|_| self.fields.is_some())
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        for (field, part) in self.targets().iter().zip(parts) {
            let steps: Vec<&str> = field.split(['.', '[', ']']).filter(|step| !step.is_empty()).collect();
            let allowed = (1..=8).contains(&steps.len()) && steps[0] != "study";
            if !allowed || !set(document, &steps, part, true) {
                let problem = format!(
                    "\"{field}\" is no part of the experiment. Write it as in runs[*].penalty.strength."
                );
                return Err(Error::new("field", problem));
            }
        }
        Ok(())
    }
}

/// Says whether anything was set. `*` stands for each item that has the object to be changed;
/// elsewhere, missing objects are made.
fn set(node: &mut Value, steps: &[&str], value: &Value, make: bool) -> bool {
    let [step, rest @ ..] = steps else {
        *node = value.clone();
        return true;
    };
    let index = step.parse::<usize>().ok();
    if node.is_null() && make && index.is_none() && *step != "*" {
        *node = Value::Object(Default::default());
    }
    match node {
        Value::Array(items) if *step == "*" => {
            items.iter_mut().fold(false, |any, item| set(item, rest, value, false) | any)
        }
        Value::Array(items) => {
            index.and_then(|index| items.get_mut(index)).is_some_and(|item| set(item, rest, value, make))
        }
        Value::Object(fields) => set(fields.entry(*step).or_insert(Value::Null), rest, value, make),
        _ => false,
    }
}

/// Every combination, checked. Without sweeps it is the experiment itself.
pub fn cases(experiment: &Experiment, sweeps: &[Sweep], source: &dyn Source) -> Result<Vec<Case>> {
    let within = |index: usize| move |error: Error| error.within(&format!("study.sweeps[{index}]"));
    sweeps.iter().enumerate().try_for_each(|(index, sweep)| sweep.check().map_err(within(index)))?;
    let count: f64 = sweeps.iter().map(|sweep| sweep.values.len() as f64).product();
    check_range("study.sweeps", count, [1.0, limits::CASES as f64])?;
    let plain = Experiment { study: None, view: None, figure: None, ..experiment.clone() };
    let plain = serde_json::to_value(plain).expect("an experiment is plain data");
    let mut cases: Vec<Case> = Vec::new();
    for case in 0..count as usize {
        let (mut document, mut labels, mut values, mut stride) =
            (plain.clone(), Vec::new(), Vec::new(), count as usize);
        for (index, sweep) in sweeps.iter().enumerate() {
            stride /= sweep.values.len();
            let choice = case / stride % sweep.values.len();
            sweep.apply(choice, &mut document).map_err(within(index))?;
            labels.push(sweep.label(choice));
            values.push(sweep.values[choice].clone());
        }
        let earlier = cases.last().map(|case| &case.checked);
        let checked = CheckedExperiment::new(&Experiment::from_value(document)?, source, earlier)?;
        cases.push(Case { labels, values, checked });
    }
    Ok(cases)
}

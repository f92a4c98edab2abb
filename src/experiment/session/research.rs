//! What a session offers to methods of one's own.

use super::Session;
use crate::research::Objective;
use crate::solver::{CostFunction, Estimate};
use crate::{Error, Result, edition};

impl Session {
    /// A run's Φ, with its penalty. It is refused for the methods that minimise something else: the
    /// splitting methods for exact total variation, and those that estimate the attenuation too.
    pub fn objective(&mut self, label: &str) -> Result<Objective> {
        let algorithm = self.checked.configs[self.find(label)?].algorithm;
        let is_poisson = matches!(algorithm.cost, CostFunction::Poisson | CostFunction::Nothing);
        if !is_poisson || algorithm.estimate != Estimate::Activity {
            let problem = format!(
                "{} does not minimise a smooth function of the activity alone. Ask a run of lbfgsb-pc, say, with the penalty that you want.",
                algorithm.name
            );
            return Err(Error::new("label", problem));
        }
        self.model_of(label)
    }

    /// The same for any run, where only its forward model is wanted.
    pub(crate) fn model_of(&mut self, label: &str) -> Result<Objective> {
        edition::require_full()?;
        let index = self.find(label)?;
        let run = self.take(index)?;
        Ok(Objective::of(self.runs[index].insert(run).problem()))
    }
}

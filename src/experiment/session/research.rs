//! What a session offers to methods of one's own.

use super::Session;
use crate::error::check_range;
use crate::penalty::PENALTIES;
use crate::research::{Objective, Penalty, Solver};
use crate::solver::{CostFunction, Estimate, SUPPLIED};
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

    /// Puts a solver of one's own in place of a run's algorithm, until the next [`Self::update`]. The run
    /// keeps its penalty, and is back at its beginning. `new` makes the solver each time that the run starts.
    pub fn use_solver<Own: Solver + 'static>(
        &mut self,
        label: &str,
        new: impl Fn() -> Own + Send + Sync + 'static,
    ) -> Result<()> {
        let index = self.find(label)?;
        let config = &mut self.checked.configs[index];
        config.plugins.set_solver(new);
        (config.algorithm, self.runs[index]) = (&SUPPLIED, None);
        Ok(())
    }

    /// Puts β times a penalty of one's own in place of a run's, until the next [`Self::update`]. The run is
    /// back at its beginning. It is refused where the algorithm cannot take any smooth penalty on the activity.
    pub fn use_penalty(&mut self, label: &str, penalty: impl Penalty + 'static, beta: f64) -> Result<()> {
        check_range("beta", beta, [0.0, 1e20])?;
        let (index, shape) = (self.find(label)?, self.image_shape());
        let config = &mut self.checked.configs[index];
        let algorithm = config.algorithm;
        let takes_any =
            PENALTIES.iter().filter(|kind| kind.majorised).all(|kind| (algorithm.refusal)(kind).is_none());
        if !takes_any || algorithm.estimate != Estimate::Activity {
            let problem = format!(
                "{} cannot take this penalty. Use lbfgsb-pc, say, or a solver of your own.",
                algorithm.name
            );
            return Err(Error::new("label", problem));
        }
        config.plugins.set_penalty(penalty, beta as f32, shape);
        self.runs[index] = None;
        Ok(())
    }

    /// [`Self::objective`] for any run, where only its forward model is wanted.
    pub(crate) fn model_of(&mut self, label: &str) -> Result<Objective> {
        edition::require_full()?;
        let index = self.find(label)?;
        let run = self.take(index)?;
        Ok(Objective::of(self.runs[index].insert(run).problem()))
    }
}

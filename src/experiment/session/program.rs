//! Stepping through a user's program.

use super::Session;
use crate::Result;
use crate::experiment::report::RunStatus;

impl Session {
    /// Runs the next statement of a `custom` run's step. For any other run it is [`Self::substep`].
    pub fn step_line(&mut self, label: &str) -> Result<RunStatus> {
        let index = self.find(label)?;
        let mut run = self.take(index)?;
        run.step_line(&self.checked.configs[index], &self.scene)?;
        self.runs[index] = Some(run);
        Ok(self.status(index))
    }
}

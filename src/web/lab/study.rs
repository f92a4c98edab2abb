use wasm_bindgen::prelude::*;

use super::host::{in_pool, now};
use super::values::{Answer, array_to_js, to_js};
use crate::edition;
use crate::experiment;

#[wasm_bindgen]
pub struct Study(pub(super) experiment::Study);

#[wasm_bindgen]
impl Study {
    /// Works for about `budget_ms`, and says whether any work is left.
    pub fn advance(&mut self, budget_ms: f64) -> Answer<bool> {
        edition::require_full()?;
        let unfinished = in_pool(|| -> crate::Result<bool> {
            let deadline = now() + budget_ms;
            while self.0.advance()? {
                if now() >= deadline {
                    return Ok(true);
                }
            }
            Ok(false)
        });
        Ok(unfinished?)
    }

    pub fn report(&self) -> Answer {
        edition::require_full()?;
        to_js(&self.0.report())
    }

    pub fn array(&self, case: usize, run: &str, name: &str) -> Answer {
        edition::require_full()?;
        array_to_js(self.0.array(case, run, name)?)
    }
}

//! The converged image that M and NRMSD are measured against.

use std::collections::BTreeMap;

use crate::metrics::convergence;
use crate::settings::Settings;
use crate::solver::{Algorithm, Setup, SubIteration, minimiser};
use crate::{Result, edition, progress};

const MOST_ITERATIONS: usize = 3000;
/// It has converged once this many iterations move it by less than [`STILL`] in M.
const WATCH: usize = 20;
const STILL: f64 = 2e-4;

/// The minimiser of an algorithm's objective, and whether it settled. `None` where there is no such image.
pub fn solve(setup: &Setup, algorithm: &Algorithm) -> Result<Option<(Vec<f32>, bool)>> {
    edition::require_full()?;
    let Some(minimiser) = minimiser(algorithm) else { return Ok(None) };
    let mut setup = setup.with_data(setup.problem.data.fresh());
    let settings = Settings::check(minimiser.settings.iter(), &BTreeMap::new())?;
    let mut solver = minimiser.solver(&mut setup, &settings)?;
    // An unpenalised likelihood takes thousands of iterations to finish fitting the noise.
    let most = if setup.problem.prior.is_present() { MOST_ITERATIONS } else { MOST_ITERATIONS / 6 };
    let mut watched = solver.image().to_vec();
    for iteration in 0..most {
        // Most settle within a hundred iterations, and nobody knows how long the others take.
        progress::report("Finding the converged image", iteration, iteration + 50);
        if solver.step(&setup.problem, SubIteration { iteration, substep: 0 }).is_err() {
            return Ok(Some((solver.image().to_vec(), true)));
        }
        if (iteration + 1).is_multiple_of(WATCH) {
            let moved = convergence(&watched, solver.image());
            watched = solver.image().to_vec();
            if moved < STILL {
                return Ok(Some((watched, true)));
            }
        }
    }
    Ok(Some((watched, false)))
}

//! One reconstruction under way: its set-up, its steps and its count of work.

mod arrays;
mod history;

use std::sync::Arc;

use super::blueprint::Blueprint;
use super::converged;
use super::recipe::Recipe;
use super::scene::Scene;
use crate::acquisition::Scan;
use crate::geometry::Blur;
use crate::projector::Backend;
use crate::settings::Settings;
use crate::solver::{Estimate, Problem, Solver, Stop, Turn};
use crate::{Error, Result, progress};

/// What a run is set up in.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub blueprint: &'a Blueprint,
    pub backend: &'a Backend,
    pub scene: &'a Scene,
    pub scan: &'a Scan,
}

/// A solver on its problem.
struct Track {
    problem: Problem,
    solver: Box<dyn Solver>,
}

/// The same reconstruction without the lesions.
struct Twin {
    track: Track,
    lesions: Vec<f32>,
    stopped: bool,
}

pub struct Run {
    main: Track,
    twin: Option<Twin>,
    /// Unfiltered, so that runs with the same objective can share it.
    pub converged: Option<Arc<Vec<f32>>>,
    post_filter: Option<Blur>,
    settings: Settings,
    turn: Turn,
    views_done: u64,
    stopped: Option<Stop>,
    /// Iterations in a row that changed the image by less than the tolerance.
    calm_iterations: usize,
    /// The solver's image at the last row of the history.
    recorded: Vec<f32>,
    columns: Vec<String>,
    /// Row after row. What is not finite is undefined.
    figures: Vec<f64>,
}

impl Run {
    /// `converged` is the converged image where another run has found it already.
    pub fn start(recipe: &Recipe, stage: Stage, converged: Option<Arc<Vec<f32>>>) -> Result<Self> {
        let (scan, algorithm, settings) = (stage.scan, recipe.algorithm, recipe.settings.clone());
        let in_algorithm = |error: Error| error.within("algorithm").within(&recipe.field);
        let views_before = scan.model.views_done();
        let uncorrected =
            algorithm.estimate == Estimate::Both || recipe.spec.attenuation_correction == Some(false);
        let factors = if uncorrected { scan.factors_with(None) } else { scan.factors.clone() };
        let mut problem = Problem::new(scan.clone(), stage.scene.truth.clone(), factors);
        if let Some(choice) = recipe.penalty.clone() {
            problem.penalise(choice, algorithm, &settings).map_err(in_algorithm)?;
        }
        let solver = algorithm.solver(&mut problem, &settings).map_err(in_algorithm)?;
        let mut run = Self {
            views_done: scan.model.views_done() - views_before,
            recorded: solver.image().to_vec(),
            main: Track { problem, solver },
            twin: None,
            converged,
            post_filter: recipe.spec.post_filter_fwhm_mm.map(|fwhm_mm| Blur::new(scan.model.grid(), fwhm_mm)),
            settings,
            turn: Turn::default(),
            stopped: None,
            calm_iterations: 0,
            columns: Vec::new(),
            figures: Vec::new(),
        };
        if recipe.spec.perturbation == Some(true) {
            run.start_twin(recipe, stage).map_err(in_algorithm)?;
        }
        if stage.blueprint.finds_converged() && run.converged.is_none() {
            run.find_converged(recipe)?;
        }
        run.record(recipe, stage.scene)?;
        Ok(run)
    }

    fn start_twin(&mut self, recipe: &Recipe, stage: Stage) -> Result<()> {
        let Some(unperturbed) = stage.scene.unperturbed(stage.blueprint, stage.backend)? else {
            let note = "There is no lesion, so there is no perturbation to show. Draw one, or insert one into the data.";
            self.main.problem.notes.push(note.into());
            return Ok(());
        };
        let mut problem = self.main.problem.with_scan(unperturbed.scan);
        let solver = recipe.algorithm.solver(&mut problem, &self.settings.clone())?;
        self.twin =
            Some(Twin { track: Track { problem, solver }, lesions: unperturbed.lesions, stopped: false });
        Ok(())
    }

    fn find_converged(&mut self, recipe: &Recipe) -> Result<()> {
        let Some((image, settled)) = converged::solve(&self.main.problem, recipe.algorithm)? else {
            return Ok(());
        };
        if !settled {
            let note = "The converged image had not quite settled, so M and NRMSD are approximate. A stronger penalty helps.";
            self.main.problem.notes.push(note.into());
        }
        self.converged = Some(Arc::new(image));
        Ok(())
    }

    /// Finishes the iteration that is under way, or does a whole one.
    pub fn step(&mut self, recipe: &Recipe, scene: &Scene) -> Result<()> {
        let iteration = self.turn.iteration;
        while self.turn.iteration == iteration && self.stopped.is_none() {
            if self.turn.substep > 0 {
                progress::report("Iterating", self.turn.substep, self.main.solver.substeps());
            }
            self.substep(recipe, scene)?;
        }
        Ok(())
    }

    pub fn substep(&mut self, recipe: &Recipe, scene: &Scene) -> Result<()> {
        if self.stopped.is_some() {
            return Ok(());
        }
        let Track { problem, solver } = &mut self.main;
        let views_before = problem.scan.model.views_done();
        self.stopped = solver.step(problem, self.turn).err();
        self.views_done += problem.scan.model.views_done() - views_before;
        if self.stopped.is_some() {
            return Ok(());
        }
        if let Some(Twin { track, stopped: stopped @ false, .. }) = &mut self.twin {
            *stopped = track.solver.step(&track.problem, self.turn).is_err();
        }
        self.turn.substep += 1;
        if self.turn.substep < solver.substeps() {
            return Ok(());
        }
        self.turn = Turn { iteration: self.turn.iteration + 1, substep: 0 };
        if self.turn.iteration == recipe.spec.iterations.unwrap_or(recipe.algorithm.iterations) {
            self.finish();
        }
        self.record(recipe, scene)
    }

    fn finish(&mut self) {
        let Track { problem, solver } = &mut self.main;
        let views_before = problem.scan.model.views_done();
        solver.finish(problem);
        self.views_done += problem.scan.model.views_done() - views_before;
        if let Some(Twin { track, .. }) = &mut self.twin {
            track.solver.finish(&track.problem);
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.is_some()
    }
}

//! One reconstruction under way: its solver, its count of work and its history.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::blueprint::Blueprint;
use super::converged;
use super::recipe::Recipe;
use super::report::{History, RunStatus};
use super::scene::{ATTENUATION, Scene};
use crate::acquisition::Scan;
use crate::geometry::Blur;
use crate::metrics::Sample;
use crate::numeric::{distance, dot, sum};
use crate::projector::Backend;
use crate::settings::Settings;
use crate::solver::arrays::{ArrayInfo, KAPPA, PENALTY_GRADIENT};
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
    /// The solver's image at the last row of the history.
    recorded: Vec<f32>,
    columns: Vec<String>,
    /// Row after row. What is not finite is undefined.
    figures: Vec<f64>,
}

fn minus(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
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

    fn filtered<'a>(&self, image: &'a [f32]) -> Cow<'a, [f32]> {
        self.post_filter
            .as_ref()
            .map_or(image.into(), |blur| self.main.problem.masked(blur.apply(image)).into())
    }

    fn image(&self) -> Cow<'_, [f32]> {
        self.filtered(self.main.solver.image())
    }

    fn perturbation(&self) -> Option<Vec<f32>> {
        self.twin.as_ref().map(|twin| minus(&self.image(), &self.filtered(twin.track.solver.image())))
    }

    fn projections(&self) -> f64 {
        self.views_done as f64 / self.main.problem.scan.model.geometry().scanner.views as f64
    }

    /// Adds a row to the history.
    fn record(&mut self, recipe: &Recipe, scene: &Scene) -> Result<()> {
        let Track { problem, solver } = &self.main;
        if !(sum(solver.image()) + solver.attenuation().map_or(0.0, sum)).is_finite() {
            let problem = "Its image left the range of float32. Bring its step, momentum or penalty nearer their defaults, \
                           and check the scale of the data.";
            return Err(Error::new(&recipe.field, problem));
        }
        let moved = distance(solver.image(), &self.recorded) / dot(solver.image(), solver.image()).sqrt();
        let change = if self.turn.iteration == 0 { f64::NAN } else { moved };
        let own = [
            ("iteration", self.turn.iteration as f64),
            ("projections", self.projections()),
            ("objective", solver.objective(problem)),
            ("change", change),
        ];
        let (image, perturbation) = (self.image(), self.perturbation());
        let converged = self.converged.as_ref().map(|converged| self.filtered(converged));
        let readings = scene.gauge.measure(Sample {
            activity: &image,
            attenuation: solver.attenuation(),
            converged: converged.as_deref(),
            perturbation: perturbation
                .as_ref()
                .zip(self.twin.as_ref())
                .map(|(found, twin)| [&found[..], &twin.lesions]),
        });
        let row = (own.into_iter().chain(solver.figures()).map(|(metric, value)| (metric, None, value)))
            .chain(readings.into_iter().map(|reading| (reading.metric, reading.region, reading.value)));
        let first = self.columns.is_empty();
        for (metric, region, value) in row {
            if first {
                self.columns.push(region.map_or(metric.into(), |region| format!("{metric}:{region}")));
            }
            self.figures.push(value);
        }
        self.recorded.copy_from_slice(self.main.solver.image());
        if self.settings.optional("tolerance").is_some_and(|tolerance| change < tolerance) {
            self.stopped = Some(Stop::Tolerance);
        }
        Ok(())
    }

    pub fn history(&self) -> History {
        let defined = |row: &[f64]| row.iter().map(|value| value.is_finite().then_some(*value)).collect();
        History {
            columns: self.columns.clone(),
            rows: self.figures.chunks(self.columns.len()).map(defined).collect(),
        }
    }

    /// Fills in the status of a run that has not begun.
    pub fn status(&self, recipe: &Recipe, scene: &Scene, idle: RunStatus) -> RunStatus {
        let latest = self.columns.iter().zip(&self.figures[self.figures.len() - self.columns.len()..]);
        let mut settings = self.settings.values();
        settings.extend(
            self.main.problem.penalty.as_ref().map_or(BTreeMap::new(), |penalty| penalty.settings.values()),
        );
        RunStatus {
            iteration: self.turn.iteration,
            substep: self.turn.substep,
            substeps: self.main.solver.substeps(),
            projections: self.projections(),
            stopped: self.stopped.map(|stop| stop.to_string()),
            metrics: latest
                .filter(|(_, value)| value.is_finite())
                .map(|(name, &value)| (name.clone(), value))
                .collect(),
            settings,
            arrays: self.arrays(recipe, scene),
            notes: self.main.problem.notes.clone(),
            ..idle
        }
    }

    pub fn arrays(&self, recipe: &Recipe, scene: &Scene) -> Vec<ArrayInfo> {
        let Track { problem, solver } = &self.main;
        let activity = |name, title, symbol| ArrayInfo::image(name, title, symbol).unit(scene.unit);
        let mut arrays = vec![activity("activity", "Reconstruction", "f")];
        arrays.extend(solver.attenuation().map(|_| ATTENUATION));
        let of_penalty = |info: &ArrayInfo| info.name == PENALTY_GRADIENT.name || info.name == KAPPA.name;
        let weighs = problem.prior.is_present() || recipe.algorithm.takes("preconditioner");
        let insides = recipe.algorithm.arrays.iter().filter(|info| weighs || !of_penalty(info));

        arrays.extend(insides.filter(|_| problem.has_counts()));
        let attenuation_error =
            ArrayInfo::image("attenuation_difference", "Error of the attenuation", r"\mu - \mu^\ast");
        let optional = [
            (
                scene.truth.activity.is_some(),
                activity("difference", "Difference from the truth", r"f - f^\ast").signed(),
            ),
            (
                scene.truth.attenuation.is_some() && solver.attenuation().is_some(),
                attenuation_error.unit("1/cm").signed(),
            ),
            (self.converged.is_some(), activity("converged", "Converged image", "f_c")),
            (
                self.twin.is_some(),
                activity("perturbation", "Local perturbation response", r"\Delta f").signed(),
            ),
        ];
        arrays.extend(optional.into_iter().filter_map(|(exists, info)| exists.then_some(info)));
        arrays
    }

    /// One of [`Self::arrays`].
    pub fn array(&self, name: &str, scene: &Scene) -> Option<Vec<f32>> {
        let Track { problem, solver } = &self.main;
        match name {
            "activity" => Some(self.image().into_owned()),
            "attenuation" => solver.attenuation().map(<[f32]>::to_vec),
            "difference" => Some(minus(&self.image(), scene.truth.activity.as_ref()?)),
            "attenuation_difference" => Some(minus(solver.attenuation()?, scene.truth.attenuation.as_ref()?)),
            "converged" => Some(self.filtered(self.converged.as_ref()?).into_owned()),
            "perturbation" => self.perturbation(),
            _ => solver.array(problem, name).or_else(|| problem.array(name, solver.image())),
        }
    }
}

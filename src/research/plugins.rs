//! The traits of a user's solver and penalty, and how they take the place of the built-in ones.

use std::sync::Arc;

use ndarray::{ArrayViewD, ArrayViewMutD};

use super::Objective;
use crate::numeric::elementwise;
use crate::penalty::{self, Curvature};
use crate::solver::{self, Prior, Problem, Setup, Stop, SubIteration};
use crate::{Error, Result};

/// An iterative method, for [`Session::use_solver`](crate::Session::use_solver).
pub trait Solver: Send {
    /// Does one iteration on `image`, which starts as the flat image that explains the total count.
    /// Voxels outside the field of view are then set to zero. An error is passed on by the
    /// session, and takes the run back to its beginning.
    fn step(&mut self, objective: &Objective, image: ArrayViewMutD<f32>) -> Result<()>;
}

/// A smooth penalty R, for [`Session::use_penalty`](crate::Session::use_penalty).
/// Each output has the image's shape, and starts as zeros.
pub trait Penalty: Send + Sync {
    /// Writes ∇R and returns R.
    fn value_and_gradient(&self, image: ArrayViewD<f32>, gradient: ArrayViewMutD<f32>) -> f64;

    /// Writes each voxel's curvature in a separable paraboloid that touches R at `image`. Solvers take
    /// their step lengths from it. SPS and De Pierro's EM are monotonic only if it lies above R.
    fn curvature(&self, image: ArrayViewD<f32>, curvature: ArrayViewMutD<f32>);
}

type Start = dyn Fn(&Setup) -> Box<dyn solver::Solver> + Send + Sync;

/// What a program has put in place of a run's algorithm and penalty.
#[derive(Clone, Default)]
pub struct Plugins {
    pub solver: Option<Arc<Start>>,
    pub prior: Option<Arc<Prior>>,
}

impl Plugins {
    pub fn is_empty(&self) -> bool {
        self.solver.is_none() && self.prior.is_none()
    }

    pub fn set_solver<Own: Solver + 'static>(&mut self, new: impl Fn() -> Own + Send + Sync + 'static) {
        self.solver = Some(Arc::new(move |setup| {
            Box::new(OwnSolver {
                own: new(),
                objective: Objective::of(&setup.problem),
                image: setup.uniform(),
                failure: None,
            })
        }));
    }

    pub fn set_penalty(&mut self, own: impl Penalty + 'static, beta: f32, shape: Vec<usize>) {
        self.prior = Some(Arc::new(Prior::weighted(Box::new(OwnPenalty { own, shape }), beta)));
    }
}

fn view_mut<'a>(shape: &[usize], values: &'a mut [f32]) -> ArrayViewMutD<'a, f32> {
    ArrayViewMutD::from_shape(shape, values).expect("an image fills its shape")
}

struct OwnSolver<Own> {
    own: Own,
    objective: Objective,
    image: Vec<f32>,
    failure: Option<Error>,
}

impl<Own: Solver> solver::Solver for OwnSolver<Own> {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> std::result::Result<(), Stop> {
        let image = view_mut(&self.objective.images().shape, &mut self.image);
        self.failure = self.own.step(&self.objective, image).err();
        self.image = problem.masked(std::mem::take(&mut self.image));
        self.failure.as_ref().map_or(Ok(()), |_| Err(Stop::Failed))
    }

    fn failure(&self) -> Option<Error> {
        self.failure.clone()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }
}

struct OwnPenalty<Own> {
    own: Own,
    shape: Vec<usize>,
}

impl<Own> OwnPenalty<Own> {
    /// Adds β times what `write` writes to `sums`.
    fn add<T>(
        &self,
        image: &[f32],
        beta: f32,
        sums: &mut [f32],
        write: impl FnOnce(ArrayViewD<f32>, ArrayViewMutD<f32>) -> T,
    ) -> T {
        let image = ArrayViewD::from_shape(&self.shape[..], image).expect("an image fills its shape");
        let mut written = vec![0.0; sums.len()];
        let result = write(image, view_mut(&self.shape, &mut written));
        elementwise!((sum in sums, &value in &written) *sum += beta * value);
        result
    }
}

impl<Own: Penalty> penalty::Penalty for OwnPenalty<Own> {
    fn add_gradient(&self, image: &[f32], beta: f32, gradient: &mut [f32]) -> f64 {
        f64::from(beta)
            * self.add(image, beta, gradient, |image, out| self.own.value_and_gradient(image, out))
    }

    fn add_curvature(&self, image: &[f32], _: Curvature, beta: f32, curvature: &mut [f32]) {
        self.add(image, beta, curvature, |image, out| self.own.curvature(image, out));
    }
}

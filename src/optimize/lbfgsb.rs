//! L-BFGS-B (Byrd, Lu, Nocedal and Zhu, 1995), one iteration at a time.

use super::cauchy::target;
use super::line_search::{Trial, strong_wolfe};
use super::memory::Memory;
use crate::edition;
use crate::trace;

/// The pairs that are kept by default, as in the thesis.
pub const FEW_PAIRS: usize = 5;
pub const MOST_PAIRS: usize = 20;

/// A [`Memory`] of any width.
trait Hessian: Send {
    /// The feasible point that the quadratic model leads to. `None` if the pairs have become dependent.
    fn target(&mut self, x: &[f64], gradient: &[f64], bounds: &Bounds) -> Option<Vec<f64>>;
    fn push(&mut self, points: [&[f64]; 2], gradients: [&[f64]; 2]);
    fn clear(&mut self);
    fn is_empty(&self) -> bool;
    fn free(&self) -> &[bool];
}

impl<const WIDTH: usize> Hessian for Memory<WIDTH> {
    fn target(&mut self, x: &[f64], gradient: &[f64], bounds: &Bounds) -> Option<Vec<f64>> {
        target(x, gradient, bounds, self)
    }

    fn push(&mut self, points: [&[f64]; 2], gradients: [&[f64]; 2]) {
        Memory::push(self, points, gradients);
    }

    fn clear(&mut self) {
        Memory::clear(self);
    }

    fn is_empty(&self) -> bool {
        Memory::is_empty(self)
    }

    fn free(&self) -> &[bool] {
        &self.free
    }
}

fn empty_memory(variables: usize, pairs: usize) -> Box<dyn Hessian> {
    if pairs > FEW_PAIRS && edition::FULL {
        Box::new(Memory::<{ 2 * MOST_PAIRS }>::new(variables, pairs))
    } else {
        Box::new(Memory::<{ 2 * FEW_PAIRS }>::new(variables, pairs))
    }
}

/// Each variable's least and greatest value. The list repeats, so one entry bounds them all.
#[derive(Debug, Clone)]
pub struct Bounds(pub Vec<[f64; 2]>);

impl Bounds {
    pub fn none() -> Self {
        Self(vec![[f64::NEG_INFINITY, f64::INFINITY]])
    }

    pub fn non_negative() -> Self {
        Self(vec![[0.0, f64::INFINITY]])
    }

    #[inline(always)]
    fn of(&self, variable: usize) -> [f64; 2] {
        if let [all] = self.0[..] { all } else { self.0[variable % self.0.len()] }
    }

    #[inline(always)]
    pub(super) fn clamp(&self, variable: usize, value: f64) -> f64 {
        let [least, greatest] = self.of(variable);
        let raised = if value < least { least } else { value };
        if raised > greatest { greatest } else { raised }
    }

    /// How far a variable can move in the direction that the sign of `component` gives.
    #[inline(always)]
    pub(super) fn distance_to_bound(&self, variable: usize, value: f64, component: f64) -> f64 {
        let [least, greatest] = self.of(variable);
        if component > 0.0 { greatest - value } else { value - least }
    }

    pub(super) fn longest_step(&self, from: &[f64], direction: &[f64]) -> f64 {
        from.iter().zip(direction).enumerate().fold(f64::MAX, |longest, (i, (&from, &component))| {
            let distance = self.distance_to_bound(i, from, component);
            if distance < longest * component.abs() { distance / component.abs() } else { longest }
        })
    }
}

/// The first length tried, before any curvature is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FirstStep {
    /// 1, which suits variables that are scaled to unit curvature.
    Unit,
    /// min(1, 1/‖∇‖), as in the original.
    Normalised,
}

/// Why no further iteration is possible.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// The projected gradient is zero.
    Stationary,
    /// Twenty trials along the projected gradient found no acceptable step.
    LineSearch,
}

/// The function returns its value at a point and writes its gradient there.
pub struct Lbfgsb {
    x: Vec<f64>,
    gradient: Vec<f64>,
    value: f64,
    bounds: Bounds,
    memory: Box<dyn Hessian>,
    first_step: FirstStep,
}

impl Lbfgsb {
    /// Evaluates the function once.
    pub fn new(
        start: Vec<f64>,
        bounds: Bounds,
        first_step: FirstStep,
        mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
    ) -> Self {
        let x: Vec<f64> = start.into_iter().enumerate().map(|(i, value)| bounds.clamp(i, value)).collect();
        let mut gradient = vec![0.0; x.len()];
        let value = function(&x, &mut gradient);
        Self { memory: empty_memory(x.len(), FEW_PAIRS), x, gradient, value, bounds, first_step }
    }

    /// Keeps another number of pairs, up to [`MOST_PAIRS`]. For use before the first iteration.
    pub fn with_pairs(mut self, pairs: usize) -> Self {
        if pairs != FEW_PAIRS {
            self.memory = empty_memory(self.x.len(), pairs);
        }
        self
    }

    pub fn point(&self) -> &[f64] {
        &self.x
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// Which variables were off their bounds at the last Cauchy point.
    pub fn free(&self) -> &[bool] {
        self.memory.free()
    }

    /// Lowers the value, or leaves the point as it is and says why.
    pub fn iterate(&mut self, mut function: impl FnMut(&[f64], &mut [f64]) -> f64) -> Result<(), Halt> {
        match self.descend(&mut function) {
            Err(_) if !self.memory.is_empty() => {
                self.memory.clear();
                self.descend(&mut function)
            }
            outcome => outcome,
        }
    }

    fn descend(&mut self, function: &mut dyn FnMut(&[f64], &mut [f64]) -> f64) -> Result<(), Halt> {
        // Thesis (3.6): f† minimises the quadratic model within the bounds, and d = f† − f
        let mut direction =
            self.memory.target(&self.x, &self.gradient, &self.bounds).ok_or(Halt::Stationary)?;
        direction.iter_mut().zip(&self.x).for_each(|(to, from)| *to -= from);
        let slope = dot(&self.gradient, &direction);
        if slope >= 0.0 || slope.is_nan() {
            return Err(Halt::Stationary);
        }
        let first = match std::mem::replace(&mut self.first_step, FirstStep::Unit) {
            FirstStep::Unit => 1.0,
            // Thesis (3.11): α₀ = min(1/‖∇Φ‖, 1)
            FirstStep::Normalised => dot(&direction, &direction).sqrt().recip().min(1.0),
        };
        trace::series("lbfgsb.direction", direction.iter().copied());
        let longest = self.bounds.longest_step(&self.x, &direction).max(1.0);
        let (mut x, mut gradient) = (vec![0.0; self.x.len()], vec![0.0; self.x.len()]);
        // Thesis (3.3): f ← f + αd, for an α that meets the Wolfe conditions
        let accepted = strong_wolfe(Trial { step: 0.0, value: self.value, slope }, first, longest, |step| {
            for (i, (x, (from, component))) in x.iter_mut().zip(self.x.iter().zip(&direction)).enumerate() {
                *x = self.bounds.clamp(i, from + step * component);
            }
            let value = function(&x, &mut gradient);
            Trial { step, value, slope: dot(&gradient, &direction) }
        });
        self.value = accepted.ok_or(Halt::LineSearch)?.value;
        self.memory.push([&self.x, &x], [&self.gradient, &gradient]);
        (self.x, self.gradient) = (x, gradient);
        Ok(())
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

//! Linear operators with an adjoint, and their composition.

use ndarray::{ArrayD, ArrayViewD};

use super::arrays::{array_of, values_of};
use crate::Result;

/// A linear map K between arrays, for which ⟨Kx, y⟩ = ⟨x, Kᵀy⟩.
///
/// Those of an [`Objective`](super::Objective) refuse an array of another shape, or with NaN or infinity.
pub trait Operator: Send + Sync {
    /// The shape of x.
    fn domain(&self) -> &[usize];

    /// The shape of Kx.
    fn range(&self) -> &[usize];

    /// Kx.
    fn forward(&self, x: ArrayViewD<f32>) -> Result<ArrayD<f32>>;

    /// Kᵀy.
    fn adjoint(&self, y: ArrayViewD<f32>) -> Result<ArrayD<f32>>;

    /// This operator and then `outer`: the product `outer`·K.
    fn then<Outer: Operator>(self, outer: Outer) -> impl Operator
    where
        Self: Sized,
    {
        Product { inner: self, outer }
    }
}

struct Product<Inner, Outer> {
    inner: Inner,
    outer: Outer,
}

impl<Inner: Operator, Outer: Operator> Operator for Product<Inner, Outer> {
    fn domain(&self) -> &[usize] {
        self.inner.domain()
    }

    fn range(&self) -> &[usize] {
        self.outer.range()
    }

    fn forward(&self, x: ArrayViewD<f32>) -> Result<ArrayD<f32>> {
        self.outer.forward(self.inner.forward(x)?.view())
    }

    fn adjoint(&self, y: ArrayViewD<f32>) -> Result<ArrayD<f32>> {
        self.inner.adjoint(self.outer.adjoint(y)?.view())
    }
}

type Kernel<'a> = Box<dyn Fn(&[f32]) -> Vec<f32> + Send + Sync + 'a>;

/// One end of an operator: what its arrays are called in a refusal, and their shape.
#[derive(Clone)]
pub struct Space {
    pub name: &'static str,
    pub shape: Vec<usize>,
}

/// An operator made of two of the crate's kernels.
pub struct Kernels<'a> {
    domain: Space,
    range: Space,
    forward: Kernel<'a>,
    adjoint: Kernel<'a>,
}

impl<'a> Kernels<'a> {
    pub fn new(
        [domain, range]: [Space; 2],
        forward: impl Fn(&[f32]) -> Vec<f32> + Send + Sync + 'a,
        adjoint: impl Fn(&[f32]) -> Vec<f32> + Send + Sync + 'a,
    ) -> Self {
        Self { domain, range, forward: Box::new(forward), adjoint: Box::new(adjoint) }
    }

    /// One that is its own adjoint.
    pub fn symmetric(space: Space, kernel: impl Fn(&[f32]) -> Vec<f32> + Copy + Send + Sync + 'a) -> Self {
        Self::new([space.clone(), space], kernel, kernel)
    }
}

impl Operator for Kernels<'_> {
    fn domain(&self) -> &[usize] {
        &self.domain.shape
    }

    fn range(&self) -> &[usize] {
        &self.range.shape
    }

    fn forward(&self, x: ArrayViewD<f32>) -> Result<ArrayD<f32>> {
        Ok(array_of(self.range(), (self.forward)(&values_of(self.domain.name, &x, self.domain())?)))
    }

    fn adjoint(&self, y: ArrayViewD<f32>) -> Result<ArrayD<f32>> {
        Ok(array_of(self.domain(), (self.adjoint)(&values_of(self.range.name, &y, self.range())?)))
    }
}

//! What a solver minimises: Φ(f) = L(f) + βR(f) over f ≥ 0 in the support.

use std::sync::Arc;

use super::prior::Prior;
use super::subsets;
use crate::data_term::DataTerm;
use crate::geometry::{Grid, Subset};
use crate::numeric::elementwise;
use crate::trace;

pub struct Problem {
    /// L.
    pub data: Box<dyn DataTerm>,
    /// βR.
    pub prior: Arc<Prior>,
    /// 1 for the voxels that are estimated, 0 for the others.
    pub support: Vec<f32>,
}

impl Problem {
    /// Unpenalised, in the field of view.
    pub fn new(data: Box<dyn DataTerm>) -> Self {
        Self { support: data.statistics().grid.field_of_view(), data, prior: Arc::default() }
    }

    pub fn grid(&self) -> Grid {
        self.data.statistics().grid
    }

    pub fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.support.len()]
    }

    /// With zeros outside the support.
    pub fn masked(&self, mut image: Vec<f32>) -> Vec<f32> {
        elementwise!((value in &mut image, &inside in &self.support) *value = if inside > 0.0 { *value } else { 0.0 });
        image
    }

    /// Φ(f).
    pub fn objective(&self, image: &[f32]) -> f64 {
        self.data.value(image) + self.prior.value(image)
    }

    /// Φ(f) and ∇Φ(f).
    pub fn value_and_gradient(&self, image: &[f32]) -> (f64, Vec<f32>) {
        let (value, mut gradient) = self.data.value_and_gradient(image);
        (value + self.prior.add_gradient(image, &mut gradient), gradient)
    }

    /// A sum over a subset, scaled to stand for the sum over all views.
    pub fn scaled_up(&self, subset: Subset, mut sums: Vec<f32>) -> Vec<f32> {
        let weight = subsets::weight(&self.data.statistics(), subset);
        sums.iter_mut().for_each(|value| *value *= weight);
        sums
    }

    /// ∇Φ as a subset estimates it.
    pub fn subset_gradient(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        let mut gradient = self.scaled_up(subset, self.data.gradient(image, subset));
        self.prior.add_gradient(image, &mut gradient);
        trace::subset(subset);
        trace::image_with("gradient", || self.masked(gradient.clone()));
        gradient
    }
}

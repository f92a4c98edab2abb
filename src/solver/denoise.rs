//! Exact total variation: its value and its proximal operator.

use super::Problem;
use super::arrays::ArrayInfo;
use crate::geometry::Difference;
use crate::numeric::{dot, elementwise, larger, quotient, smaller};
use crate::settings::{Fixed, Setting};
use crate::trace;

pub const FAMILY: &str = "Total variation";
pub const REFERENCE: &str = "Yu, Wang, Hu and Liu (2016), Low dose PET image reconstruction with total variation using alternating direction method";
pub const EDGES: ArrayInfo = ArrayInfo::image("edges", "Length of the image's gradient", r"\|\nabla f\|");

pub const DUAL_STEPS: usize = 10;

pub const PATIENCE: Setting = Setting::integer(
    "patience",
    "Iterations below it",
    [1.0, 100.0],
    "How many in a row must change the image by less than the tolerance. Yu et al. stop at the first.",
)
.default(3.0);

/// Yu (15): stop once ‖u₊ − u‖/‖u‖ < 10⁻³.
pub const YU_STOP: [(&str, Fixed); 2] =
    [("tolerance", Fixed::Number(1e-3)), ("patience", Fixed::Number(1.0))];
/// Yu et al. minimise over the images before each update of a multiplier, and do not say in how many steps.
pub const YU_INNER: (&str, Fixed) = ("inner_iterations", Fixed::Number(20.0));

pub const fn inner_iterations(default: usize, help: &'static str) -> Setting {
    Setting::integer("inner_iterations", "Inner iterations", [1.0, 1000.0], help)
        .default(default as f64)
        .slider(1.0, 50.0)
}

/// Σⱼ βκⱼ²‖∇f‖ⱼ.
pub struct ExactTv {
    pub difference: Difference,
    pub weights: Vec<f32>,
    /// The dual field of the last denoising, which starts the next.
    dual: Vec<f32>,
}

impl ExactTv {
    pub fn new(problem: &Problem) -> Self {
        let difference = Difference::new(&problem.grid());
        Self {
            weights: problem.prior.voxel_weights(problem.support.len()),
            dual: difference.zero_field(),
            difference,
        }
    }

    pub fn edges(&self, image: &[f32]) -> Vec<f32> {
        self.difference.lengths(&self.difference.apply(image))
    }

    pub fn value(&self, image: &[f32]) -> f64 {
        dot(&self.weights, &self.edges(image))
    }

    /// Shortens each voxel's vector to at most `scale` times its weight.
    pub fn clip(&self, field: &mut [f32], scale: f32) {
        let mut factors = self.difference.lengths(field);
        elementwise!((length in &mut factors, &weight in &self.weights) *length = smaller(quotient(scale * weight, *length), 1.0));
        self.difference.rescale(field, &factors);
    }

    /// The u ≥ 0 in the field of view that minimises `scale`·TV(u) + ½‖u − `noisy`‖²,
    /// by `steps` of projected gradient ascent on its dual (Chambolle, 2004).
    pub fn denoise(&mut self, noisy: &[f32], scale: f32, support: &[f32], steps: usize) -> Vec<f32> {
        let step = (1.9 / self.difference.norm_squared()) as f32;
        let mut dual = std::mem::take(&mut self.dual);
        let primal = |dual: &[f32]| {
            let mut image = noisy.to_vec();
            self.difference.add_transpose(dual, -1.0, &mut image);
            elementwise!((value in &mut image, &inside in support) *value = inside * larger(*value, 0.0));
            image
        };
        for _ in 0..steps {
            // Chambolle (2004): p ← clip(p + τ∇u), where u = [noisy − ∇ᵀp]₊
            let differences = self.difference.apply(&primal(&dual));
            elementwise!((dual in &mut dual, &difference in &differences) *dual += step * difference);
            self.clip(&mut dual, scale);
        }
        let image = primal(&dual);
        self.dual = dual;
        for (name, values) in [("noisy", noisy), ("denoised", &image)] {
            trace::image(name, values);
            trace::within(name, || trace::image_with("edges", || self.edges(values)));
        }
        image
    }
}

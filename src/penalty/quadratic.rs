use super::Kind;
use super::pairwise::{NEIGHBOURS, Pairwise, Potential};

pub const KIND: Kind = Kind {
    name: "quadratic",
    title: "Quadratic",
    summary: "Smooths noise and edges alike.",
    formula: &[r"R = \tfrac12 \sum_j \sum_k \omega_{jk}\, \tfrac12 (f_j - f_k)^2"],
    reference: "Tsai et al. (2015), Performance evaluation of MAP algorithms with different penalties, \
                object geometries and noise levels",
    settings: &[NEIGHBOURS],
    linear: false,
    majorised: true,
    needs_anatomy: false,
    default_strength: |noise| 0.14 * noise,
    build: |context| Pairwise::boxed(Quadratic, context),
};

pub struct Quadratic;

impl Potential for Quadratic {
    #[inline(always)]
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32) {
        (0.5 * (a - b) * (a - b), a - b)
    }

    fn slope_over_difference(&self, _: f32, _: f32) -> f32 {
        1.0
    }

    fn second_derivative(&self, _: f32, _: f32) -> f32 {
        1.0
    }
}

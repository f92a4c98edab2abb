//! Thesis (2.15) and Kim (16): ψ(x) = x². We halve it by default, as STIR does.

use super::Kind;
use super::pairwise::{NEIGHBOURS, Pairwise, Potential};
use crate::settings::Setting;

pub const KIND: Kind = Kind {
    name: "quadratic",
    title: "Quadratic",
    summary: "Smooths noise and edges alike.",
    formula: &[r"R = \tfrac12 \sum_j \sum_k \omega_{jk}\, \tfrac12 (f_j - f_k)^2"],
    reference: "Tsai et al. (2015), Performance evaluation of MAP algorithms with different penalties, \
                object geometries and noise levels",
    settings: &[
        NEIGHBOURS,
        Setting::flag(
            "halved",
            "Halved",
            true,
            "ψ = x²/2, which matches log-cosh and Huber near zero. The thesis and Kim et al. use x², so their β is half of ours.",
        ),
    ],
    linear: false,
    majorised: true,
    needs_anatomy: false,
    default_strength: crate::fitted::QUADRATIC_STRENGTH,
    build: |context| {
        Pairwise::boxed(
            Quadratic { curvature: if context.settings.flag("halved") { 1.0 } else { 2.0 } },
            context,
        )
    },
};

pub struct Quadratic {
    /// ψ″.
    pub curvature: f32,
}

impl Potential for Quadratic {
    #[inline(always)]
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32) {
        let slope = self.curvature * (a - b);
        (0.5 * slope * (a - b), slope)
    }

    fn slope_over_difference(&self, _: f32, _: f32) -> f32 {
        self.curvature
    }

    fn second_derivative(&self, _: f32, _: f32) -> f32 {
        self.curvature
    }
}

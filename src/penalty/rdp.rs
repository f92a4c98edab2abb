//! The relative difference penalty of Nuyts et al. (2002).

use super::Kind;
use super::pairwise::{NEIGHBOURS, Pairwise, Potential};
use crate::settings::{POSITIVE, Setting};

pub const KIND: Kind = Kind {
    name: "rdp",
    title: "Relative difference",
    summary: "Judges a difference against the local activity, so hot spots keep their contrast.",
    formula: &[
        r"R = \tfrac12 \sum_j \sum_k \omega_{jk} \frac{(f_j - f_k)^2}{f_j + f_k + \gamma |f_j - f_k| + \varepsilon}",
    ],
    reference: "Nuyts et al. (2002), A concave prior penalizing relative differences for \
                maximum-a-posteriori reconstruction in emission tomography",
    settings: &[
        Setting::number("gamma", "γ", [0.0, 1000.0], "Larger values preserve edges more.").default(2.0),
        Setting::number("epsilon", "ε", POSITIVE, "Keeps it smooth where there is no activity."),
        NEIGHBOURS,
    ],
    linear: true,
    majorised: false,
    needs_anatomy: false,
    default_strength: crate::fitted::RDP_STRENGTH,
    build: |context| {
        let gamma = context.settings.number("gamma") as f32;
        let epsilon = context.settings.number_or("epsilon", || 1e-3 * context.peak) as f32;
        Pairwise::boxed(RelativeDifference { gamma, epsilon }, context)
    },
};

struct RelativeDifference {
    gamma: f32,
    epsilon: f32,
}

impl RelativeDifference {
    #[inline(always)]
    fn inverse_denominator(&self, a: f32, b: f32) -> f32 {
        (a + b + self.gamma * (a - b).abs() + self.epsilon).recip()
    }
}

impl Potential for RelativeDifference {
    #[inline(always)]
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32) {
        let relative = (a - b) * self.inverse_denominator(a, b);
        (relative * (a - b), relative * (2.0 - relative - self.gamma * relative.abs()))
    }

    /// With the denominator held fixed, so the paraboloid need not lie above ψ.
    fn slope_over_difference(&self, a: f32, b: f32) -> f32 {
        2.0 * self.inverse_denominator(a, b)
    }

    fn second_derivative(&self, a: f32, b: f32) -> f32 {
        let inverse = self.inverse_denominator(a, b);
        let share = (2.0 * b + self.epsilon) * inverse;
        2.0 * share * share * inverse
    }
}

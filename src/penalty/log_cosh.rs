//! Thesis (2.16) and Tsai 2015 (6): ψ(x) = log cosh(ρx)/ρ².

use std::f32::consts::LN_2;

use super::pairwise::{NEIGHBOURS, Pairwise, Potential};
use super::{Kind, quadratic};
use crate::numeric::{exp, ln_1p, smaller};
use crate::settings::{POSITIVE, Setting};

pub const KIND: Kind = Kind {
    name: "log-cosh",
    title: "Log-cosh",
    summary: "Quadratic near zero and linear far from it, with a smooth change between.",
    formula: &[r"R = \tfrac12 \sum_j \sum_k \omega_{jk} \log\cosh\bigl(\rho\,(f_j - f_k)\bigr) / \rho^2"],
    reference: quadratic::KIND.reference,
    settings: &[Setting::number("rho", "ρ", POSITIVE, "Differences beyond 1/ρ count as edges."), NEIGHBOURS],
    linear: false,
    majorised: true,
    needs_anatomy: false,
    default_strength: crate::fitted::LOG_COSH_STRENGTH,
    build: |context| {
        Pairwise::boxed(
            LogCosh { rho: context.settings.number_or("rho", || 10.0 / context.typical) as f32 },
            context,
        )
    },
};

struct LogCosh {
    rho: f32,
}

impl LogCosh {
    /// log cosh(x)/x² and tanh(x)/x at x = ρ·`difference`. Neither overflows or cancels.
    #[inline(always)]
    fn ratios(&self, difference: f32) -> (f32, f32) {
        const LOG_COSH: [f32; 6] =
            [-691.0 / 935_550.0, 31.0 / 14_175.0, -17.0 / 2520.0, 1.0 / 45.0, -1.0 / 12.0, 0.5];
        const TANH: [f32; 7] = [
            21_844.0 / 6_081_075.0,
            -1382.0 / 155_925.0,
            62.0 / 2835.0,
            -17.0 / 315.0,
            2.0 / 15.0,
            -1.0 / 3.0,
            1.0,
        ];
        let x = (self.rho * difference).abs();
        let series = |terms: &[f32]| terms.iter().fold(0.0, |sum, term| sum * (x * x) + term);
        let (decay, inverse) = (exp(-2.0 * smaller(x, 10.0)), x.recip());
        let far = ((x - LN_2 + ln_1p(decay)) * inverse * inverse, (1.0 - decay) / (1.0 + decay) * inverse);
        let near = (series(&LOG_COSH), series(&TANH));
        if x < 0.5 { near } else { far }
    }
}

impl Potential for LogCosh {
    #[inline(always)]
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32) {
        let (value, slope) = self.ratios(a - b);
        (value * (a - b) * (a - b), slope * (a - b))
    }

    #[inline(always)]
    fn slope_over_difference(&self, a: f32, b: f32) -> f32 {
        self.ratios(a - b).1
    }

    fn second_derivative(&self, a: f32, b: f32) -> f32 {
        let decay = exp(-2.0 * smaller((self.rho * (a - b)).abs(), 10.0));
        4.0 * decay / ((1.0 + decay) * (1.0 + decay))
    }
}

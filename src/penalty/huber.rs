//! Huber's penalty, which Ren (37) puts on both the activity and the attenuation.

use super::pairwise::{NEIGHBOURS, Neighbour, Pairwise, Potential};
use super::{Kind, Penalty};
use crate::geometry::Grid;
use crate::numeric::{larger, smaller};
use crate::settings::{POSITIVE, Setting};

pub const KIND: Kind = Kind {
    name: "huber",
    title: "Huber",
    summary: "Quadratic for small differences and linear beyond δ, so edges survive.",
    formula: &[
        r"R = \tfrac12 \sum_j \sum_k \omega_{jk}\, \psi(f_j - f_k)",
        r"\psi(x) = \begin{cases} x^2/2 & |x| \le \delta \\ \delta\,(|x| - \delta/2) & |x| > \delta \end{cases}",
    ],
    reference: "Huber (1964), Robust estimation of a location parameter",
    settings: &[
        Setting::number("delta", "δ", POSITIVE, "The difference in activity beyond which it is an edge."),
        NEIGHBOURS,
    ],
    linear: false,
    majorised: true,
    needs_anatomy: false,
    default_strength: crate::fitted::HUBER_STRENGTH,
    build: |context| {
        Pairwise::boxed(
            Huber { delta: context.settings.number_or("delta", || 0.1 * context.typical) as f32 },
            context,
        )
    },
};

/// Over the nearest neighbours, for an image that is not the activity.
pub fn plain(grid: &Grid, delta: f64) -> Box<dyn Penalty> {
    Box::new(Pairwise::new(Huber { delta: delta as f32 }, grid, None, Neighbour::all(grid, false), None))
}

struct Huber {
    delta: f32,
}

impl Potential for Huber {
    #[inline(always)]
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32) {
        let slope = smaller(larger(a - b, -self.delta), self.delta);
        (slope * (a - b - 0.5 * slope), slope)
    }

    fn slope_over_difference(&self, a: f32, b: f32) -> f32 {
        self.delta / larger((a - b).abs(), self.delta)
    }

    fn second_derivative(&self, a: f32, b: f32) -> f32 {
        f32::from((a - b).abs() <= self.delta)
    }
}

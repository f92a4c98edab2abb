//! Nesterov's momentum, damped as in Kim et al. (2019).

use crate::numeric::larger;
use crate::settings::{Setting, Settings};
use crate::trace;

pub const MOMENTUM: Setting = Setting::number(
    "momentum",
    "Momentum",
    [0.0, 1.0],
    "The share of Nesterov's momentum. With subsets, much more than 0.5 amplifies their errors.",
)
.default(0.0)
.slider(0.0, 1.0)
.primary();

/// An image f, and the extrapolated point z from which the next step is taken.
pub struct Momentum {
    pub image: Vec<f32>,
    pub extrapolated: Vec<f32>,
    /// t_γ.
    damping: f64,
    b: f64,
}

impl Momentum {
    pub fn new(image: Vec<f32>, settings: &Settings) -> Self {
        Self { extrapolated: image.clone(), image, damping: settings.number("momentum"), b: 1.0 }
    }

    pub fn advance(&mut self, next: Vec<f32>) {
        // Kim, algorithm 3, lines 6 and 7: b₊ = (1 + √(1 + 4b²))/2, γ = t_γ(b − 1)/b₊
        let b = (1.0 + (1.0 + 4.0 * self.b * self.b).sqrt()) / 2.0;
        let gamma = (self.damping * (self.b - 1.0) / b) as f32;
        trace::image("ahead", &self.extrapolated);
        trace::number("momentum", gamma);
        trace::number("momentum_share", self.damping);
        // Line 10: z ← [f₊ + γ(f₊ − f)]₊
        self.extrapolated =
            next.iter().zip(&self.image).map(|(new, old)| larger(new + gamma * (new - old), 0.0)).collect();
        trace::image("next_ahead", &self.extrapolated);
        (self.image, self.b) = (next, b);
    }
}

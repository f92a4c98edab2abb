//! The default steps: those that Ren et al. tuned, freed of their units.
//!
//! Their code scales the data to one count for each of the 24,344 pixels in the field of view, and takes
//! ρ_λ = 4 and ρ_μ = 0.2, where ‖T‖ = 17.6 and ‖P‖ = 27.9. So σ_λ = ρ_λ/‖T‖ is 0.0105 over the mean count of
//! a bin, and σ_μ = ρ_μ/‖P‖ is 0.0091 times that of a line.

use crate::data_term::{DataTerm, SinogramTerm};
use crate::geometry::Subset;
use crate::projector::has_exact_lengths;

pub struct Steps {
    /// σ_λ and σ_μ.
    pub sigmas: [f32; 2],
    /// ‖K‖² is taken to be this many times its estimate, which power iteration approaches from below.
    pub margin: f64,
}

impl Steps {
    pub fn usual(data: &SinogramTerm) -> Self {
        let (geometry, trues) = (data.geometry(), data.statistics().trues());
        let (bins, lines) = (geometry.bins(Subset::ALL) as f64, geometry.lines(Subset::ALL) as f64);
        // They tuned with exact lengths, and have no margin. Joseph's projector keeps the rounded values and
        // the margin with which experiments have been saved.
        let (per_bin, per_line, margin) =
            if has_exact_lengths(geometry) { (0.0105, 0.0091, 1.0) } else { (0.011, 0.009, 1.02) };
        Self { sigmas: [(per_bin * bins / trues) as f32, (per_line * trues / lines) as f32], margin }
    }
}

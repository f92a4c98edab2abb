//! The defaults that were fitted to simulations. A version 1 experiment depends on them, so they stay.
//!
//! `scripts/refit.ts` fits the first two groups again, says on what, and judges both fits on other phantoms.
//! docs/defaults.md has its result.

/// scale · x^exponent.
#[derive(Debug, Clone, Copy)]
pub struct PowerLaw {
    scale: f64,
    exponent: f64,
}

impl PowerLaw {
    pub fn at(self, x: f64) -> f64 {
        self.scale * libm::pow(x, self.exponent)
    }
}

// When to stop without a penalty, and where FBP's filter ends.

/// MLEM's iteration of least error, of the noise-equivalent trues in a voxel.
pub const MLEM_ITERATIONS: PowerLaw = PowerLaw { scale: 2.4, exponent: 0.42 };
/// How many MLEM iterations without TOF one with TOF is worth.
pub const TOF_RATE: f64 = 2.0;
/// How many MLEM iterations one update is worth.
pub const NUSQS_RATE: f64 = 1.4;
pub const SVRG_RATE: f64 = 1.5;
/// The same, of the optimal curvature over 1/ḡ in a typical bin through the object.
pub const SPS_RATE: PowerLaw = PowerLaw { scale: 1.3, exponent: -1.25 };
/// The cut-off of least error as a fraction of the Nyquist frequency, over the cube root of those trues.
pub const FBP_CUTOFF: f64 = 0.16;

// The strength of least error, of the relative noise of a voxel.

pub const QUADRATIC_STRENGTH: PowerLaw = PowerLaw { scale: 0.14, exponent: 1.0 };
pub const HUBER_STRENGTH: PowerLaw = PowerLaw { scale: 0.95, exponent: 1.2 };
pub const LOG_COSH_STRENGTH: PowerLaw = PowerLaw { scale: 0.95, exponent: 1.2 };
pub const RDP_STRENGTH: PowerLaw = PowerLaw { scale: 0.45, exponent: 1.2 };
pub const TV_STRENGTH: PowerLaw = PowerLaw { scale: 0.13, exponent: 1.2 };
pub const PLS_STRENGTH: PowerLaw = PowerLaw { scale: 0.16, exponent: 1.1 };
pub const BOWSHER_STRENGTH: PowerLaw = PowerLaw { scale: 0.35, exponent: 1.0 };

// Misalignment's weights. They were set by trial on the breathing thorax, between two aims that pull apart:
// to realign a displaced CT, and to leave an aligned one where it is. No one error is least, so no script fits them.

/// The penalty's strength over the relative noise of a voxel.
pub const ALIGNMENT_STRENGTH: f64 = 0.12;
/// Without TOF, the most strength over the square of that noise.
pub const ALIGNMENT_STRENGTH_CAP: f64 = 2.5;
/// The least strength with TOF, on a grid of 128² or finer.
pub const ALIGNMENT_LEAST_STRENGTH_TOF: f64 = 0.005;
/// The least strength without TOF.
pub const ALIGNMENT_LEAST_STRENGTH: f64 = 0.0007;
/// The deformation's stiffness is this plus the strength.
pub const ALIGNMENT_STIFFNESS: f64 = 0.001;

//! How a step of a line is shared between the two voxels that it passes. This is all that tells Joseph's
//! projector from Siddon's within a slice, so both take the same walk.

use wide::f32x4;

use super::path::LinearPath;

pub trait Weights: Copy + Send + Sync + 'static {
    /// For the line that follows `across`.
    fn along(across: LinearPath) -> Self;

    /// The second voxel's share, where the step's middle lies `fraction` of the way to its centre.
    fn share(self, fraction: f32x4) -> f32x4;
}

/// Joseph (1982): linear interpolation between the voxels' centres.
#[derive(Clone, Copy)]
pub struct Interpolated;

impl Weights for Interpolated {
    #[inline(always)]
    fn along(_: LinearPath) -> Self {
        Self
    }

    #[inline(always)]
    fn share(self, fraction: f32x4) -> f32x4 {
        fraction
    }
}

/// Siddon (1985): the length of the line within each voxel.
///
/// A step drifts across by a ≤ 1 voxels, so it meets at most the one face at fraction ½. The part of it
/// beyond that face is ½ + (fraction − ½)/a, between 0 and 1.
#[derive(Clone, Copy)]
pub struct ExactLengths {
    inverse_drift: f32x4,
}

impl ExactLengths {
    /// A line that drifts less is parallel to the faces. One that lies in a face counts half on each side.
    pub const LEAST_DRIFT: f64 = 1.0 / 4096.0;
}

impl Weights for ExactLengths {
    #[inline(always)]
    fn along(across: LinearPath) -> Self {
        Self { inverse_drift: f32x4::splat(across.stride().abs().max(Self::LEAST_DRIFT).recip() as f32) }
    }

    #[inline(always)]
    fn share(self, fraction: f32x4) -> f32x4 {
        // A walk cuts its fractions off at 23 bits. Half of the last bit centres them again.
        const FACE: f32 = 0.5 - 0.5 * f32::EPSILON;
        ((fraction - f32x4::splat(FACE)) * self.inverse_drift + f32x4::HALF)
            .fast_max(f32x4::ZERO)
            .fast_min(f32x4::ONE)
    }
}

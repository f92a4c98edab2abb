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
    /// 1/a, or 0 for a line that is parallel to the faces.
    inverse_drift: f32x4,
    /// ½, or the parallel line's share at every step.
    offset: f32x4,
}

impl ExactLengths {
    /// A line within this many voxels of a face, and parallel to it, lies in it and counts half on each side.
    pub const IN_FACE: f64 = 1e-7;
}

impl Weights for ExactLengths {
    #[inline(always)]
    fn along(across: LinearPath) -> Self {
        let (drift, beyond_face) = (across.stride().abs(), across.first_fraction() - 0.5);
        let (inverse_drift, offset) = match () {
            _ if drift > 0.0 => (drift.recip() as f32, 0.5),
            _ if beyond_face.abs() < Self::IN_FACE => (0.0, 0.5),
            _ => (0.0, f32::from(beyond_face > 0.0)),
        };
        Self { inverse_drift: f32x4::splat(inverse_drift), offset: f32x4::splat(offset) }
    }

    #[inline(always)]
    fn share(self, fraction: f32x4) -> f32x4 {
        // A walk cuts its fractions off at 23 bits. Half of the last bit centres them again.
        const FACE: f32 = 0.5 - 0.5 * f32::EPSILON;
        let share = (fraction - f32x4::splat(FACE)) * self.inverse_drift + self.offset;
        share.fast_max(f32x4::ZERO).fast_min(f32x4::ONE)
    }
}

//! Where an image's voxels lie in space.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

/// A position or step in mm, as `[z, y, x]` of the patient or of the gantry.
pub type Vector = [f64; 3];

/// What an image's origin is measured from. Images keep their relative position only within one frame.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Frame {
    /// Nothing: only the voxel size is known.
    Unknown,
    /// The scanner's axis, along the gantry's axes.
    Scanner,
    /// The patient coordinates of DICOM and NIfTI.
    Patient,
}

/// Voxel `[k, j, i]` is centred at `origin_mm` + k·`steps_mm[0]` + j·`steps_mm[1]` + i·`steps_mm[2]`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub origin_mm: Vector,
    pub steps_mm: [Vector; 3],
    pub frame: Frame,
}

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

impl Placement {
    /// An upright image with its middle at the origin.
    pub fn centred(shape: &[usize], voxel_mm: Vector, frame: Frame) -> Self {
        Self {
            origin_mm: from_fn(|axis| (1.0 - shape[axis] as f64) / 2.0 * voxel_mm[axis]),
            steps_mm: from_fn(|axis| from_fn(|along| if along == axis { voxel_mm[axis] } else { 0.0 })),
            frame,
        }
    }

    /// With each coordinate multiplied by its sign.
    pub fn mirrored(self, signs: Vector) -> Self {
        let mirror = |vector: Vector| from_fn(|along| signs[along] * vector[along] + 0.0);
        Self { origin_mm: mirror(self.origin_mm), steps_mm: self.steps_mm.map(mirror), ..self }
    }

    pub fn moved(self, by_mm: Vector) -> Self {
        Self { origin_mm: from_fn(|along| self.origin_mm[along] + by_mm[along]), ..self }
    }

    pub fn voxel_mm(&self) -> Vector {
        self.steps_mm.map(|step| dot(step, step).sqrt())
    }

    /// A voxel's volume, negative if the axes are mirrored.
    pub fn volume(&self) -> f64 {
        dot(self.steps_mm[0], cross(self.steps_mm[1], self.steps_mm[2]))
    }

    /// Whether its voxels have a plausible size and a volume, at a finite position.
    #[cfg(feature = "readers")]
    pub fn is_sound(&self) -> bool {
        let size = self.voxel_mm();
        size.iter().all(|mm| (1e-6..1e6).contains(mm))
            && self.origin_mm.iter().all(|mm| mm.abs() < 1e9)
            && self.volume().abs() > 0.1 * size.iter().product::<f64>()
    }

    /// Whether its axes run along z, y and x.
    #[cfg(feature = "readers")]
    pub fn is_upright(&self) -> bool {
        let size = self.voxel_mm();
        (0..3).all(|axis| self.steps_mm[axis][axis] > (1.0 - 1e-9) * size[axis])
    }

    pub fn position_mm(&self, index: Vector) -> Vector {
        from_fn(|along| self.origin_mm[along] + dot(index, self.steps_mm.map(|step| step[along])))
    }

    /// The inverse of [`Self::position_mm`].
    pub fn index_at(&self, position_mm: Vector) -> Vector {
        let offset = from_fn(|along| position_mm[along] - self.origin_mm[along]);
        let normal = |axis: usize| cross(self.steps_mm[(axis + 1) % 3], self.steps_mm[(axis + 2) % 3]);
        from_fn(|axis| dot(offset, normal(axis)) / self.volume())
    }

    /// The order of the axes, and those to reverse after it, that come nearest to `[z, y, x]`.
    pub(super) fn upright_order(&self) -> ([usize; 3], Vec<usize>) {
        let size = self.voxel_mm();
        let fit = |order: &[usize; 3]| -> f64 {
            (0..3).map(|along| self.steps_mm[order[along]][along].abs() / size[order[along]]).sum()
        };
        let others = [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let order = others
            .into_iter()
            .fold([0, 1, 2], |best, next| if fit(&next) > fit(&best) { next } else { best });
        (order, (0..3).filter(|&along| self.steps_mm[order[along]][along] < 0.0).collect())
    }

    /// Follows [`super::Dataset::reorder`], so that no voxel moves in space.
    pub(super) fn reorder(&mut self, order: &[usize], flipped: &[usize], new_shape: &[usize]) {
        self.steps_mm = from_fn(|axis| self.steps_mm[order[axis]]);
        let first = from_fn(|axis| if flipped.contains(&axis) { new_shape[axis] as f64 - 1.0 } else { 0.0 });
        self.origin_mm = self.position_mm(first);
        for &axis in flipped {
            self.steps_mm[axis] = self.steps_mm[axis].map(|part| -part);
        }
    }
}

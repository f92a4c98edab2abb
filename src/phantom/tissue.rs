//! The tissues that people draw with.

use serde::{Deserialize, Serialize};

use super::assembly::Material;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[allow(clippy::enum_variant_names, reason = "soft tissue is its name")]
pub enum Tissue {
    Air,
    Lung,
    SoftTissue,
    Bone,
    Lesion,
}

impl Tissue {
    pub const ALL: [Self; 5] = [Self::Air, Self::Lung, Self::SoftTissue, Self::Bone, Self::Lesion];

    pub fn name(self) -> &'static str {
        match self {
            Self::Air => "air",
            Self::Lung => "lung",
            Self::SoftTissue => "soft-tissue",
            Self::Bone => "bone",
            Self::Lesion => "lesion",
        }
    }

    /// Relative to soft tissue.
    pub fn activity(self) -> f64 {
        self.material()[0]
    }

    pub fn attenuation_per_cm(self) -> f64 {
        self.material()[1]
    }

    pub fn anatomy_hu(self) -> f64 {
        self.material()[2]
    }

    pub(super) const fn material(self) -> Material {
        match self {
            Self::Air => [0.0, 0.0, -1000.0],
            Self::Lung => [0.35, 0.026, -740.0],
            Self::SoftTissue => [1.0, 0.096, 40.0],
            Self::Bone => [1.4, 0.14, 800.0],
            Self::Lesion => [5.0, 0.1, 110.0],
        }
    }
}

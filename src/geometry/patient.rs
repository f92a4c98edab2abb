//! How the patient lies in the gantry, which relates the gantry's axes to the patient's.
//!
//! Facing the gantry from the bed, its x runs right, y down and z towards the viewer, as in STIR.
//! The patient's x, y and z run to the left, the back and the head, as in DICOM.

use serde::{Deserialize, Serialize};

/// DICOM's abbreviation of head or feet first, and supine or prone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "UPPERCASE")]
pub enum PatientPosition {
    #[serde(alias = "hfs")]
    Hfs,
    #[serde(alias = "hfp")]
    Hfp,
    #[serde(alias = "ffs")]
    Ffs,
    #[serde(alias = "ffp")]
    Ffp,
    // Gantry axes with no position stated. It is taken as HFS, as STIR takes it.
    #[serde(rename = "unknown")]
    Unknown,
    // The axes are the patient's own, as in a simulation.
    #[serde(alias = "lps")]
    Lps,
}

impl PatientPosition {
    /// Multiplying `[z, y, x]` by these turns gantry coordinates into the patient's, and back.
    pub fn signs(self) -> [f64; 3] {
        match self {
            Self::Hfs | Self::Unknown => [-1.0, 1.0, 1.0],
            Self::Hfp => [-1.0, -1.0, -1.0],
            Self::Ffs => [1.0, 1.0, -1.0],
            Self::Ffp => [1.0, -1.0, 1.0],
            Self::Lps => [1.0; 3],
        }
    }

    /// The signs that turn coordinates under this position into those under `other`.
    pub fn signs_to(self, other: Self) -> [f64; 3] {
        std::array::from_fn(|axis| self.signs()[axis] * other.signs()[axis])
    }

    /// Whether it is one of the four ways to lie in a scanner.
    pub fn is_stated(self) -> bool {
        !matches!(self, Self::Unknown | Self::Lps)
    }
}

//! Grids and scanners as an experiment file writes them, with anything left out.

use serde::{Deserialize, Deserializer, Serialize};

use super::{PatientPosition, ProjectorKind, Tof};

/// The reconstruction grid. Left out, it comes from the phantom, the data or the scanner.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct GridSpec {
    /// Voxels along `[y, x]` or `[z, y, x]`.
    pub shape: Option<Vec<usize>>,
    /// Voxel sizes in the same order.
    pub voxel_mm: Option<Vec<f64>>,
}

/// The scanner. Fields left out come from the preset, then the data's header, then the grid.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ScannerSpec {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preset: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub views: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radial_bins: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radial_mm: Option<f64>,
    /// The radial bin, possibly fractional, that passes through the axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centre_bin: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_view_deg: Option<f64>,
    /// Gaussian blur in image space, in both simulation and reconstruction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub psf_fwhm_mm: Option<f64>,
    /// How lines are traced through the voxels; `joseph` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projector: Option<ProjectorKind>,
    /// `null` switches a preset's TOF off.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub tof: Option<Option<Tof>>,
    /// The ring's radius at the mean depth of interaction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius_mm: Option<f64>,
    /// Detectors in one ring.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detectors: Option<usize>,
    /// False when bins follow the ring instead of being evenly spaced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc_corrected: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rings: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ring_spacing_mm: Option<f64>,
    /// Ring differences merged in a segment. An even span merges one more in segment 0, as GE does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_ring_difference: Option<usize>,
    /// Each segment's least and greatest ring difference, in place of `span`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segments: Option<Vec<[i32; 2]>>,
    /// Every so many detectors, from 0, is a gap that counts nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_every: Option<usize>,
    /// How the patient lies in the gantry, whose axes the grid has. `unknown` is taken as HFS.
    /// With `LPS`, the grid's axes are the patient's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patient_position: Option<PatientPosition>,
}

impl ScannerSpec {
    /// The same direct lines as those of a scanner without rings, whose planes follow the grid's slices.
    pub fn with_ring_per_plane(self, planes: usize, spacing_mm: f64) -> Self {
        Self { rings: Some(planes), ring_spacing_mm: Some(spacing_mm), segments: Some(vec![[0, 0]]), ..self }
    }
}

/// Tells an explicit `null` from a missing field.
fn present<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Option<Tof>>, D::Error> {
    Option::deserialize(input).map(Some)
}

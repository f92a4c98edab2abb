//! What people draw, as an experiment file writes it.

use serde::{Deserialize, Serialize};

/// One drawn shape. Later shapes paint over earlier ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub kind: ShapeKind,
    /// A named shape is also a region to measure.
    pub name: Option<String>,
    /// `[x, y]` or `[x, y, z]`; the origin by default.
    pub centre_mm: Option<Vec<f64>>,
    /// The full width and height of an ellipse or rectangle.
    pub size_mm: Option<[f64; 2]>,
    /// The full extent along z in 3-D, where it makes an ellipse an ellipsoid.
    /// Without it the shape runs through every slice.
    pub depth_mm: Option<f64>,
    /// Rotation about the centre, from x towards y: clockwise on screen.
    pub angle_deg: Option<f64>,
    /// The `[x, y]` corners of a polygon or the path of a stroke, from the centre, before rotation.
    pub points_mm: Option<Vec<[f64; 2]>>,
    /// The width of a stroke.
    pub width_mm: Option<f64>,
    /// Sets the three values below; soft tissue by default. An eraser paints air.
    pub tissue: Option<Tissue>,
    pub activity: Option<f64>,
    pub attenuation_per_cm: Option<f64>,
    pub anatomy_hu: Option<f64>,
    /// The images that it paints; all three by default.
    pub layers: Option<Vec<Layer>>,
    /// What it stands for as a region.
    pub role: Option<RegionRole>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum ShapeKind {
    Ellipse,
    Rectangle,
    Polygon,
    Stroke,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Tissue {
    Air,
    Lung,
    SoftTissue,
    Bone,
    Lesion,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Layer {
    Activity,
    Attenuation,
    Anatomy,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum RegionRole {
    Background,
    Hot,
    Cold,
    Lesion,
    Lung,
}

/// Which cut through a 3-D preset a 2-D grid shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Section {
    #[default]
    Transaxial,
    Coronal,
}

/// How the CT, which gives reconstructions their attenuation and anatomy, is out of step with the PET.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Mismatch {
    /// How far the thorax has breathed out for the CT, from 0 (as in the PET) to 1.
    pub breathing: Option<f64>,
    /// `[x, y]` or `[x, y, z]`.
    pub shift_mm: Option<Vec<f64>>,
    pub rotation_deg: Option<f64>,
}

//! What people draw, as an experiment file writes it.

use serde::{Deserialize, Serialize};

use super::Tissue;
use crate::error::{Error, Result, check_range};
use crate::limits;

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

const LENGTH_MM: [f64; 2] = [1e-3, limits::POSITION_MM[1]];
const ANGLE_DEG: [f64; 2] = [-3600.0, 3600.0];
const NAME_LENGTH: usize = 100;

impl Shape {
    /// Refuses a shape that cannot be drawn. The error's subject is the bare field name.
    pub fn check(&self) -> Result<()> {
        self.check_fields_of_kind()?;
        if self.name.as_ref().is_some_and(|name| name.trim().is_empty() || name.chars().count() > NAME_LENGTH)
        {
            return Err(Error::new("name", format!("Use 1 to {NAME_LENGTH} characters, or leave it out.")));
        }
        if self.layers.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::new(
                "layers",
                "It is empty. Name a layer, or leave it out to paint all three.",
            ));
        }
        check_position("centre_mm", self.centre_mm.as_deref())?;
        check_all("size_mm", self.size_mm.into_iter().flatten(), LENGTH_MM)?;
        check_all("depth_mm", self.depth_mm, LENGTH_MM)?;
        check_all("width_mm", self.width_mm, LENGTH_MM)?;
        check_all("angle_deg", self.angle_deg, ANGLE_DEG)?;
        check_all("activity", self.activity, [0.0, 1e12])?;
        check_all("attenuation_per_cm", self.attenuation_per_cm, [0.0, 5.0])?;
        check_all("anatomy_hu", self.anatomy_hu, [-1e6, 1e6])?;
        self.points_mm.as_deref().map_or(Ok(()), |points| self.check_points(points))
    }

    fn check_fields_of_kind(&self) -> Result<()> {
        let (kind, needed): (&str, &[&str]) = match self.kind {
            ShapeKind::Ellipse => ("An ellipse", &["size_mm"]),
            ShapeKind::Rectangle => ("A rectangle", &["size_mm"]),
            ShapeKind::Polygon => ("A polygon", &["points_mm"]),
            ShapeKind::Stroke => ("A stroke", &["points_mm", "width_mm"]),
        };
        let fields = [
            ("size_mm", self.size_mm.is_some(), "[width, height]"),
            ("points_mm", self.points_mm.is_some(), "a list of [x, y]"),
            ("width_mm", self.width_mm.is_some(), "one number"),
        ];
        for (field, given, form) in fields {
            let problem = match (given, needed.contains(&field)) {
                (false, true) => format!("{kind} needs this field. Give it as {form}."),
                (true, false) => format!("{kind} takes {} instead. Remove this field.", needed.join(" and ")),
                _ => continue,
            };
            return Err(Error::new(field, problem));
        }
        Ok(())
    }

    fn check_points(&self, points: &[[f64; 2]]) -> Result<()> {
        let (fewest, most) = (if self.kind == ShapeKind::Polygon { 3 } else { 1 }, limits::SHAPE_POINTS);
        if !(fewest..=most).contains(&points.len()) {
            let problem = format!("It has {} points. Give from {fewest} to {most}.", points.len());
            return Err(Error::new("points_mm", problem));
        }
        check_all("points_mm", points.iter().flatten().copied(), limits::POSITION_MM)
    }
}

impl Mismatch {
    /// Refuses values out of range. The error's subject is the bare field name.
    pub fn check(&self) -> Result<()> {
        check_all("breathing", self.breathing, [0.0, 1.0])?;
        check_position("shift_mm", self.shift_mm.as_deref())?;
        check_all("rotation_deg", self.rotation_deg, ANGLE_DEG)
    }
}

fn check_all(field: &str, values: impl IntoIterator<Item = f64>, range: [f64; 2]) -> Result<()> {
    values.into_iter().try_for_each(|value| check_range(field, value, range))
}

fn check_position(field: &str, position: Option<&[f64]>) -> Result<()> {
    let Some(position) = position else { return Ok(()) };
    if !(2..=3).contains(&position.len()) {
        return Err(Error::new(
            field,
            format!("It has {} numbers. Give [x, y] or [x, y, z].", position.len()),
        ));
    }
    check_all(field, position.iter().copied(), limits::POSITION_MM)
}

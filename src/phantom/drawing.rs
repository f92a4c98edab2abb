//! Turns drawn shapes into solids and paint.

use super::assembly::{Assembly, Membership, Paint};
use super::shape::{Layer, ShapeKind};
use super::solid::{Point, Solid};
use super::{RegionRole, Shape, Tissue, path};

impl Shape {
    /// Adds a checked shape to a model in which soft tissue has the activity `unit`.
    pub(super) fn draw(&self, assembly: &mut Assembly, three_d: bool, unit: f64) {
        let part = assembly.paint(&self.solid(three_d), self.paint(unit));
        part.lesion = self.tissue == Some(Tissue::Lesion) || self.role == Some(RegionRole::Lesion);
        if let Some(name) = &self.name {
            let fit =
                if self.role == Some(RegionRole::Lung) { Membership::Whole } else { Membership::Clean(0.0) };
            part.region(name, self.role.or(part.lesion.then_some(RegionRole::Lesion)), fit);
        }
    }

    /// Adds it as a region that paints nothing.
    pub(super) fn mark(&self, assembly: &mut Assembly, three_d: bool) {
        let name = self.name.as_deref().unwrap_or("region");
        assembly.paint(&self.solid(three_d), Paint::NOTHING).region(name, self.role, Membership::Centres);
    }

    fn solid(&self, three_d: bool) -> Solid {
        let [a, b] = self.size_mm.unwrap_or_default().map(|size| size / 2.0);
        let c = self.depth_mm.filter(|_| three_d).map_or(f64::INFINITY, |depth| depth / 2.0);
        let (points, slab) = (self.points_mm.as_deref().unwrap_or_default(), Solid::slab(-c, c));
        let upright = match self.kind {
            ShapeKind::Ellipse => Solid::ellipsoid([0.0; 3], [a, b, c]),
            ShapeKind::Rectangle => Solid::cuboid([0.0; 3], [a, b, c]),
            ShapeKind::Polygon => slab.within(&path::polygon(points)),
            ShapeKind::Stroke => slab.within(&path::stroke(points, self.width_mm.unwrap_or_default() / 2.0)),
        };
        upright.placed(point(self.centre_mm.as_deref()), self.angle_deg.unwrap_or_default())
    }

    fn paint(&self, unit: f64) -> Paint {
        let tissue = self.tissue.unwrap_or(Tissue::SoftTissue);
        let material = [
            self.activity.unwrap_or(tissue.activity() * unit),
            self.attenuation_per_cm.unwrap_or(tissue.attenuation_per_cm()),
            self.anatomy_hu.unwrap_or(tissue.anatomy_hu()),
        ];
        let painted = |layer| self.layers.as_ref().is_none_or(|layers| layers.contains(&layer));
        Paint::only(material, [Layer::Activity, Layer::Attenuation, Layer::Anatomy].map(painted))
    }
}

/// Coordinates left out are 0.
pub fn point(coordinates: Option<&[f64]>) -> Point {
    [0, 1, 2].map(|axis| coordinates.and_then(|given| given.get(axis)).copied().unwrap_or_default())
}

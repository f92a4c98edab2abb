//! Solids as signed distance functions, and ways to combine them.

use std::sync::Arc;

/// `[x, y, z]` in mm.
pub type Point = [f64; 3];

/// Beyond this distance a cheap bound may stand in for the distance, so nothing grows by more.
const FAR_MM: f64 = 12.0;

/// The distance in mm to a solid's surface, negative inside. It is accurate near the surface, where it
/// anti-aliases. Elsewhere it may fall short but not overshoot, since the renderer skips that far.
#[derive(Clone)]
pub struct Solid(Arc<dyn Fn(Point) -> f64 + Send + Sync>);

impl Solid {
    pub fn new(distance: impl Fn(Point) -> f64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(distance))
    }

    pub fn distance(&self, point: Point) -> f64 {
        (self.0)(point)
    }

    pub fn ball(centre: Point, radius: f64) -> Self {
        Self::new(move |point| length(difference(point, centre)) - radius)
    }

    /// A cylinder along z without ends.
    pub fn rod([x, y]: [f64; 2], radius: f64) -> Self {
        Self::new(move |point| length([point[0] - x, point[1] - y]) - radius)
    }

    /// An infinite radius makes it a cylinder.
    pub fn ellipsoid(centre: Point, radii: Point) -> Self {
        let curvature = radii.map(|radius| 1.0 / (radius * radius));
        let sharpest = curvature.into_iter().fold(0.0, f64::max);
        Self::new(move |point| {
            let offset = difference(point, centre);
            let normal = [0, 1, 2].map(|axis| offset[axis] * curvature[axis]);
            let (level, slope) = (dot(offset, normal), dot(normal, normal));
            // Outside, the distance to a tangent plane; inside, the first root of an upper bound on the level.
            if level > 1.0 {
                (level - level.sqrt()) / slope.sqrt()
            } else {
                (level - 1.0) / (slope.sqrt() + (slope + (1.0 - level) * sharpest).sqrt())
            }
        })
    }

    /// Sides may be infinite.
    pub fn cuboid(centre: Point, half_sides: Point) -> Self {
        Self::new(move |point| {
            let [x, y, z] = difference(difference(point, centre).map(f64::abs), half_sides);
            x.max(y).max(z)
        })
    }

    /// What lies between two heights.
    pub fn slab(bottom: f64, top: f64) -> Self {
        Self::new(move |[_, _, z]| (bottom - z).max(z - top))
    }

    /// A round-ended tube whose radius changes slowly from one end to the other.
    pub fn tube(from: Point, to: Point, [first, last]: [f64; 2]) -> Self {
        Self::new(move |point| {
            let (along, offset) = nearest_on_segment(point, from, to);
            length(offset) - (first + along * (last - first))
        })
    }

    pub fn union(solids: Vec<Self>) -> Self {
        Self::new(move |point| solids.iter().map(|solid| solid.distance(point)).fold(f64::INFINITY, f64::min))
    }

    /// The intersection. `other` is only consulted near `self`.
    pub fn within(&self, other: &Self) -> Self {
        let (this, other) = (self.clone(), other.clone());
        Self::new(move |point| {
            let distance = this.distance(point);
            if distance > FAR_MM { distance } else { distance.max(other.distance(point)) }
        })
    }

    /// The union, with its creases filled over about `width` mm.
    pub fn blend(&self, other: &Self, width: f64) -> Self {
        let (this, other) = (self.clone(), other.clone());
        Self::new(move |point| {
            let (a, b) = (this.distance(point), other.distance(point));
            let overlap = (width - (a - b).abs()).max(0.0);
            a.min(b) - overlap * overlap / (4.0 * width)
        })
    }

    /// Takes `other` away, rounding the new edges over about `width` mm.
    pub fn carve(&self, other: &Self, width: f64) -> Self {
        self.outside().blend(other, width).outside()
    }

    pub fn outside(&self) -> Self {
        let this = self.clone();
        Self::new(move |point| -this.distance(point))
    }

    pub fn grown(&self, mm: f64) -> Self {
        let this = self.clone();
        Self::new(move |point| this.distance(point) - mm)
    }

    /// The solid whose points `to_own` carries into this one. The map must not stretch much.
    pub fn mapped(&self, to_own: impl Fn(Point) -> Point + Send + Sync + 'static) -> Self {
        let this = self.clone();
        Self::new(move |point| this.distance(to_own(point)))
    }

    /// The half at positive x, and its mirror image.
    pub fn mirrored(&self) -> Self {
        self.mapped(|[x, y, z]| [x.abs(), y, z])
    }

    /// Turned about the z axis, then moved.
    pub fn placed(&self, centre: Point, angle_deg: f64) -> Self {
        let placement = Placement::new(centre, angle_deg);
        self.mapped(move |point| placement.undo(point))
    }
}

/// A turn about the z axis, from x towards y, followed by a shift.
#[derive(Clone, Copy)]
pub struct Placement {
    shift: Point,
    sin: f64,
    cos: f64,
}

impl Placement {
    pub fn new(shift: Point, angle_deg: f64) -> Self {
        let (sin, cos) = libm::sincos(angle_deg.to_radians());
        Self { shift, sin, cos }
    }

    pub fn undo(&self, point: Point) -> Point {
        let [x, y, z] = difference(point, self.shift);
        [x * self.cos + y * self.sin, y * self.cos - x * self.sin, z]
    }
}

/// `[x, y]` at `radius` from the origin.
pub fn polar(radius: f64, angle_deg: f64) -> [f64; 2] {
    let (sin, cos) = libm::sincos(angle_deg.to_radians());
    [radius * cos, radius * sin]
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ramp(value: f64, from: f64, to: f64) -> f64 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The distance from `value` to the nearest multiple of `period`.
pub fn from_multiple(value: f64, period: f64) -> f64 {
    let turns = (value / period).abs();
    (turns - f64::from((turns + 0.5) as u32)).abs() * period
}

pub fn difference<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|axis| a[axis] - b[axis])
}

pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|axis| a[axis] * b[axis]).sum()
}

pub fn length<const N: usize>(vector: [f64; N]) -> f64 {
    dot(vector, vector).sqrt()
}

/// How far along a segment (0 to 1) its nearest point lies, and the offset of `point` from there.
pub fn nearest_on_segment<const N: usize>(point: [f64; N], from: [f64; N], to: [f64; N]) -> (f64, [f64; N]) {
    let (offset, step) = (difference(point, from), difference(to, from));
    let along = (dot(offset, step) / dot(step, step).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (along, difference(offset, step.map(|component| component * along)))
}

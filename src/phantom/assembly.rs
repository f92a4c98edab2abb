//! An object as solids painted in order, with the places to measure.

use super::RegionRole;
use super::solid::Solid;

/// Activity, attenuation in 1/cm, and anatomy in HU.
pub type Material = [f64; 3];

/// What a solid does to each layer where it covers a point.
#[derive(Clone, Copy, PartialEq)]
pub struct Paint {
    /// 1 leaves what lies beneath, and 0 hides it.
    pub keeps: [f64; 3],
    pub adds: Material,
}

impl Paint {
    pub const NOTHING: Self = Self::adding([0.0; 3]);

    pub const fn adding(adds: Material) -> Self {
        Self { keeps: [1.0; 3], adds }
    }

    /// Paints the chosen layers alone.
    pub fn only(material: Material, layers: [bool; 3]) -> Self {
        let adds = [0, 1, 2].map(|layer| if layers[layer] { material[layer] } else { 0.0 });
        Self { keeps: layers.map(|painted| f64::from(!painted)), adds }
    }

    pub fn is_opaque(&self) -> bool {
        self.keeps == [0.0; 3]
    }

    pub fn changes_activity(&self) -> bool {
        self.keeps[0] != 1.0 || self.adds[0] != 0.0
    }

    /// This paint on top of `lower`, which covers a fraction of the area.
    pub fn over(self, lower: &Self, coverage: f64) -> Self {
        Self {
            keeps: [0, 1, 2].map(|layer| self.keeps[layer] * (1.0 - coverage * (1.0 - lower.keeps[layer]))),
            adds: [0, 1, 2].map(|layer| self.adds[layer] + self.keeps[layer] * coverage * lower.adds[layer]),
        }
    }
}

impl From<Material> for Paint {
    fn from(material: Material) -> Self {
        Self::only(material, [true; 3])
    }
}

pub struct Part {
    pub solid: Solid,
    pub paint: Paint,
    pub lesion: bool,
    pub site: Option<Site>,
}

/// Marks a part as a region.
pub struct Site {
    pub name: String,
    pub role: Option<RegionRole>,
    pub membership: Membership,
}

/// Which voxels stand for a part.
#[derive(Clone, Copy)]
pub enum Membership {
    /// Those wholly inside it, and clear of the parts painted later, by this margin in mm.
    Clean(f64),
    /// Those whose centres it holds.
    Centres,
    /// Those that it touches.
    Whole,
}

#[derive(Default)]
pub struct Assembly {
    pub parts: Vec<Part>,
}

impl Assembly {
    pub fn paint(&mut self, solid: &Solid, paint: impl Into<Paint>) -> &mut Part {
        let index = self.parts.len();
        self.parts.push(Part { solid: solid.clone(), paint: paint.into(), lesion: false, site: None });
        &mut self.parts[index]
    }

    pub fn lesion(&mut self, name: &str, solid: &Solid, material: Material) {
        self.paint(solid, material).region(name, RegionRole::Lesion, Membership::Clean(0.0)).lesion = true;
    }
}

impl Part {
    pub fn region(
        &mut self,
        name: &str,
        role: impl Into<Option<RegionRole>>,
        membership: Membership,
    ) -> &mut Self {
        self.site = Some(Site { name: name.into(), role: role.into(), membership });
        self
    }

    pub fn background(&mut self, margin_mm: f64) {
        self.region("background", RegionRole::Background, Membership::Clean(margin_mm));
    }
}

//! The built-in phantoms. Soft tissue has activity 1 in all of them.
//!
//! Bodies lie as in DICOM: x runs to the patient's left, y to the back and z to the head.

mod brain;
mod breathing;
mod discs;
mod standards;
mod thorax;

use super::Section;
use super::assembly::Assembly;
use super::solid::Point;
use crate::geometry::Grid;

pub struct Preset {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub grid_2d: Grid,
    pub grid_3d: Grid,
    /// Whether it varies along z, and so has a coronal section.
    pub three_d: bool,
    /// Moves the tissue at a point of the body from full expiration to where the PET saw it.
    inspiration: Option<fn(Point, View) -> Point>,
    /// The height in the body of the middle of its coronal section.
    coronal_centre_mm: f64,
    build: fn(&mut Assembly, View),
}

/// What a grid shows of a body.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// The plane z = 0.
    Transaxial,
    /// The plane y = 0, head up.
    Coronal,
    Volume,
}

impl View {
    pub fn new(grid: &Grid, section: Section) -> Self {
        match section {
            _ if grid.is_3d() => Self::Volume,
            Section::Transaxial => Self::Transaxial,
            Section::Coronal => Self::Coronal,
        }
    }
}

impl Preset {
    /// Whether [`Mismatch::breathing`](super::Mismatch::breathing) moves it.
    pub fn breathes(&self) -> bool {
        self.inspiration.is_some()
    }

    /// Its parts, in the grid's coordinates.
    pub(super) fn assembly(&self, view: View) -> Assembly {
        let mut assembly = Assembly::default();
        (self.build)(&mut assembly, view);
        if self.three_d && view == View::Coronal {
            let centre = self.coronal_centre_mm;
            for part in &mut assembly.parts {
                part.solid = part.solid.mapped(move |[x, y, _]| [x, 0.0, centre - y]);
            }
        }
        assembly
    }

    /// Undoes a fraction of a breath out, in the grid's coordinates. A section moves within its plane.
    pub(super) fn breathe_in(&self, view: View, [x, y, z]: Point, fraction: f64) -> Point {
        let Some(inspiration) = self.inspiration.filter(|_| fraction > 0.0) else { return [x, y, z] };
        let in_body = if view == View::Coronal { [x, 0.0, self.coronal_centre_mm - y] } else { [x, y, z] };
        let [left, back, up] = inspiration(in_body, view).map(|mm| mm * fraction);
        match view {
            View::Transaxial => [x + left, y + back, z],
            View::Coronal => [x + left, y - up, z],
            View::Volume => [x + left, y + back, z + up],
        }
    }
}

/// 31 slices that fill the 154 mm axial field of a GE Discovery STE.
const fn volume(side: usize, voxel_mm: f64) -> Grid {
    Grid { shape: [31, side, side], voxel_mm: [5.0, voxel_mm, voxel_mm] }
}

const BLANK: Preset = Preset {
    name: "blank",
    title: "Blank",
    summary: "Nothing but air: draw your own.",
    grid_2d: Grid::square(128, 3.125),
    grid_3d: volume(80, 5.0),
    three_d: false,
    inspiration: None,
    coronal_centre_mm: 0.0,
    build: |_, _| (),
};

const LESION_DISC: Preset =
    Preset { grid_2d: Grid::square(111, 2.397), grid_3d: volume(111, 2.397), ..BLANK };

pub const PRESETS: &[Preset] = &[
    Preset {
        name: "thorax",
        title: "Thorax",
        summary: "A breathing chest with lungs, heart, liver and bones, and lesions in lung, liver and spine.",
        three_d: true,
        inspiration: Some(breathing::inspiration),
        coronal_centre_mm: thorax::CORONAL_CENTRE_MM,
        build: thorax::build,
        ..BLANK
    },
    Preset {
        name: "brain",
        title: "Brain",
        summary: "Folded grey and white matter at 4 to 1, with deep nuclei, ventricles, skull and a lesion.",
        grid_2d: Grid::square(128, 1.8),
        grid_3d: volume(80, 2.88),
        three_d: true,
        build: |assembly, _| brain::build(assembly),
        ..BLANK
    },
    Preset {
        name: "disc",
        title: "Disc with four inserts",
        summary: "Two hot and two cold inserts, one of each as dense as bone (Tsai 2019, section 3.5.1).",
        grid_2d: Grid::square(111, 3.125),
        grid_3d: volume(64, 4.0),
        build: |assembly, _| discs::four_inserts(assembly),
        ..BLANK
    },
    Preset {
        name: "lesion-disc-hot",
        title: "Lesion in hot surroundings",
        summary: "A lesion of activity 3 in a disc of activity 5 (Tsai 2019, section 4.4.1).",
        build: |assembly, _| discs::lesion(assembly, 5.0),
        ..LESION_DISC
    },
    Preset {
        name: "lesion-disc-cold",
        title: "Lesion in cold surroundings",
        summary: "A lesion of activity 3 in a disc of activity 1 (Tsai 2019, section 4.4.1).",
        build: |assembly, _| discs::lesion(assembly, 1.0),
        ..LESION_DISC
    },
    Preset {
        name: "derenzo",
        title: "Derenzo",
        summary: "Six sectors of hot rods from 4 to 14 mm across, to show resolution.",
        grid_2d: Grid::square(160, 1.5),
        grid_3d: volume(120, 2.0),
        build: |assembly, _| standards::derenzo(assembly),
        ..BLANK
    },
    Preset {
        name: "nema",
        title: "NEMA-style body",
        summary: "Four hot spheres at 4 to 1 and two cold ones, from 10 to 37 mm, round a lung insert.",
        grid_2d: Grid::square(144, 2.5),
        grid_3d: volume(90, 4.0),
        three_d: true,
        coronal_centre_mm: -20.0,
        build: |assembly, _| standards::nema(assembly),
        ..BLANK
    },
    Preset {
        name: "shepp-logan",
        title: "Shepp–Logan",
        summary: "The ten ellipses of Shepp and Logan's head, with Toft's higher contrast.",
        grid_2d: Grid::square(128, 2.0),
        grid_3d: volume(80, 3.2),
        build: |assembly, _| standards::shepp_logan(assembly),
        ..BLANK
    },
    BLANK,
];

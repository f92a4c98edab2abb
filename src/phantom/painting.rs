//! A preset, the user's files and drawn shapes, put together on a grid.

use rayon::prelude::*;

use super::assembly::{Assembly, Paint, Part};
use super::drawing::point;
use super::presets::View;
use super::raster::{self, voxel_centre};
use super::solid::{Placement, Point, Solid};
use super::{Mismatch, Preset, Region, Section, Shape, Tissue, region};
use crate::geometry::Grid;

/// The three images of an object.
#[derive(Debug, Clone, PartialEq)]
pub struct Layers {
    pub activity: Vec<f32>,
    /// In 1/cm.
    pub attenuation: Vec<f32>,
    /// In HU.
    pub anatomy: Vec<f32>,
}

/// An object, free of any grid. Its shapes must have passed [`Shape::check`].
#[derive(Clone, Copy)]
pub struct Phantom<'a> {
    pub preset: Option<&'a Preset>,
    pub shapes: &'a [Shape],
    pub section: Section,
    pub lesions: bool,
    pub activity_scale: f64,
    pub interior_radius_mm: Option<f64>,
}

impl Phantom<'_> {
    /// Paints the scene over `base`, or over air. With a mismatch it is the object as the CT saw it:
    /// breathed out, then turned about the scanner's axis and shifted.
    pub fn render(&self, grid: &Grid, base: Option<&Layers>, mismatch: Option<&Mismatch>) -> Layers {
        let assembly = self.assembly(grid, base.map_or(1.0, |base| typical(&base.activity)));
        let shown = |part: &&Part| part.paint != Paint::NOTHING && (self.lesions || !part.lesion);
        let parts: Vec<&Part> = assembly.parts.iter().filter(shown).collect();
        let motion = mismatch.map(|mismatch| self.motion(grid, mismatch));
        let beneath = |voxel: usize| match (base, &motion) {
            (None, _) => Tissue::Air.material().map(|value| value as f32),
            (Some(base), None) => base.at(voxel),
            (Some(base), Some(motion)) => base.interpolate(grid, motion(voxel_centre(grid, voxel))),
        };
        let mut image: Vec<[f32; 3]> = (0..grid.len()).into_par_iter().map(beneath).collect();
        match &motion {
            Some(motion) => raster::paint(grid, &parts, motion, &mut image),
            None => raster::paint(grid, &parts, &|point| point, &mut image),
        }
        Layers {
            activity: image.iter().map(|voxel| (f64::from(voxel[0]) * self.activity_scale) as f32).collect(),
            attenuation: image.iter().map(|voxel| voxel[1]).collect(),
            anatomy: image.iter().map(|voxel| voxel[2]).collect(),
        }
    }

    /// The preset's regions, then the named shapes, then `extra`. Leaving out the lesions changes none.
    pub fn regions(&self, grid: &Grid, extra: &[Shape]) -> Vec<Region> {
        let mut assembly = self.assembly(grid, 1.0);
        for shape in extra {
            shape.mark(&mut assembly, grid.is_3d());
        }
        region::regions(&assembly, grid)
    }

    fn assembly(&self, grid: &Grid, soft_tissue_activity: f64) -> Assembly {
        let view = View::new(grid, self.section);
        let mut assembly = self.preset.map(|preset| preset.assembly(view)).unwrap_or_default();
        for shape in self.shapes {
            shape.draw(&mut assembly, grid.is_3d(), soft_tissue_activity);
        }
        if let Some(radius) = self.interior_radius_mm {
            assembly
                .paint(&Solid::rod([0.0; 2], radius).outside(), Paint::only([0.0; 3], [true, false, false]));
        }
        assembly
    }

    /// Where the tissue that the CT saw at a point lay during the PET.
    fn motion(&self, grid: &Grid, mismatch: &Mismatch) -> impl Fn(Point) -> Point + Sync {
        let mut shift = point(mismatch.shift_mm.as_deref());
        if !grid.is_3d() {
            shift[2] = 0.0;
        }
        let placement = Placement::new(shift, mismatch.rotation_deg.unwrap_or_default());
        let (view, breath) = (View::new(grid, self.section), mismatch.breathing.unwrap_or_default());
        move |point| {
            let point = placement.undo(point);
            self.preset.map_or(point, |preset| preset.breathe_in(view, point, breath))
        }
    }
}

impl Layers {
    fn at(&self, voxel: usize) -> [f32; 3] {
        [self.activity[voxel], self.attenuation[voxel], self.anatomy[voxel]]
    }

    /// Linear interpolation, with the edge voxels continued outwards.
    fn interpolate(&self, grid: &Grid, [x, y, z]: Point) -> [f32; 3] {
        let neighbours = |axis: usize, mm: f64| {
            let last = grid.shape[axis] - 1;
            let index = (mm / grid.voxel_mm[axis] + last as f64 / 2.0).clamp(0.0, last as f64);
            let below = index as usize;
            let fraction = (index - below as f64) as f32;
            [(below, 1.0 - fraction), (last.min(below + 1), fraction)]
        };
        let mut sum = [0.0; 3];
        for (slice, slice_weight) in neighbours(0, z) {
            for (row, row_weight) in neighbours(1, y) {
                for (column, weight) in neighbours(2, x) {
                    let values = self.at((slice * grid.shape[1] + row) * grid.shape[2] + column);
                    sum = [0, 1, 2]
                        .map(|layer| sum[layer] + slice_weight * row_weight * weight * values[layer]);
                }
            }
        }
        sum
    }
}

/// The median of the values that reach the mean, which neither empty space nor a hot bladder sways much.
fn typical(activity: &[f32]) -> f64 {
    let mean = activity.iter().map(|&value| f64::from(value)).sum::<f64>() / activity.len() as f64;
    let mut body: Vec<f32> =
        activity.iter().copied().filter(|&value| value > 0.0 && value >= mean as f32).collect();
    if body.is_empty() {
        return 1.0;
    }
    let middle = body.len() / 2;
    f64::from(*body.select_nth_unstable_by(middle, f32::total_cmp).1)
}

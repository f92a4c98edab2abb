//! Anti-aliased rendering. Blocks of voxels are halved, dropping the solids that cannot reach them,
//! until no surface crosses a block or it is one voxel, which is then sampled finely.

use std::ops::Range;

use rayon::prelude::*;

use super::assembly::{Material, Paint, Part};
use super::solid::{Point, length};
use crate::geometry::Grid;

/// Rows in one parallel task.
const BAND_ROWS: usize = 32;
/// Allows for distances that overshoot, as those of bent and blended solids do.
pub const SLACK: f64 = 1.6;

/// Carries a point of the grid to the place in the model that it shows.
pub type Lookup<'a> = &'a (dyn Fn(Point) -> Point + Sync);

/// The centre of the voxel with this flat index.
pub fn voxel_centre(grid: &Grid, index: usize) -> Point {
    let [_, rows, columns] = grid.shape;
    let (line, column) = (index / columns, index % columns);
    [grid.centre_mm(2, column), grid.centre_mm(1, line % rows), grid.centre_mm(0, line / rows)]
}

/// A voxel's sides along x, y and z. A 2-D grid is a plane without thickness.
pub fn voxel_sides(grid: &Grid) -> Point {
    let [z, y, x] = grid.voxel_mm;
    [x, y, if grid.is_3d() { z } else { 0.0 }]
}

/// Paints `parts` over `image`.
pub fn paint(grid: &Grid, parts: &[&Part], lookup: Lookup, image: &mut [[f32; 3]]) {
    let [_, rows, columns] = grid.shape;
    let raster = Raster::new(grid, lookup);
    image.par_chunks_mut(rows * columns).enumerate().for_each(|(slice, image)| {
        image.par_chunks_mut(BAND_ROWS * columns).enumerate().for_each(|(band, voxels)| {
            let whole = [0..columns, 0..voxels.len() / columns];
            let first = (slice * rows + band * BAND_ROWS) * columns;
            let stack = parts.iter().map(|&part| Candidate { part, covers: false }).collect();
            Band { raster: &raster, corner: voxel_centre(grid, first), voxels, stack }.fill(whole, 0);
        });
    });
}

struct Raster<'a> {
    lookup: Lookup<'a>,
    columns: usize,
    sides: Point,
    /// Where a voxel is sampled, from its centre.
    samples: Vec<Point>,
    /// The distance over which an edge fades: about that between samples.
    pitch: f64,
}

impl<'a> Raster<'a> {
    fn new(grid: &Grid, lookup: Lookup<'a>) -> Self {
        let sides = voxel_sides(grid);
        let pitch = sides[0].min(sides[1]) / 2.0;
        let [xs, ys, zs] = sides.map(|side| {
            let count = ((side / pitch + 0.99) as u32).clamp(1, 8);
            (0..count).map(|i| side * ((f64::from(i) + 0.5) / f64::from(count) - 0.5)).collect::<Vec<_>>()
        });
        let mut samples = Vec::new();
        for &z in &zs {
            samples.extend(ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y, z])));
        }
        Self { lookup, columns: grid.shape[2], sides, samples, pitch }
    }

    /// Works from the top down, so that hidden solids cost nothing.
    fn paint_at(&self, point: Point, candidates: &[Candidate]) -> Paint {
        let mut paint = Paint::NOTHING;
        for &Candidate { part, covers } in candidates.iter().rev() {
            let coverage = if covers { 1.0 } else { 0.5 - part.solid.distance(point) / self.pitch };
            if coverage > 0.0 {
                paint = paint.over(&part.paint, coverage.min(1.0));
                if paint.is_opaque() {
                    break;
                }
            }
        }
        paint
    }

    /// The mean paint over the voxel at `centre`.
    fn sample(&self, centre: Point, candidates: &[Candidate]) -> Paint {
        let mut sum = Paint::from([0.0; 3]);
        for offset in &self.samples {
            let point = (self.lookup)([0, 1, 2].map(|axis| centre[axis] + offset[axis]));
            let paint = self.paint_at(point, candidates);
            for layer in 0..3 {
                sum.keeps[layer] += paint.keeps[layer];
                sum.adds[layer] += paint.adds[layer];
            }
        }
        let mean = |sums: Material| sums.map(|sum| sum / self.samples.len() as f64);
        Paint { keeps: mean(sum.keeps), adds: mean(sum.adds) }
    }
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    part: &'a Part,
    /// Whether it is known to cover the whole block.
    covers: bool,
}

/// Columns and rows of a band.
type Block = [Range<usize>; 2];

struct Band<'a> {
    raster: &'a Raster<'a>,
    /// The centre of its first voxel.
    corner: Point,
    voxels: &'a mut [[f32; 3]],
    /// The candidates of each enclosing block, one list after another.
    stack: Vec<Candidate<'a>>,
}

impl Band<'_> {
    /// Paints a block with the candidates from `first` to the top of the stack.
    fn fill(&mut self, block: Block, first: usize) {
        let (mut centre, mut size) = (self.corner, self.raster.sides);
        for (axis, range) in block.iter().enumerate() {
            centre[axis] += size[axis] * (range.start + range.end - 1) as f64 / 2.0;
            size[axis] *= range.len() as f64;
        }
        let own = self.stack.len();
        let Raster { lookup, sides, samples, pitch, .. } = self.raster;
        let to_first_sample = [0, 1, 2].map(|axis| (sides[axis] - size[axis]) / 2.0 + samples[0][axis]);
        self.narrow(first, lookup(centre), SLACK * length(to_first_sample) + pitch / 2.0);
        let candidates = &self.stack[own..];
        if candidates.iter().all(|candidate| candidate.covers) {
            self.apply(block, &self.raster.paint_at(centre, candidates));
        } else if block.iter().all(|range| range.len() == 1) {
            self.apply(block, &self.raster.sample(centre, candidates));
        } else {
            let axis = usize::from(block[1].len() > block[0].len());
            let middle = block[axis].start + block[axis].len() / 2;
            let (mut before, mut after) = (block.clone(), block);
            (before[axis].end, after[axis].start) = (middle, middle);
            self.fill(before, own);
            self.fill(after, own);
        }
        self.stack.truncate(own);
    }

    /// Pushes those of the candidates from `first` on that can be seen within `reach` of `point`.
    fn narrow(&mut self, first: usize, point: Point, reach: f64) {
        let own = self.stack.len();
        for index in (first..own).rev() {
            let Candidate { part, covers } = self.stack[index];
            let distance = if covers { f64::NEG_INFINITY } else { part.solid.distance(point) };
            if distance < reach {
                self.stack.push(Candidate { part, covers: distance < -reach });
            }
            if distance < -reach && part.paint.is_opaque() {
                break;
            }
        }
        self.stack[own..].reverse();
    }

    fn apply(&mut self, [columns, rows]: Block, paint: &Paint) {
        for row in rows {
            for voxel in &mut self.voxels[row * self.raster.columns..][columns.clone()] {
                *voxel = [0, 1, 2].map(|i| (f64::from(voxel[i]) * paint.keeps[i] + paint.adds[i]) as f32);
            }
        }
    }
}

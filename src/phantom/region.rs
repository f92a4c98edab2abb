//! The voxels in which figures of merit are measured.

use rayon::prelude::*;

use super::RegionRole;
use super::assembly::{Assembly, Membership, Part};
use super::raster::{SLACK, voxel_centre, voxel_sides};
use super::solid::{Point, Solid, length};
use crate::geometry::Grid;

#[derive(Debug, Clone, PartialEq)]
pub struct Region {
    pub name: String,
    pub role: Option<RegionRole>,
    /// Flat indices, rising.
    pub voxels: Vec<u32>,
}

/// A model's regions that hold any voxel, under unique names.
pub fn regions(assembly: &Assembly, grid: &Grid) -> Vec<Region> {
    let mut regions: Vec<Region> = Vec::new();
    for (index, part) in assembly.parts.iter().enumerate() {
        let Some(site) = &part.site else { continue };
        let voxels = fitted(grid, &part.solid, site.membership, &assembly.parts[index + 1..]);
        let (mut name, mut copy) = (site.name.clone(), 1);
        while regions.iter().any(|region| region.name == name) {
            copy += 1;
            name = format!("{} {copy}", site.name);
        }
        if !voxels.is_empty() {
            regions.push(Region { name, role: site.role, voxels });
        }
    }
    regions
}

fn fitted(grid: &Grid, solid: &Solid, membership: Membership, later: &[Part]) -> Vec<u32> {
    let half_diagonal = length(voxel_sides(grid)) / 2.0;
    let margin = match membership {
        Membership::Centres => return inside(grid, |point| solid.distance(point)),
        Membership::Whole => return inside(grid, |point| solid.distance(point) - half_diagonal),
        Membership::Clean(margin) => margin,
    };
    let covers: Vec<&Part> = later.iter().filter(|part| part.paint.changes_activity()).collect();
    let clear_by = |gap: f64| {
        inside(grid, |point| {
            let mut distance = solid.distance(point) + gap;
            for part in &covers {
                if distance > 0.0 {
                    break;
                }
                distance = distance.max(gap - part.solid.distance(point));
            }
            distance
        })
    };
    // A structure too small to fill a voxel is measured in the voxels that hold most of it.
    let gaps = [half_diagonal + margin, half_diagonal, half_diagonal / 2.0, 0.0];
    gaps.into_iter().map(clear_by).find(|voxels| !voxels.is_empty()).unwrap_or_default()
}

/// The voxels whose centres lie at a negative distance. Each distance settles a run of a row.
fn inside(grid: &Grid, distance: impl Fn(Point) -> f64 + Sync) -> Vec<u32> {
    let [slices, rows, columns] = grid.shape;
    let along_row = |row: usize| {
        let (mut found, mut voxel, end) = (Vec::new(), row * columns, (row + 1) * columns);
        while voxel < end {
            let distance = distance(voxel_centre(grid, voxel));
            let run = 1 + ((distance.abs() / (SLACK * grid.voxel_mm[2])) as usize).min(end - voxel - 1);
            if distance <= 0.0 {
                found.extend(voxel as u32..(voxel + run) as u32);
            }
            voxel += run;
        }
        found
    };
    (0..slices * rows).into_par_iter().flat_map_iter(along_row).collect()
}

//! The objective on a plane through its minimiser f_c.
//!
//! Each axis scales one patch of f_c and leaves the rest alone, and is measured by the patch's mean. The
//! objective is convex, so each contour crosses every ray from the minimiser once: it is sampled along rays.

use std::f64::consts::TAU;

use serde::Deserialize;

use super::landmarks::{Landmarks, best};
use super::picks::{flat, place, slices};
use super::rise::{Change, Rise};
use crate::geometry::{Blur, Grid, Subset};
use crate::numeric::{dot, sum};
use crate::phantom::Region;
use crate::solver::{CostFunction, Setup};
use crate::trace::Record;
use crate::{Error, Result, progress};

const RAYS: usize = 48;
/// Along each ray, each half as far out as the last.
const RADII: usize = 10;
/// A patch's radius, over the grid's width, unless the user gives one.
const USUAL_RADIUS: f64 = 0.04;

/// A region by its name, or else the voxels within a radius of one. What is left out is chosen for the user.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Patch {
    pub region: Option<String>,
    /// `[z, y, x]`.
    pub voxel: Option<[usize; 3]>,
    /// 0 for the voxel alone.
    pub radius_mm: Option<f64>,
}

/// A minimiser, with the preconditioner D of its objective.
pub struct Valley {
    pub converged: Vec<f32>,
    pub settled: bool,
    pub scales: Vec<f32>,
    pub cost: CostFunction,
}

fn distance_mm(grid: &Grid, a: usize, b: usize) -> f64 {
    let [a, b] = [a, b].map(|voxel| place(grid.shape, voxel));
    (0..3).map(|axis| (a[axis] - b[axis]) * grid.voxel_mm[axis]).map(|mm| mm * mm).sum::<f64>().sqrt()
}

impl Valley {
    /// Where D is least inside the body, and where it is greatest away from there.
    fn usual_centres(&self, setup: &Setup, radius_mm: f64) -> [usize; 2] {
        let (grid, Landmarks { hot, cold, interior }) = (setup.grid(), Landmarks::new(setup));
        let smooth = Blur::new(&grid, radius_mm).apply(&self.scales);
        let soft = best(interior.iter().copied(), |voxel| -smooth[voxel]).unwrap_or(hot);
        let apart = interior.into_iter().filter(|&voxel| distance_mm(&grid, voxel, soft) > 2.5 * radius_mm);
        [soft, best(apart, |voxel| smooth[voxel]).unwrap_or(cold)]
    }

    /// Each patch's voxels. Those in both count for the first.
    fn voxels(
        &self,
        setup: &Setup,
        regions: &[Region],
        patches: &[Patch; 2],
        facts: &mut Record,
    ) -> Result<[Vec<usize>; 2]> {
        let (grid, support) = (setup.grid(), &setup.problem.support);
        let usual_radius = (USUAL_RADIUS * grid.extent_mm(2)).round();
        let mut found = [Vec::new(), Vec::new()];
        for (axis, usual) in self.usual_centres(setup, usual_radius).into_iter().enumerate() {
            let Patch { region, voxel, radius_mm } = &patches[axis];
            let radius = radius_mm.unwrap_or(usual_radius).max(0.0);
            let mut centre = voxel.map_or(usual, |voxel| flat(grid.shape, voxel));
            let mut voxels: Vec<usize> = match region {
                None => {
                    (0..grid.len()).filter(|&voxel| distance_mm(&grid, voxel, centre) <= radius).collect()
                }
                Some(name) => {
                    let unknown =
                        || Error::unknown("region", name, regions.iter().map(|known| known.name.as_str()));
                    let voxels =
                        &regions.iter().find(|known| known.name == *name).ok_or_else(unknown)?.voxels;
                    centre = voxels.get(voxels.len() / 2).map_or(centre, |&voxel| voxel as usize);
                    voxels.iter().map(|&voxel| voxel as usize).collect()
                }
            };
            voxels.retain(|voxel| support[*voxel] > 0.0 && found[0].binary_search(voxel).is_err());
            if voxels.is_empty() {
                let problem =
                    "One axis has no voxel of its own in the field of view. Pick another place for it.";
                return Err(Error::new("axes", problem));
            }
            facts.set_series(&format!("{axis}.voxel"), place(grid.shape, centre));
            facts.set_series(&format!("{axis}.radius_mm"), [radius]);
            found[axis] = voxels;
        }
        Ok(found)
    }

    /// The contours' samples, and what it takes to put a run's path among them.
    pub fn facts(&self, setup: &Setup, regions: &[Region], patches: &[Patch; 2]) -> Result<Record> {
        let (problem, mut facts) = (&setup.problem, Record::default());
        let voxels = self.voxels(setup, regions, patches, &mut facts)?;
        let typical = dot(&self.converged, &self.converged) / sum(&self.converged);
        let rise = Rise::new(problem, self.cost, &self.converged, Subset::ALL);
        let means = voxels.each_ref().map(|voxels| {
            voxels.iter().map(|&voxel| f64::from(self.converged[voxel])).sum::<f64>() / voxels.len() as f64
        });
        let axes = [0, 1].map(|axis| {
            let (mut direction, mut mask) = (problem.zeros(), problem.zeros());
            // An empty patch cannot be scaled, so it is filled evenly.
            let empty = means[axis] <= 1e-6 * typical;
            for &voxel in &voxels[axis] {
                direction[voxel] = if empty { 1.0 } else { self.converged[voxel] / means[axis] as f32 };
                mask[voxel] = 1.0;
            }
            let scaled: Vec<f32> = direction.iter().zip(&self.scales).map(|(e, scale)| e * scale).collect();
            facts.push("lengths", dot(&direction, &direction).sqrt());
            facts.push("scaled_lengths", dot(&scaled, &scaled).sqrt());
            facts.set_series(&format!("{axis}.voxels"), voxels[axis].iter().map(|&voxel| voxel as f64));
            facts.set_image(&format!("{axis}.mask"), mask);
            rise.change(direction)
        });
        sample(&rise, &axes, means, typical, &mut facts);
        facts.set_series("centre", means);
        facts.set_series("settled", [f64::from(self.settled)]);
        facts.set_image("converged", self.converged.clone());
        facts.set_image("preconditioner", self.scales.clone());
        let first = facts.series["0.voxel"].iter().map(|&at| at as usize).collect::<Vec<_>>();
        let through = flat(problem.grid().shape, [first[0], 0, 0]);
        facts.images = slices(&problem.grid(), &facts.images, through);
        Ok(facts)
    }
}

/// Adds the `hessian` on the plane, the end of each of the `rays`, and the `rises` at 1, ½, ¼… of the way there.
fn sample(rise: &Rise, axes: &[Change; 2], means: [f64; 2], typical: f64, facts: &mut Record) {
    let at = |a: f64, b: f64| rise.of(axes[0].scaled(a).plus(b, &axes[1])).whole;
    // Forward differences, since the minimiser may lie on the bound.
    let [h, k] = means.map(|mean| 0.01 * mean.max(0.1 * typical));
    let aa = ((at(2.0 * h, 0.0) - 2.0 * at(h, 0.0)) / (h * h)).max(1e-30);
    let bb = ((at(0.0, 2.0 * k) - 2.0 * at(0.0, k)) / (k * k)).max(1e-30);
    let ab = (at(h, k) - at(h, 0.0) - at(0.0, k)) / (h * k);
    let correlation = (ab / (aa * bb).sqrt()).clamp(-0.99, 0.99);
    facts.set_series("hessian", [aa, correlation * (aa * bb).sqrt(), bb]);

    // The rays are spread evenly in the variables in which the Hessian is the identity.
    let (upright, far) =
        ((1.0 - correlation * correlation).sqrt(), 3.0 * typical.max(means[0]).max(means[1]));
    for ray in 0..RAYS {
        progress::report("Mapping the objective", ray, RAYS);
        let (sine, cosine) = libm::sincos(TAU * (ray as f64 + 0.5) / RAYS as f64);
        let heading = [(cosine - correlation * sine / upright) / aa.sqrt(), sine / upright / bb.sqrt()];
        let room =
            |axis: usize| if heading[axis] < 0.0 { 0.98 * means[axis] } else { far } / heading[axis].abs();
        let [mut a, mut b] = heading.map(|part| part * room(0).min(room(1)).max(0.0));
        facts.series.entry("headings".into()).or_default().extend(heading);
        facts.series.entry("rays".into()).or_default().extend([a, b]);
        for _ in 0..RADII {
            facts.push("rises", at(a, b));
            (a, b) = (a / 2.0, b / 2.0);
        }
    }
}

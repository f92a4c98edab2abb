//! The voxels and the bin that the user looks at, and the flat pictures that pass through them.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::landmarks::{Landmarks, best};
use super::subset;
use crate::data_term::SinogramTerm;
use crate::geometry::{Grid, Subset};
use crate::numeric::{dot, quotient, sum};
use crate::solver::Problem;
use crate::trace::Record;

/// What is left out is chosen for the user. An index beyond its axis stands for the last.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Picks {
    /// `[z, y, x]`.
    pub voxel: Option<[usize; 3]>,
    /// A second voxel to compare it with. It is taken in the same slice.
    pub other: Option<[usize; 3]>,
    /// `[plane, view, radial]`. It moves to the nearest view that the step used.
    pub line: Option<[usize; 3]>,
    /// Without it, sinograms are summed over TOF, and the line's fullest bin is picked.
    pub tof: Option<usize>,
}

/// Flat indices.
pub struct Picked {
    pub voxel: usize,
    other: usize,
    pub line: usize,
    pub bin: usize,
    tof: Option<usize>,
    /// The voxel's column of A.
    column: Vec<f32>,
}

pub fn flat(shape: [usize; 3], place: [usize; 3]) -> usize {
    shape.into_iter().zip(place).fold(0, |index, (len, at)| index * len + at.min(len - 1))
}

pub fn place([_, rows, columns]: [usize; 3], index: usize) -> [f64; 3] {
    [index / columns / rows, index / columns % rows, index % columns].map(|at| at as f64)
}

/// The slice through `voxel` of each image, and of each component of a field.
pub fn slices(grid: &Grid, images: &BTreeMap<String, Vec<f32>>, voxel: usize) -> BTreeMap<String, Vec<f32>> {
    let area = grid.shape[1] * grid.shape[2];
    let cut = |values: &[f32]| {
        values.chunks(area).skip(voxel / area).step_by(grid.shape[0]).flatten().copied().collect()
    };
    images.iter().map(|(name, values)| (name.clone(), cut(values))).collect()
}

impl Picks {
    pub(super) fn resolve(&self, problem: &Problem, record: &Record, landmarks: &Landmarks) -> Picked {
        let shape = problem.grid().shape;
        let area = shape[1] * shape[2];
        let voxel = self.voxel.map_or(landmarks.hot, |place| flat(shape, place));
        let other =
            voxel / area * area + self.other.map_or(landmarks.cold, |place| flat(shape, place)) % area;
        let mut picked = Picked { voxel, other, line: 0, bin: 0, tof: None, column: Vec::new() };
        let Some(data) = problem.data.sinogram() else { return picked };

        let mut impulse = problem.zeros();
        impulse[voxel] = 1.0;
        picked.column = data.forward(&impulse, Subset::ALL).into_vec();
        let ([planes, views, radial_bins, tof_bins], subset) =
            (data.geometry().sinogram_shape(), subset(record));
        let used = (0..subset.len(views)).map(|nth| subset.view(nth));
        let wanted = self.line.map_or(views / 4, |[_, view, _]| view);
        let view = used.min_by_key(|view| view.abs_diff(wanted)).unwrap_or(0);
        let line = |plane, radial| flat([planes, views, radial_bins], [plane, view, radial]);
        picked.line = match self.line {
            Some([plane, _, radial]) => line(plane, radial),
            None => {
                let in_view = (0..planes * radial_bins).map(|at| line(at / radial_bins, at % radial_bins));
                best(in_view, |line| sum(&picked.column[data.bins_of_line(line)]) as f32).unwrap_or(0)
            }
        };
        picked.tof = self.tof.map(|bin| bin.min(tof_bins - 1));
        let (bins, expected) = (data.bins_of_line(picked.line), &record.sinograms["expected"]);
        picked.bin =
            picked.tof.map(|bin| bins.start + bin).or_else(|| best(bins, |bin| expected[bin])).unwrap_or(0);
        picked
    }
}

impl Picked {
    /// The record with flat pictures in place of its arrays, and with what was picked.
    pub fn cut(&self, problem: &Problem, record: &Record) -> Record {
        let grid = problem.grid();
        let images = slices(&grid, &record.images, self.voxel);
        let mut facts = Record { images, series: record.series.clone(), ..Record::default() };
        facts.set_series("voxel", place(grid.shape, self.voxel));
        facts.set_series("other", place(grid.shape, self.other));
        let Some(data) = problem.data.sinogram() else { return facts };

        let [planes, views, radial_bins, tof_bins] = data.geometry().sinogram_shape();
        let area = views * radial_bins;
        let plane = self.line / area * area..(self.line / area + 1) * area;
        for (name, values) in &record.lines {
            facts.lines.insert(name.clone(), values[plane.clone()].to_vec());
        }
        for (name, values) in &record.sinograms {
            let of_line = |line| {
                let bins = &values[data.bins_of_line(line)];
                self.tof.map_or_else(|| sum(bins) as f32, |bin| bins[bin])
            };
            facts.sinograms.insert(name.clone(), plane.clone().map(of_line).collect());
        }
        facts.set_series("line", place([planes, views, radial_bins], self.line));
        facts.set_series("tof_bin", [(self.bin % tof_bins) as f64]);
        facts.series.extend(self.tof.map(|bin| ("one_tof_bin".into(), vec![bin as f64])));
        facts
    }

    /// Adds `sinusoid.*`: for each view of an EM step, the mean of g/ḡ on the voxel's lines, and their weight.
    pub fn add_sinusoid(&self, data: &SinogramTerm, record: &Record, facts: &mut Record) {
        if !record.images.contains_key("back") {
            return;
        }
        let ([planes, views, radial_bins, tof_bins], subset) =
            (data.geometry().sinogram_shape(), subset(record));
        let (row, expected) = (radial_bins * tof_bins, &record.sinograms["expected"]);
        for view in (0..subset.len(views)).map(|nth| subset.view(nth)) {
            let (mut weighted, mut weight) = (0.0, 0.0);
            for start in (0..planes).map(|plane| (plane * views + view) * row) {
                let (counts, means) = (data.counts(start..start + row), &expected[start..][..row]);
                let ratios: Vec<f32> =
                    counts.iter().zip(means).map(|(&g, &mean)| quotient(g, mean)).collect();
                weighted += dot(&self.column[start..][..row], &ratios);
                weight += sum(&self.column[start..][..row]);
            }
            facts.push("sinusoid.view", view as f64);
            facts.push("sinusoid.ratio", weighted / weight);
            facts.push("sinusoid.weight", weight);
        }
    }
}

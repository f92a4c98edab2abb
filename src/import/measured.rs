//! Given sinograms.

use std::sync::Arc;

use super::{DataSpec, Recording, corrections};
use crate::formats::{Dataset, FileOptions, FileRef, Layout, Source, shape_text};
use crate::geometry::{Geometry, ScannerSpec};
use crate::{Error, Result};

struct Sinogram {
    options: FileOptions,
    dataset: Arc<Dataset>,
}

pub struct Measured {
    spec: DataSpec,
    /// The prompts or the transmission scan.
    counts: Sinogram,
    blank: Option<Sinogram>,
    background: Option<Sinogram>,
    factors: Option<Sinogram>,
    delayeds: Option<Sinogram>,
}

#[derive(Debug, Default)]
pub struct Arranged {
    pub prompts: Vec<f32>,
    pub background: Option<Vec<f32>>,
    /// One for each line, or one for each bin.
    pub factors: Vec<f32>,
    pub unit: &'static str,
    pub warnings: Vec<String>,
}

impl Sinogram {
    fn load(source: &dyn Source, file: &Option<FileRef>) -> Result<Option<Self>> {
        file.as_ref()
            .map(|file| Ok(Self { options: file.options(), dataset: source.dataset(file)? }))
            .transpose()
    }

    fn says(&self, text: impl Into<String>) -> Error {
        Error::new(&self.options.file, text)
    }

    fn shaped(&self, timed: bool) -> Result<Dataset> {
        Dataset::clone(&self.dataset).into_sinogram(&self.options, timed)
    }

    /// It has a value for each of `recorded`'s bins or, failing that, for each of its lines.
    fn fitted(&self, recorded: &Geometry) -> Result<Dataset> {
        let shape = recorded.sinogram_shape();
        let dataset = self.shaped(shape[0] == 1 && shape[3] > 1)?;
        if dataset.shape[..3] != shape[..3] || ![1, shape[3]].contains(&dataset.shape[3]) {
            return Err(self.misfit(&dataset.shape, shape));
        }
        super::check_magnitude(&self.options.file, &dataset.values).map(|()| dataset)
    }

    fn take_values(&self, dataset: Dataset, warnings: &mut Vec<String>) -> Vec<f32> {
        warnings.extend(dataset.warnings.iter().map(|text| self.says(text).to_string()));
        dataset.values
    }

    fn not_negative(&self, recorded: &Geometry, warnings: &mut Vec<String>) -> Result<Vec<f32>> {
        let mut dataset = self.fitted(recorded)?;
        dataset.zero_negatives();
        Ok(self.take_values(dataset, warnings))
    }

    fn misfit(&self, own: &[usize], wanted: [usize; 4]) -> Error {
        let mend = match [own[2], own[1]] == wanted[1..3] && own[1] != own[2] {
            true => "If its rows are radial bins, set its \"axes\" to [\"radial\", \"view\"].",
            false => "Correct the scanner, or name the array's \"axes\".",
        };
        let (own, wanted) = (shape_text(own), shape_text(&wanted));
        self.says(format!(
            "It has {own} planes, views, radial bins and TOF bins, but the scan has {wanted}. {mend}"
        ))
    }
}

/// Shares counts that lack the TOF axis equally among their bins.
fn per_bin(values: Vec<f32>, bins: usize) -> Vec<f32> {
    let repeats = bins / values.len();
    if repeats == 1 {
        return values;
    }
    values.into_iter().flat_map(|value| std::iter::repeat_n(value / repeats as f32, repeats)).collect()
}

fn add(sum: Option<Vec<f32>>, mut term: Vec<f32>) -> Option<Vec<f32>> {
    term.iter_mut().zip(sum.iter().flatten()).for_each(|(term, sum)| *term += sum);
    Some(term)
}

impl Measured {
    pub fn load(source: &dyn Source, spec: &DataSpec) -> Result<Self> {
        let counts = match (&spec.prompts, &spec.blank, &spec.transmission) {
            (Some(_), None, None) => &spec.prompts,
            (None, Some(_), Some(_)) if spec.factors.is_none() => &spec.transmission,
            _ => &None,
        };
        let refusal = || {
            Error::new(
                "data",
                "Give \"prompts\", or else \"blank\" and \"transmission\" without \"factors\".",
            )
        };
        Ok(Self {
            spec: spec.clone(),
            counts: Sinogram::load(source, counts)?.ok_or_else(refusal)?,
            blank: Sinogram::load(source, &spec.blank)?,
            background: Sinogram::load(source, &spec.background)?,
            factors: Sinogram::load(source, &spec.factors)?,
            delayeds: Sinogram::load(source, &spec.delayeds)?,
        })
    }

    /// Completes `given` from the data's header and shape.
    pub fn recording(&self, given: &ScannerSpec) -> Result<Recording> {
        let Dataset { shape, layout, .. } = self.counts.shaped(given.tof.flatten().is_some())?;
        let header = if let Layout::Sinogram(header) = layout { *header } else { ScannerSpec::default() };
        let sizes = ScannerSpec { views: Some(shape[1]), radial_bins: Some(shape[2]), ..header };
        let recording = Recording::new(&self.spec, given.or(&sizes), shape[0])?;
        let wanted = recording.geometry.sinogram_shape();
        if shape == wanted { Ok(recording) } else { Err(self.counts.misfit(&shape, wanted)) }
    }

    pub fn arrange(&self, recording: &Recording, geometry: &Geometry) -> Result<Arranged> {
        let recorded = &recording.geometry;
        if geometry.planes.len() != recording.planes {
            let (planes, slices) = (recording.planes, geometry.grid.shape[0]);
            let mend = "Give it a slice for each plane, or choose one with data.plane.";
            return Err(Error::new(
                "grid.shape",
                format!("It has {slices} slices for data of {planes} planes. {mend}"),
            ));
        }
        let mut warnings = Vec::new();
        let mut counts = self.counts.take_values(self.counts.fitted(recorded)?, &mut warnings);
        let bins = counts.len();
        let blank =
            self.blank.as_ref().map(|blank| blank.not_negative(recorded, &mut warnings)).transpose()?;
        let weights = self.weights(blank.as_deref().unwrap_or(&counts), recorded, &mut warnings);
        let mut background = None;
        if let Some(given) = &self.background {
            background = Some(per_bin(given.not_negative(recorded, &mut warnings)?, bins));
        }
        if let Some(delayeds) = &self.delayeds {
            let delayeds = delayeds.not_negative(recorded, &mut warnings)?;
            background = add(background, corrections::smooth_delayeds(&delayeds, &weights, recorded));
        }
        let mut factors = weights;
        if let Some(given) = &self.factors {
            let mut given = given.not_negative(recorded, &mut warnings)?;
            let repeats = given.len() / factors.len();
            let lines = given.chunks_mut(repeats).zip(&factors);
            lines.filter(|(_, weight)| **weight == 0.0).for_each(|(line, _)| line.fill(0.0));
            factors = given;
        }
        (counts, factors) = (recording.rebin(counts), recording.rebin(factors));
        background = background.map(|background| recording.rebin(background));
        let repeats = counts.len() / factors.len();
        if let Some(blank) = blank {
            counts
                .iter_mut()
                .zip(background.take().iter().flatten())
                .for_each(|(count, other)| *count -= other);
            let blank = recording.rebin(per_bin(blank, bins));
            factors = corrections::line_integrals(&mut counts, &blank, |bin| factors[bin / repeats] > 0.0);
        } else {
            warnings.extend(self.explain_negatives(&counts));
        }
        let shift = corrections::shift_above_zero(&counts);
        if shift > 0.0 {
            counts.iter_mut().for_each(|count| *count = (*count + shift).max(0.0));
            background = add(background, vec![shift; counts.len()]);
        }
        let unit = if self.blank.is_some() { "1/cm" } else { "" };
        Ok(Arranged { prompts: counts, background, factors, unit, warnings: super::distinct(warnings) })
    }

    /// Each recorded line's ring pairs, and 0 in a gap.
    fn weights(&self, counts: &[f32], recorded: &Geometry, warnings: &mut Vec<String>) -> Vec<f32> {
        let mut weights = recorded.line_weights();
        if self.factors.is_some() {
            return weights;
        }
        let mut note = |text: String| warnings.push(self.counts.says(text).to_string());
        if let Some(dead) = corrections::dead_lines(counts, recorded) {
            weights
                .iter_mut()
                .zip(dead.iter().cycle())
                .filter(|(_, dead)| **dead)
                .for_each(|(w, _)| *w = 0.0);
            let percent = 100.0 * dead.iter().filter(|&&dead| dead).count() as f64 / dead.len() as f64;
            note(format!("{percent:.0}% of its lines end in gaps between detectors, and are left out."));
        }
        if corrections::is_normalised(counts, recorded) {
            let [_, views, bins, _] = recorded.sinogram_shape();
            for (lines, plane) in weights.chunks_mut(views * bins).zip(&recorded.planes) {
                lines.iter_mut().for_each(|weight| *weight /= plane.ring_pairs as f32);
            }
            note("Its planes are already scaled to one sensitivity, so they get equal factors.".into());
        }
        weights
    }

    fn explain_negatives(&self, counts: &[f32]) -> Option<String> {
        let text = "Some bins are negative, so randoms or scatter have already been subtracted, and the data are \
             no longer Poisson counts. A constant was added to both them and the background, which keeps the image \
             unbiased. For the best image, give the raw prompts and their background.";
        counts.iter().any(|&count| count < 0.0).then(|| self.counts.says(text).to_string())
    }
}

//! Given sinograms.

use std::sync::Arc;

use super::sensitivity::{self, Sensitivity};
use super::uncorrected::Uncorrected;
use super::{DataSpec, Recording, corrections};
use crate::formats::{Dataset, FileOptions, FileRef, Layout, Source, shape_text};
use crate::geometry::{Geometry, ScannerSpec};
use crate::{Error, Result, edition, limits};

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
    normalisation: Option<Sinogram>,
    additive: Option<Sinogram>,
}

#[derive(Debug, Default)]
pub struct Arranged {
    pub prompts: Vec<f32>,
    pub background: Option<Vec<f32>>,
    /// One for each line, or one for each bin.
    pub factors: Vec<f32>,
    /// More background, which has yet to be attenuated as the trues are.
    pub additive: Option<Vec<f32>>,
    pub unit: &'static str,
    pub uncorrected: Uncorrected,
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
        self.fitted_as(recorded, |value| value)
    }

    fn fitted_as(&self, recorded: &Geometry, convert: impl Fn(f32) -> f32) -> Result<Dataset> {
        let shape = recorded.sinogram_shape();
        let mut dataset = self.shaped(shape[0] == 1 && shape[3] > 1)?;
        if dataset.shape[..3] != shape[..3] || ![1, shape[3]].contains(&dataset.shape[3]) {
            return Err(self.misfit(&dataset.shape, shape));
        }
        dataset.values.iter_mut().for_each(|value| *value = convert(*value));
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

    /// A line that counts nothing is marked by 0, or by a huge value.
    fn reciprocal(&self, recorded: &Geometry, warnings: &mut Vec<String>) -> Result<Vec<f32>> {
        let is_gap = |value: f32| value == 0.0 || f64::from(value) > limits::COUNTS;
        let mut dataset = self.fitted_as(recorded, |value| if is_gap(value) { 0.0 } else { 1.0 / value })?;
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

/// Either may lack the TOF axis.
fn product(a: Vec<f32>, b: &[f32]) -> Vec<f32> {
    if a.len() < b.len() {
        return product(b.to_vec(), &a);
    }
    let (repeats, mut product) = (a.len() / b.len(), a);
    for (line, factor) in product.chunks_mut(repeats).zip(b) {
        line.iter_mut().for_each(|value| *value *= factor);
    }
    product
}

impl Measured {
    pub fn load(source: &dyn Source, spec: &DataSpec) -> Result<Self> {
        let has_factors = spec.factors.is_some() || spec.normalisation.is_some() || spec.additive.is_some();
        let counts = match (&spec.prompts, &spec.blank, &spec.transmission) {
            (Some(_), None, None) => &spec.prompts,
            (None, Some(_), Some(_)) if !has_factors => &spec.transmission,
            _ => &None,
        };
        let refusal = || {
            Error::new(
                "data",
                "Give \"prompts\", or else \"blank\" and \"transmission\" without \"factors\", \
                 \"normalisation\" or \"additive\".",
            )
        };
        Ok(Self {
            spec: spec.clone(),
            counts: Sinogram::load(source, counts)?.ok_or_else(refusal)?,
            blank: Sinogram::load(source, &spec.blank)?,
            background: Sinogram::load(source, &spec.background)?,
            factors: Sinogram::load(source, &spec.factors)?,
            delayeds: Sinogram::load(source, &spec.delayeds)?,
            normalisation: Sinogram::load(source, &spec.normalisation)?,
            additive: Sinogram::load(source, &spec.additive)?,
        })
    }

    /// Completes `given` from the data's header and shape.
    pub fn recording(&self, given: &ScannerSpec) -> Result<Recording> {
        edition::require_full()?;
        let Dataset { shape, layout, .. } = self.counts.shaped(given.tof.flatten().is_some())?;
        let header = if let Layout::Sinogram(header) = layout { *header } else { ScannerSpec::default() };
        let sizes = ScannerSpec { views: Some(shape[1]), radial_bins: Some(shape[2]), ..header };
        let mut recording = Recording::new(&self.spec, given.or(&sizes), shape[0])?;
        recording.states_gaps = given.gap_every.is_some();
        let wanted = recording.geometry.sinogram_shape();
        if shape == wanted { Ok(recording) } else { Err(self.counts.misfit(&shape, wanted)) }
    }

    pub fn arrange(&self, recording: &Recording, geometry: &Geometry) -> Result<Arranged> {
        edition::require_full()?;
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
        let Sensitivity { factors: weights, is_normalised, notes } = match self.has_factors() {
            true => Sensitivity { factors: recorded.line_weights(), is_normalised: true, notes: Vec::new() },
            false => Sensitivity::of(blank.as_deref().unwrap_or(&counts), recorded, recording.states_gaps),
        };
        warnings.extend(notes.into_iter().map(|note| self.counts.says(note).to_string()));
        let uncorrected = self.uncorrected(&counts, is_normalised);
        let mut background = None;
        if let Some(given) = &self.background {
            background = Some(per_bin(given.not_negative(recorded, &mut warnings)?, bins));
        }
        if let Some(delayeds) = &self.delayeds {
            let delayeds = delayeds.not_negative(recorded, &mut warnings)?;
            background = add(background, corrections::smooth_delayeds(&delayeds, &weights, recorded));
        }
        let mut factors = self.factors(weights, &counts, recorded, &mut warnings)?;
        let mut additive = None;
        if let Some(given) = &self.additive {
            let given = per_bin(given.not_negative(recorded, &mut warnings)?, bins);
            additive = Some(recording.rebin(product(given, &factors)));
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
        let warnings = super::distinct(warnings);
        Ok(Arranged { prompts: counts, background, factors, additive, unit, uncorrected, warnings })
    }

    fn has_factors(&self) -> bool {
        self.factors.is_some() || self.normalisation.is_some()
    }

    /// The files' factors, with 0 in the scanner's gaps, or else the lines' own `weights`.
    fn factors(
        &self,
        weights: Vec<f32>,
        counts: &[f32],
        recorded: &Geometry,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f32>> {
        if !self.has_factors() {
            return Ok(weights);
        }
        let mut factors: Vec<f32> =
            weights.into_iter().map(|weight| f32::from(u8::from(weight > 0.0))).collect();
        if let Some(given) = &self.factors {
            factors = product(given.not_negative(recorded, warnings)?, &factors);
        }
        let Some(normalisation) = &self.normalisation else { return Ok(factors) };
        factors = product(normalisation.reciprocal(recorded, warnings)?, &factors);
        super::check_magnitude(&normalisation.options.file, &factors)?;
        if self.factors.is_none() && sensitivity::lack_ring_pairs(&factors, counts, recorded) {
            let ring_pairs: Vec<f32> = recorded.planes.iter().map(|plane| plane.ring_pairs as f32).collect();
            factors = product(factors, &ring_pairs);
            let note = "The counts show that it leaves out how many ring pairs each plane sums, so the factors \
                        were multiplied by those.";
            warnings.push(normalisation.says(note).to_string());
        }
        Ok(factors)
    }

    /// A file of factors or of background may hold several corrections, and is trusted to.
    fn uncorrected(&self, counts: &[f32], is_normalised: bool) -> Uncorrected {
        let has_background = self.background.is_some() || self.additive.is_some();
        let (is_emission, is_subtracted) = (self.blank.is_none(), counts.iter().any(|&count| count < 0.0));
        Uncorrected {
            attenuation: is_emission && self.factors.is_none(),
            scatter: !has_background,
            randoms: !has_background && self.delayeds.is_none() && !is_subtracted,
            normalisation: is_emission && !is_normalised,
        }
    }

    fn explain_negatives(&self, counts: &[f32]) -> Option<String> {
        let text = "Some bins are negative, so randoms or scatter have already been subtracted, and the data are \
             no longer Poisson counts. A constant was added to both them and the background, which keeps the image \
             unbiased. For the best image, give the raw prompts and their background.";
        counts.iter().any(|&count| count < 0.0).then(|| self.counts.says(text).to_string())
    }
}

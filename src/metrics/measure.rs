//! Measures a run's images against everything that is known of the answer.

use std::sync::Arc;

use super::optional::{Measure, mean_errors, mean_squared_error, regional_ssim};
use super::ssim::Similarity;
use crate::geometry::{Difference, Grid};
use crate::numeric::{distance, dot, peak, sum};
use crate::phantom::{Region, RegionRole};
use crate::solver::Truth;

/// One figure. It is not finite where it is undefined, as the contrast of a flat truth is.
pub struct Reading<'a> {
    pub metric: &'static str,
    pub region: Option<&'a str>,
    pub value: f64,
}

/// A run's images at one moment.
#[derive(Clone, Copy, Default)]
pub struct Sample<'a> {
    pub activity: &'a [f32],
    pub attenuation: Option<&'a [f32]>,
    pub converged: Option<&'a [f32]>,
    /// What the lesions add to the reconstruction, and to the truth.
    pub perturbation: Option<[&'a [f32]; 2]>,
}

pub struct Metrics {
    difference: Difference,
    truth: Truth,
    similarity: Option<Similarity>,
    regions: Arc<Vec<Region>>,
    measures: Vec<Measure>,
    /// Of the true activity, from its least to its greatest.
    range: f64,
}

fn norm(values: &[f32]) -> f64 {
    dot(values, values).sqrt()
}

fn mean(values: &[f32]) -> f64 {
    sum(values) / values.len() as f64
}

fn rms_distance(a: &[f32], b: &[f32]) -> f64 {
    distance(a, b) / (a.len() as f64).sqrt()
}

fn within(region: &Region, image: &[f32]) -> Vec<f32> {
    region.voxels.iter().map(|&voxel| image[voxel as usize]).collect()
}

/// M.
pub fn convergence(image: &[f32], converged: &[f32]) -> f64 {
    rms_distance(image, converged) / mean(converged)
}

impl Metrics {
    pub fn new(grid: &Grid, truth: Truth, regions: Arc<Vec<Region>>) -> Self {
        let similarity = truth.activity.as_ref().and_then(|truth| Similarity::new(grid, truth));
        let span = |truth: &[f32]| peak(truth) - truth.iter().copied().fold(f32::INFINITY, f32::min);
        let range = truth.activity.as_ref().map_or(0.0, |truth| span(truth).into());
        Self { difference: Difference::new(grid), truth, similarity, regions, measures: Vec::new(), range }
    }

    pub fn with(self, measures: &[Measure]) -> Self {
        Self { measures: measures.to_vec(), ..self }
    }

    pub fn wants(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    /// Samples with the same parts give the same figures in the same order.
    pub fn measure(&self, sample: Sample) -> Vec<Reading<'_>> {
        let whole =
            self.overall(sample).into_iter().map(|(metric, value)| Reading { metric, region: None, value });
        let background = self.regions.iter().find(|region| region.role == Some(RegionRole::Background));
        let levels = (background.zip(self.truth.activity.as_ref()))
            .map(|(region, truth)| [sample.activity, truth].map(|image| mean(&within(region, image))));
        let regional = self.regions.iter().flat_map(|region| {
            let figures = self.regional(sample, region, levels).into_iter();
            figures.map(|(metric, value)| Reading { metric, region: Some(&region.name), value })
        });
        let mut readings: Vec<Reading> = whole.chain(regional).collect();
        if self.wants(Measure::TotalRatio) {
            readings.push(Reading {
                metric: "total_ratio",
                region: None,
                value: self.total_ratio(&readings),
            });
        }
        readings
    }

    /// Tsai et al. (2015), eq. 7, over the hot and cold regions and the lesions.
    fn total_ratio(&self, readings: &[Reading]) -> f64 {
        let counted = |name: &str| {
            let is_spot =
                |role| matches!(role, Some(RegionRole::Hot | RegionRole::Cold | RegionRole::Lesion));
            self.regions.iter().any(|region| region.name == name && is_spot(region.role))
        };
        let ratios = readings
            .iter()
            .filter(|reading| reading.metric == "ratio" && reading.region.is_some_and(counted));
        // A region without true activity has no ratio.
        let squares = ratios.map(|ratio| ratio.value * ratio.value).filter(|square| square.is_finite());
        squares.reduce(|total, square| total + square).map_or(f64::NAN, f64::sqrt)
    }

    /// The mean of a penalty's weights κ in each region, if it is asked for.
    pub fn weights(&self, kappa: Option<&[f32]>) -> Vec<Reading<'_>> {
        let Some(kappa) = kappa.filter(|_| self.wants(Measure::Kappa)) else { return Vec::new() };
        let means = self.regions.iter().map(|region| Reading {
            metric: "kappa",
            region: Some(&region.name),
            value: mean(&within(region, kappa)),
        });
        means.collect()
    }

    fn overall(&self, sample: Sample) -> Vec<(&'static str, f64)> {
        let image = sample.activity;
        let mut figures = Vec::new();
        if let Some(truth) = &self.truth.activity {
            let error = distance(image, truth);
            figures.extend([("nrmse", error / norm(truth)), ("mse", error * error / image.len() as f64)]);
            figures.extend(self.similarity.as_ref().map(|similarity| ("ssim", similarity.of(image))));
            if self.wants(Measure::RegionalError) {
                figures.extend(mean_errors(image, truth));
            }
        }
        if let Some(converged) = sample.converged {
            figures.extend([
                ("m", convergence(image, converged)),
                ("nrmsd", distance(image, converged) / norm(converged)),
            ]);
        }
        figures.push(("tv", self.difference.total_variation(image)));
        if let Some((estimate, truth)) = sample.attenuation.zip(self.truth.attenuation.as_ref()) {
            figures.push(("attenuation_nrmse", distance(estimate, truth) / norm(truth)));
            figures.push(("attenuation_rmse", rms_distance(estimate, truth)));
        }
        figures
            .extend(sample.attenuation.map(|map| ("attenuation_tv", self.difference.total_variation(map))));
        figures
    }

    /// `background` holds the background region's mean in the image and in the truth.
    fn regional(
        &self,
        sample: Sample,
        region: &Region,
        background: Option<[f64; 2]>,
    ) -> Vec<(&'static str, f64)> {
        let values = within(region, sample.activity);
        let truth = self.truth.activity.as_ref().map(|truth| within(region, truth));
        let level = mean(&values);
        let variance = dot(&values, &values) / values.len() as f64 - level * level;
        let mut figures = vec![("mean", level), ("deviation", variance.max(0.0).sqrt())];
        if let Some(truth) = truth.as_ref().filter(|_| self.wants(Measure::RegionalSsim)) {
            figures.push(("ssim", regional_ssim(&values, truth, self.range)));
        }
        if let Some(truth) = truth.as_ref().filter(|_| self.wants(Measure::RegionalError)) {
            figures.extend(mean_errors(&values, truth));
            figures.push(("mse", mean_squared_error(&values, truth)));
        }
        let contrasted = region.role != Some(RegionRole::Background);
        if let Some(([ground, true_ground], truth)) = background.zip(truth.as_ref()).filter(|_| contrasted) {
            let (ratio, true_ratio) = (level / ground, mean(truth) / true_ground);
            let true_contrast = if (true_ratio - 1.0).abs() < 1e-3 { f64::NAN } else { true_ratio - 1.0 };
            figures.extend([("ratio", ratio / true_ratio), ("contrast", (ratio - 1.0) / true_contrast)]);
        }
        if let Some(converged) = sample.converged.map(|converged| within(region, converged)) {
            figures.push(("nrmsd", distance(&values, &converged) / norm(&converged)));
            figures.extend(
                truth.map(|truth| ("recovery", distance(&converged, &truth) / distance(&values, &truth))),
            );
        }
        if let Some(changes) = sample.perturbation.filter(|_| region.role == Some(RegionRole::Lesion)) {
            let [found, added] = changes.map(|change| within(region, change));
            let contrast = added.iter().fold(0.0, |greatest, change| change.abs().max(greatest));
            figures.push(("response", mean(&found).abs() / f64::from(contrast)));
        }
        let maps = sample.attenuation.zip(self.truth.attenuation.as_ref());
        if let Some((estimate, truth)) = maps.filter(|_| region.role == Some(RegionRole::Lung)) {
            figures
                .push(("attenuation_rmse", rms_distance(&within(region, estimate), &within(region, truth))));
        }
        figures
    }
}

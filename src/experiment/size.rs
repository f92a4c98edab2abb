//! How much memory and work an experiment takes, known before anything is allocated.

use super::checked::CheckedExperiment;
use super::config::RunConfig;
use super::report::Plan;
use crate::geometry::ScannerSpec;
use crate::optimize::{FEW_PAIRS, MOST_PAIRS};
use crate::solver::Estimate;
use crate::{Error, Result, limits};

const MIB: f64 = (1u64 << 20) as f64;
/// The projector's tables, the histories and the document.
const TABLES_BYTES: f64 = MIB / 8.0;

impl CheckedExperiment {
    /// In f64, since the product may overflow a browser's 32 bits.
    fn bins(&self) -> f64 {
        self.geometry.sinogram_shape().iter().map(|&side| side as f64).product()
    }

    pub fn memory_bytes(&self) -> f64 {
        // Prompts, background and factors, and the working sinogram that all runs share.
        let mut sinograms = if self.experiment.data.is_some() { 7 } else { 4 };
        // In 2-D the projector lays sinograms out again in its lanes, which a subset may leave half empty.
        sinograms += if self.geometry.planes.len() == 1 { 5 } else { 0 };
        let mut per_line = 0;
        let finer = self.acquisition().oversample.unwrap_or(1);
        let mut images = 14 + 11 * finer * finer + if self.finds_converged() { 48 } else { 0 };
        for config in &self.configs {
            let subsets = config.settings.optional("subsets").unwrap_or(32.0) as usize;
            let [own_sinograms, own_images] =
                config.demand.map_or((config.algorithm.memory)(subsets), |demand| demand.memory(subsets));
            let own_factors = config.algorithm.estimate != Estimate::Activity
                || config.spec.attenuation_correction == Some(false);
            let copies = copies(config);
            sinograms += copies * (own_sinograms - 1) + (copies - 1) + usize::from(own_factors);
            per_line += if config.algorithm.estimate == Estimate::Both { 2 * copies } else { 0 };
            let long_history =
                config.settings.optional("pairs").is_some_and(|pairs| pairs > FEW_PAIRS as f64);
            // A pair is two images in float64.
            images += copies * (own_images + if long_history { 4 * MOST_PAIRS } else { 0 });
        }
        let sinograms = sinograms as f64 + per_line as f64 / self.geometry.tof_bins() as f64;
        TABLES_BYTES + 4.0 * (self.bins() * sinograms + self.geometry.grid.len() as f64 * images as f64)
    }

    /// Voxel-line steps, roughly.
    pub fn work(&self) -> f64 {
        let ([_, rows, columns], tof_bins) = (self.geometry.grid.shape, self.geometry.tof_bins());
        let steps = rows.max(columns) as f64 * if tof_bins > 1 { 3.0 } else { 1.0 };
        let projection =
            self.bins() * (steps / tof_bins as f64 + 4.0) + 20.0 * self.geometry.grid.len() as f64;
        let projections = |config: &RunConfig| {
            let each = if config.algorithm.estimate == Estimate::Alignment { 100 } else { 3 };
            let iterations = config.spec.iterations.unwrap_or(config.algorithm.iterations);
            let sizes = [self.bins(), self.geometry.grid.len() as f64].map(|size| size / projection);
            let [setup, each] = config.demand.map_or([0.0, each as f64], |demand| {
                demand.projections(sizes, config.settings.count("subsets"))
            });
            copies(config) as f64 * (8.0 + setup + each * iterations as f64)
                + if self.finds_converged() { 200.0 } else { 0.0 }
        };
        let finer = self.acquisition().oversample.unwrap_or(1) as f64;
        projection * (3.0 * finer + self.configs.iter().map(projections).sum::<f64>())
    }

    pub(super) fn check_size(&self) -> Result<()> {
        let [planes, views, radial_bins, tof_bins] = self.geometry.sinogram_shape();
        let sinogram =
            format!("{planes} planes of {views} views, {radial_bins} radial bins and {tof_bins} TOF bins");
        let fewer_bins =
            "fewer views, radial bins or TOF bins, a larger span or a smaller max_ring_difference";
        if self.bins() > limits::BINS as f64 {
            return Err(Error::new(
                "scanner",
                format!("{sinogram} make over {} bins. Use {fewer_bins}.", limits::BINS),
            ));
        }
        let (subject, mend) = match self.bins() > 4.0 * self.geometry.grid.len() as f64 {
            true => ("scanner", format!("Its sinograms have {sinogram}: use {fewer_bins}, or fewer runs")),
            false => ("grid", "Use a coarser grid, less oversampling, or fewer subsets or runs".into()),
        };
        let has_program = self.configs.iter().any(|config| config.demand.is_some());
        let mend = if has_program { mend + ". Each of a program's variables takes memory too" } else { mend };
        check_memory(subject, self.memory_bytes(), &mend)
    }

    pub fn plan(&self) -> Plan {
        let scanner = &self.geometry.scanner;
        Plan {
            grid: self.geometry.grid,
            scanner: ScannerSpec { psf_fwhm_mm: Some(self.psf_fwhm_mm), ..scanner.spec() },
            sinogram_shape: self.geometry.sinogram_shape(),
            planes: self.geometry.planes.clone(),
            offsets_mm: (0..scanner.radial_bins).map(|bin| scanner.offset_mm(bin)).collect(),
            memory_bytes: self.memory_bytes(),
            work: self.work(),
        }
    }
}

fn copies(config: &RunConfig) -> usize {
    1 + usize::from(config.spec.perturbation == Some(true))
}

pub fn check_memory(subject: &str, bytes: f64, mend: &str) -> Result<()> {
    if bytes <= limits::MEMORY_BYTES as f64 {
        return Ok(());
    }
    let (needed, most) = (bytes / MIB, limits::MEMORY_BYTES as f64 / MIB);
    Err(Error::new(
        subject,
        format!("The experiment needs about {needed:.0} MiB of memory, and the limit is {most:.0}. {mend}."),
    ))
}

//! A scan of the phantom.

use super::checked::CheckedExperiment;
use super::object::Object;
use crate::acquisition::{Ct, Detection, Exposure, Model, Scan, add_poisson, expected_trues, thin};
use crate::geometry::Geometry;
use crate::numeric::peak;
use crate::projector::Backend;
use crate::random::Purpose;
use crate::solver::Truth;
use crate::{Error, Result, progress};

const COUNTS_PER_SLICE: f64 = 1e6;
/// A calibration beyond this would overflow float32 when it is squared.
const GREATEST_CALIBRATION: f64 = 1e16;

pub struct Simulation<'a> {
    pub checked: &'a CheckedExperiment,
    pub backend: &'a Backend,
    pub models: &'a [Model; 2],
    pub object: &'a Object<'a>,
    pub truth: &'a Truth,
}

impl Simulation<'_> {
    /// The expected trues before calibration. Leaving out the lesions takes only their activity.
    fn trues(&self, lesions: bool) -> Vec<f32> {
        let (geometry, finer) = (&self.checked.geometry, self.checked.acquisition().oversample.unwrap_or(1));
        let without = (!lesions).then(|| self.object.render(finer, false).activity);
        let scan = |[model, lines]: &[Model; 2], activity: &[f32], attenuation: &[f32]| {
            expected_trues(
                model,
                lines,
                &self.detection(1.0),
                without.as_deref().unwrap_or(activity),
                attenuation,
            )
        };
        let mut own = Geometry { grid: geometry.grid.refined(finer), ..geometry.clone() };
        own.scanner.projector = self.checked.acquisition().projector.unwrap_or(geometry.scanner.projector);
        let own_models = || Model::pair(self.backend, &own, self.checked.psf_fwhm_mm);
        if let (1, Some(activity), Some(attenuation)) = (finer, &self.truth.activity, &self.truth.attenuation)
        {
            let same = own.scanner.projector == geometry.scanner.projector;
            return scan(&if same { self.models.clone() } else { own_models() }, activity, attenuation);
        }
        let layers = self.object.render(finer, true);
        scan(&own_models(), &layers.activity, &layers.attenuation)
    }

    fn detection(&self, calibration: f64) -> Detection {
        let efficiency_spread = self.checked.acquisition().efficiency_spread.unwrap_or(0.0);
        // The same scanner in every noise realisation.
        Detection::Simulated { calibration, efficiency_spread, seed: 0 }
    }

    fn dose(&self) -> f64 {
        self.checked.acquisition().dose.unwrap_or(1.0)
    }

    /// Counts from the calibrated trues and the background, both at full dose.
    fn count(&self, mut trues: Vec<f32>, background: impl Iterator<Item = f32>) -> Vec<f32> {
        let seed = self.checked.seed();
        trues.iter_mut().zip(background).for_each(|(mean, background)| *mean += background);
        if self.checked.acquisition().noise == Some(false) {
            return scaled(trues, self.dose());
        }
        add_poisson(&mut trues, seed, Purpose::Counts);
        if self.dose() < 1.0 {
            thin(&mut trues, self.dose(), seed);
        }
        trues
    }

    /// The scan, and its calibration at full dose.
    pub fn scan(&self, ct: Ct) -> Result<(Scan, f64)> {
        let (spec, geometry) = (self.checked.acquisition(), &self.checked.geometry);
        let exposure = Exposure {
            counts: spec.counts.unwrap_or(COUNTS_PER_SLICE * geometry.grid.shape[0] as f64),
            true_to_background: spec.true_to_background,
            scatter_fraction: spec.scatter_fraction.unwrap_or(0.0),
        };
        progress::report("Simulating", 0, 3);
        let trues = self.trues(true);
        let calibration = exposure.calibration(&trues);
        if calibration > GREATEST_CALIBRATION || !peak(&trues).is_finite() {
            let problem = "Almost no photon from it reaches the detectors. Check that its attenuation is in 1/cm, \
                           and that its activity lies in the scanner.";
            return Err(Error::new("phantom", problem));
        }
        progress::report("Simulating", 1, 3);
        let trues = scaled(trues, calibration);
        let background = exposure.background(geometry, &trues);
        let prompts = self.count(trues, background.iter().copied());
        progress::report("Simulating", 2, 3);
        let (detection, background) =
            (self.detection(calibration * self.dose()), scaled(background, self.dose()));
        let scan = Scan::new(self.models.clone(), detection, background, ct, self.checked.seed());
        Ok((scan.with_prompts(prompts), calibration))
    }

    /// The same scan without the lesions' activity. Bins that miss them keep their very counts.
    pub fn without_lesions(&self, scan: &Scan, calibration: f64) -> Scan {
        let background = scan.background.iter().map(|&background| background / self.dose() as f32);
        scan.clone().with_prompts(self.count(scaled(self.trues(false), calibration), background))
    }
}

pub fn scaled(mut values: Vec<f32>, factor: f64) -> Vec<f32> {
    values.iter_mut().for_each(|value| *value *= factor as f32);
    values
}

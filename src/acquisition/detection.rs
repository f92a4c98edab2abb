//! The chance that a pair of photons which escapes is counted.

use std::sync::Arc;

use crate::geometry::{Geometry, Subset};
use crate::random::{Purpose, Random};

/// The factors m without attenuation.
#[derive(Clone)]
pub enum Detection {
    /// Rebuilt when needed, which saves a sinogram's worth of memory.
    Simulated { calibration: f64, efficiency_spread: f64, seed: u32 },
    /// One for each line or for each bin, times a dose.
    Given { factors: Arc<Vec<f32>>, dose: f64 },
}

impl Detection {
    /// One value for each bin, times the `survival` of its line where that is given.
    pub fn factors(&self, geometry: &Geometry, survival: Option<&[f32]>) -> Vec<f32> {
        let (own, scale) = match self {
            Self::Given { factors, dose } => (factors.to_vec(), *dose),
            &Self::Simulated { calibration, efficiency_spread, seed } => {
                (line_efficiencies(geometry, efficiency_spread, seed), calibration)
            }
        };
        let tof_bins = geometry.tof_bins();
        let mut factors = match own.len() == geometry.bins(Subset::ALL) {
            true => own,
            false => own.into_iter().flat_map(|factor| std::iter::repeat_n(factor, tof_bins)).collect(),
        };
        factors.iter_mut().for_each(|factor| *factor *= scale as f32);
        for (line, &survival) in factors.chunks_mut(tof_bins).zip(survival.unwrap_or_default()) {
            line.iter_mut().for_each(|factor| *factor *= survival);
        }
        factors
    }
}

/// Each line's weight times the efficiencies of its two detectors, which are uniform around 1.
fn line_efficiencies(geometry: &Geometry, spread: f64, seed: u32) -> Vec<f32> {
    let mut weights = geometry.line_weights();
    if spread == 0.0 {
        return weights;
    }
    let scanner = &geometry.scanner;
    let detectors = scanner.ring.as_ref().map_or(2 * scanner.views, |ring| ring.detectors);
    let efficiency = |detector| {
        let centred = 2.0 * Random::new(seed, Purpose::Efficiency, detector).uniform() - 1.0;
        (1.0 + spread * 3f64.sqrt() * centred) as f32
    };
    let efficiencies: Vec<f32> = (0..detectors).map(efficiency).collect();
    for (row, weights) in weights.chunks_mut(scanner.radial_bins).enumerate() {
        let ring_view = row % scanner.views * detectors / (2 * scanner.views);
        for (bin, weight) in weights.iter_mut().enumerate() {
            let [first, second] = scanner.detector_pair(detectors, ring_view, bin);
            *weight *= efficiencies[first] * efficiencies[second];
        }
    }
    weights
}

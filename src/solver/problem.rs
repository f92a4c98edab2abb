//! Φ(f) = deviance + βR(f) over f ≥ 0 in the field of view, and the parts of it that solvers share.

use std::cell::OnceCell;
use std::sync::Arc;

use super::likelihood::Likelihood;
use super::pilot::{Pilot, osem_pass, pilot_subsets};
use super::prior::{PenaltyChoice, Prior};
use super::{Algorithm, Estimate, arrays, misalignment, subsets};
use crate::acquisition::Scan;
use crate::geometry::{Grid, Subset};
use crate::numeric::{dot, elementwise, larger, peak, quotient, sum};
use crate::settings::Settings;
use crate::{Error, Result};

/// The object. Joint methods take their constraints from it; no other solver looks.
#[derive(Clone, Default)]
pub struct Truth {
    pub activity: Option<Arc<Vec<f32>>>,
    pub attenuation: Option<Arc<Vec<f32>>>,
}

pub struct Problem {
    pub scan: Scan,
    pub truth: Truth,
    pub likelihood: Likelihood,
    /// 1 for the voxels that are estimated, 0 for the others.
    pub support: Vec<f32>,
    pub penalty: Option<PenaltyChoice>,
    pub prior: Arc<Prior>,
    /// Caveats for the user.
    pub notes: Vec<String>,
    sensitivity: OnceCell<Vec<f32>>,
    level: OnceCell<f32>,
    pilot: OnceCell<Pilot>,
    kappa_squared: OnceCell<Vec<f32>>,
    least_squares_curvature: OnceCell<Vec<f32>>,
}

impl Problem {
    /// Unpenalised, with `factors` for m.
    pub fn new(scan: Scan, truth: Truth, factors: Arc<Vec<f32>>) -> Self {
        Self {
            likelihood: Likelihood::new(&scan, factors),
            support: scan.model.grid().field_of_view(),
            scan,
            truth,
            penalty: None,
            prior: Arc::default(),
            notes: Vec::new(),
            sensitivity: OnceCell::new(),
            level: OnceCell::new(),
            pilot: OnceCell::new(),
            kappa_squared: OnceCell::new(),
            least_squares_curvature: OnceCell::new(),
        }
    }

    /// Resolves a penalty's defaults against the data, for an algorithm with these `settings`.
    pub fn penalise(
        &mut self,
        choice: PenaltyChoice,
        algorithm: &Algorithm,
        settings: &Settings,
    ) -> Result<()> {
        if self.has_counts() {
            if algorithm.estimate == Estimate::Both {
                self.scale_pilot(self.total_activity(settings)?);
            }
            if algorithm.estimate == Estimate::Alignment {
                misalignment::suit_penalty(self, &choice);
            }
            self.prior = Arc::new(Prior::new(self, &choice, algorithm.fit));
        }
        self.penalty = Some(choice);
        Ok(())
    }

    /// N, for the methods that estimate the attenuation too.
    pub fn total_activity(&self, settings: &Settings) -> Result<f64> {
        let truth = self.truth.activity.as_ref().map_or(0.0, |activity| sum(activity));
        if settings.optional("total_activity").is_none() && truth <= 0.0 {
            let problem = "The data fix the activity only up to a factor, and there is no true activity to take it from. \
                           Give the sum over all voxels.";
            return Err(Error::new("total_activity", problem));
        }
        Ok(settings.number_or("total_activity", || truth))
    }

    /// The same factors and the very same penalty, for other data or another solver.
    pub fn with_scan(&self, scan: Scan) -> Self {
        let fresh = Self::new(scan, self.truth.clone(), self.likelihood.factors.clone());
        Self { penalty: self.penalty.clone(), prior: self.prior.clone(), ..fresh }
    }

    /// Without the attenuation, a pilot is too faint by an unknown factor; a known total mends that.
    fn scale_pilot(&mut self, total: f64) {
        let (scale, mut image) = ((total / sum(&self.pilot().image)) as f32, self.pilot().image.clone());
        image.iter_mut().for_each(|value| *value *= scale);
        self.kappa_squared =
            self.kappa_squared().iter().map(|k| k / scale / scale).collect::<Vec<_>>().into();
        self.pilot = Pilot::new(&self.likelihood, image).into();
    }

    pub fn grid(&self) -> &Grid {
        self.scan.model.grid()
    }

    pub fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.support.len()]
    }

    pub fn masked(&self, mut image: Vec<f32>) -> Vec<f32> {
        elementwise!((value in &mut image, &inside in &self.support) *value = if inside > 0.0 { *value } else { 0.0 });
        image
    }

    pub fn has_counts(&self) -> bool {
        self.scan.total_counts > 0.0 && peak(self.sensitivity()) > 0.0
    }

    /// s = Aᵀ1.
    pub fn sensitivity(&self) -> &[f32] {
        self.sensitivity.get_or_init(|| self.masked(self.likelihood.sensitivity(Subset::ALL)))
    }

    /// The value of the flat image for which Σḡ = Σg.
    pub fn level(&self) -> f32 {
        *self.level.get_or_init(|| (self.scan.trues() / dot(self.sensitivity(), &self.support)) as f32)
    }

    /// That flat image, in the voxels that some line sees.
    pub fn uniform(&self) -> Vec<f32> {
        let level = self.level();
        self.sensitivity().iter().map(|&seen| if seen > 0.0 { level } else { 0.0 }).collect()
    }

    pub fn pilot(&self) -> &Pilot {
        self.pilot.get_or_init(|| {
            Pilot::new(
                &self.likelihood,
                osem_pass(&self.likelihood, self.uniform(), pilot_subsets(&self.scan)),
            )
        })
    }

    /// The image that the `start` setting names.
    pub fn start(&self, settings: &Settings) -> Vec<f32> {
        if settings.choice("start") == "osem" { self.pilot().image.clone() } else { self.uniform() }
    }

    /// κ̂² at the pilot.
    pub fn kappa_squared(&self) -> &[f32] {
        self.kappa_squared.get_or_init(|| self.likelihood.kappa_squared(&self.pilot().image, &self.support))
    }

    /// The relative noise of a voxel, within the range that default strengths follow.
    pub fn noise(&self) -> f64 {
        let pilot = self.pilot();
        (pilot.mean_of(self.kappa_squared()).sqrt() * pilot.typical).recip().clamp(1e-3, 3.0)
    }

    /// AᵀA1.
    pub fn least_squares_curvature(&self) -> &[f32] {
        self.least_squares_curvature
            .get_or_init(|| self.masked(self.likelihood.curvature(&self.support, |_| 1.0)))
    }

    /// Aᵀ(A1/(g + 1)): the curvature near the solution, guessed from the counts alone. Beside bins of
    /// thousands of counts the 1 is too little, and empty bins would stall every voxel that they cross.
    pub fn precomputed_curvature(&self) -> Vec<f32> {
        let least = 0.1 * self.likelihood.mean_count;
        self.likelihood.curvature(&self.support, move |bin| larger(bin.count + 1.0, least).recip())
    }

    pub fn objective(&self, image: &[f32]) -> f64 {
        self.likelihood.value(image) + self.prior.value(image)
    }

    pub fn value_and_gradient(&self, image: &[f32]) -> (f64, Vec<f32>) {
        let (value, mut gradient) = self.likelihood.value_and_gradient(image);
        (value + self.prior.add_gradient(image, &mut gradient), gradient)
    }

    /// ∇Φ as a subset estimates it.
    pub fn subset_gradient(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        let mut gradient = self.likelihood.gradient(image, subset);
        let weight = subsets::weight(&self.scan, subset);
        gradient.iter_mut().for_each(|value| *value *= weight);
        self.prior.add_gradient(image, &mut gradient);
        gradient
    }

    /// Keeps a multiplicative method's voxels above zero, where they would stay, and clear of the
    /// subnormal numbers, which are slow.
    pub fn keep_positive(&self, image: &mut [f32]) {
        let least = 1e-10 * self.level();
        elementwise!((value in image, &seen in self.sensitivity()) {
            *value = if seen > 0.0 { larger(*value, least) } else { 0.0 }
        });
    }

    /// Those of [`arrays`] that follow from the image alone.
    pub fn array(&self, name: &str, image: &[f32]) -> Option<Vec<f32>> {
        let likelihood = &self.likelihood;
        let per_bin = |value: fn(f32, f32) -> f32| {
            let mut values = likelihood.model.project(image, Subset::ALL);
            likelihood.map(Subset::ALL, &mut values, move |p, bin| {
                value(bin.count, larger(bin.mean(p), bin.floor))
            });
            values.into_vec()
        };
        Some(match name {
            _ if name == arrays::RATIO.name => per_bin(quotient),
            _ if name == arrays::RESIDUAL.name => per_bin(|count, mean| mean - count),
            _ if name == arrays::SENSITIVITY.name => self.sensitivity().to_vec(),
            _ if name == arrays::CORRECTION.name => {
                let back = likelihood.aside(|| likelihood.back_ratio(image, Subset::ALL));
                back.into_iter().zip(self.sensitivity()).map(|(back, &seen)| quotient(back, seen)).collect()
            }
            _ if name == arrays::GRADIENT.name => {
                self.masked(likelihood.aside(|| self.subset_gradient(image, Subset::ALL)))
            }
            _ if name == arrays::PENALTY_GRADIENT.name => self.masked(self.prior.gradient(image)),
            _ if name == arrays::KAPPA.name => {
                let estimated = || self.kappa_squared().iter().map(|square| square.sqrt()).collect();
                self.masked(self.prior.kappa.clone().unwrap_or_else(estimated))
            }
            _ => return None,
        })
    }
}

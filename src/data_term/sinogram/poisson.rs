//! The Poisson sums that solvers ask for, from a sinogram on the processor.

use std::sync::Arc;

use super::SinogramTerm;
use crate::acquisition::Statistics;
use crate::data_term::{Bin, BinCurvature, DataTerm, Measurements};
use crate::edition;
use crate::geometry::Subset;
use crate::numeric::larger;
use crate::projector::TofAccuracy;

impl DataTerm for SinogramTerm {
    fn statistics(&self) -> Statistics {
        self.scan.statistics()
    }

    fn views_done(&self) -> u64 {
        self.model().views_done()
    }

    fn fresh(&self) -> Box<dyn DataTerm> {
        Box::new(self.duplicate())
    }

    fn sinogram(&self) -> Option<&SinogramTerm> {
        Some(self)
    }

    fn measurements(&self) -> Option<&dyn Measurements> {
        if edition::FULL { Some(self) } else { None }
    }

    fn value(&self, image: &[f32]) -> f64 {
        self.total(image, |mean, bin| bin.deviance_and_slope(mean).0)
    }

    fn value_and_gradient(&self, image: &[f32]) -> (f64, Vec<f32>) {
        let mut slopes = self.project(image, Subset::ALL);
        let value = self.map_sum(&mut slopes, |projection, bin| {
            let (value, slope) = bin.deviance_and_slope(bin.mean(projection));
            (value, bin.factor * slope)
        });
        (value, self.model().back(&slopes, Subset::ALL))
    }

    fn gradient(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        self.back(image, subset, |mean, bin| bin.deviance_and_slope(mean).1)
    }

    fn back_ratio(&self, image: &[f32], subset: Subset) -> Vec<f32> {
        self.back(image, subset, |mean, bin| bin.ratio(mean))
    }

    fn sensitivity(&self, subset: Subset) -> Vec<f32> {
        self.model().back(&self.select(&self.factors, subset), subset)
    }

    fn back_ratio_and_sensitivity(&self, image: &[f32], subset: Subset) -> [Vec<f32>; 2] {
        let (mut ratios, mut factors) = (self.project(image, subset), self.model().buffer(subset));
        self.map_pair(subset, [&mut ratios, &mut factors], |[projection, _], bin| {
            [bin.factor * bin.ratio(bin.mean(projection)), bin.factor]
        });
        self.model().back_pair([&ratios, &factors], subset, TofAccuracy::Exact)
    }

    fn kappa_squared(&self, image: &[f32], support: &[f32]) -> Vec<f32> {
        let least = self.curvature_floor();
        self.curvature_at(image, support, move |mean, bin| {
            bin.count / larger(mean, least) / larger(mean, least)
        })
    }

    fn prepare_surrogate(
        &mut self,
        curvature: BinCurvature,
        uniform: Option<&[f32]>,
    ) -> Option<&'static str> {
        self.uniform_projection = uniform.map(|u| self.model().project(u, Subset::ALL));
        (curvature == BinCurvature::Optimal && self.floor_background()).then_some(
            "The optimal curvature needs some background, so bins without any are given 0.1% of the mean count.",
        )
    }

    fn surrogate_sums(
        &self,
        image: &[f32],
        u: &[f32],
        subset: Subset,
        curvature: BinCurvature,
    ) -> [Vec<f32>; 2] {
        let least = self.curvature_floor();
        match curvature {
            BinCurvature::Optimal => {
                self.sums_with(image, u, subset, |mean, bin| bin.optimal_curvature(mean))
            }
            BinCurvature::Newton => {
                self.sums_with(image, u, subset, |mean, bin| bin.ratio(mean) / larger(mean, bin.floor))
            }
            // A bin with counts keeps its full curvature. With less, its steep slope would overshoot.
            BinCurvature::Expected => self.sums_with(image, u, subset, move |mean, bin| {
                larger(mean, if bin.count >= least { bin.floor } else { least }).recip()
            }),
        }
    }

    /// A subset's part of the remembered projection is rounded otherwise than a fresh projection of that
    /// subset, so using it up would change the next step.
    fn aside_with(&self, work: &mut dyn FnMut()) {
        let kept = self.remembered().take();
        work();
        *self.remembered() = kept;
    }
}

impl SinogramTerm {
    /// The optimal curvature is unbounded without background. True if a live bin was given some.
    fn floor_background(&mut self) -> bool {
        let least = 1e-3 * self.mean_count;
        let lacking = || self.background.iter().zip(self.factors.iter()).filter(|(n, _)| **n < least);
        let matters = lacking().any(|(_, &factor)| factor > 0.0);
        if lacking().next().is_some() {
            self.background = Arc::new(self.background.iter().map(|&n| larger(n, least)).collect());
        }
        matters
    }

    /// Aᵀ(1 − g/ḡ) and Aᵀ(c·Au), in one walk each way.
    fn sums_with(
        &self,
        image: &[f32],
        u: &[f32],
        subset: Subset,
        c: impl Fn(f32, Bin) -> f32 + Sync + Copy,
    ) -> [Vec<f32>; 2] {
        self.trace_bins("bin_curvature", image, move |projection, bin| c(bin.mean(projection), bin));
        let ([mut gradient, mut denominator], accuracy) = match &self.uniform_projection {
            Some(whole) => ([self.project(image, subset), self.select(whole, subset)], TofAccuracy::Exact),
            None => (self.project_pair([image, u], subset), TofAccuracy::Rough),
        };
        self.map_pair(subset, [&mut gradient, &mut denominator], move |[projection, of_u], bin| {
            let mean = bin.mean(projection);
            [bin.factor * (1.0 - bin.ratio(mean)), bin.factor * of_u * c(mean, bin) * bin.factor]
        });
        self.model().back_pair([&gradient, &denominator], subset, accuracy)
    }
}

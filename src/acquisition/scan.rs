//! A scan, simulated or given: its counts and everything known about their mean.

use std::sync::Arc;

use super::{Detection, Model, Statistics};
use crate::geometry::{Geometry, Subset};
use crate::numeric::sum;

/// What reconstructions are told of the object. It may be out of step with the PET.
#[derive(Clone, Default)]
pub struct Ct {
    pub attenuation: Option<Arc<Vec<f32>>>,
    pub anatomy: Option<Arc<Vec<f32>>>,
}

/// Its sinograms hold one value for each bin.
#[derive(Clone)]
pub struct Scan {
    /// T·G.
    pub model: Model,
    /// P, for attenuation.
    pub lines: Model,
    pub prompts: Arc<Vec<f32>>,
    /// g: the prompts, with 0 for those that are negative or that nothing could explain.
    pub counts: Arc<Vec<f32>>,
    pub background: Arc<Vec<f32>>,
    pub detection: Detection,
    /// m: `detection`, attenuated as the CT says.
    pub factors: Arc<Vec<f32>>,
    pub ct: Ct,
    /// Seeds the solvers that shuffle.
    pub seed: u32,
    pub total_prompts: f64,
    pub total_counts: f64,
    pub total_background: f64,
    /// Whether the prompts are whole numbers, so that their size tells their noise.
    pub counted: bool,
}

impl Scan {
    /// A scan that has recorded nothing yet.
    pub fn new(
        [model, lines]: [Model; 2],
        detection: Detection,
        background: Vec<f32>,
        ct: Ct,
        seed: u32,
    ) -> Self {
        let mut scan = Self {
            model,
            lines,
            prompts: Arc::default(),
            counts: Arc::default(),
            total_background: sum(&background),
            background: Arc::new(background),
            detection,
            factors: Arc::default(),
            ct,
            seed,
            total_prompts: 0.0,
            total_counts: 0.0,
            counted: true,
        };
        scan.factors = scan.factors_with(scan.ct.attenuation.as_deref().map(Vec::as_slice));
        scan
    }

    pub fn with_prompts(self, prompts: Vec<f32>) -> Self {
        let prompts = Arc::new(prompts);
        let counts = self.explicable(&prompts).map_or_else(|| prompts.clone(), Arc::new);
        let counted = prompts.iter().all(|&count| count == count as i32 as f32 || count > 1e7);
        Self { total_prompts: sum(&prompts), total_counts: sum(&counts), counted, prompts, counts, ..self }
    }

    /// The prompts without those that are negative, or lie in bins with no background that no voxel
    /// reaches. `None` if there are none such.
    fn explicable(&self, prompts: &[f32]) -> Option<Vec<f32>> {
        let doubtful =
            |(&count, &background): (&f32, &f32)| count < 0.0 || (count > 0.0 && background <= 0.0);
        prompts.iter().zip(&*self.background).any(doubtful).then_some(())?;
        let mut kept = self.model.project(&self.model.grid().field_of_view(), Subset::ALL);
        for ((length, &count), (n, m)) in
            kept.iter_mut().zip(prompts).zip(self.background.iter().zip(&*self.factors))
        {
            *length = if count > 0.0 && m * *length + n > 0.0 { count } else { 0.0 };
        }
        (*kept != *prompts).then(|| kept.into_vec())
    }

    /// m for another attenuation map, or for none.
    pub fn factors_with(&self, attenuation: Option<&[f32]>) -> Arc<Vec<f32>> {
        let survival = attenuation.map(|map| self.lines.survival(map));
        Arc::new(self.detection.factors(self.model.geometry(), survival.as_deref()))
    }

    pub fn statistics(&self) -> Statistics {
        let Geometry { grid, scanner, .. } = self.model.geometry();
        Statistics {
            grid: *grid,
            views: scanner.views,
            tof_bins: scanner.tof.map(|tof| tof.bins),
            counts: self.total_counts,
            background: self.total_background,
            counted: self.counted,
            seed: self.seed,
        }
    }
}

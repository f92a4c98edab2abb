//! Adds recorded planes into fewer.

use super::spec::{DataSpec, Rebin};
use crate::geometry::{Geometry, ScannerSpec};
use crate::{Error, Result};

pub struct Rebinning {
    /// For each recorded plane, the plane that it is added to.
    targets: Vec<Option<usize>>,
    pub planes: usize,
    /// The scanner of the result.
    pub scanner: ScannerSpec,
}

impl Rebinning {
    /// `scanner` is `recorded`'s, as the experiment and the header give it.
    pub fn new(spec: &DataSpec, recorded: &Geometry, mut scanner: ScannerSpec) -> Result<Self> {
        let mut targets: Vec<usize> = (0..recorded.planes.len()).collect();
        let ring = recorded.scanner.ring.as_ref().filter(|_| spec.rebin.is_some() || spec.plane.is_some());
        let widest = ring.and_then(|ring| ring.segments.as_flattened().iter().map(|d| d.abs()).max());
        if let Some((ring, widest @ 1..)) = ring.zip(widest) {
            let half_steps = |z_mm: f64| 2.0 * z_mm / ring.ring_spacing_mm + (ring.rings - 1) as f64;
            targets = recorded.planes.iter().map(|plane| half_steps(plane.z_mm).round() as usize).collect();
            scanner = with_segment(scanner, ring.rings, widest);
        }
        let planes = match ring.zip(widest) {
            _ if spec.rebin == Some(Rebin::Sum) => 1,
            Some((ring, 1..)) => 2 * ring.rings - 1,
            _ => targets.len(),
        };
        if let Some(plane) = spec.plane.filter(|&plane| plane >= planes) {
            let problem = format!("The data have no plane {plane}. Choose one from 0 to {}.", planes - 1);
            return Err(Error::new("data.plane", problem));
        }
        if spec.plane.is_none() && planes > 1 {
            return Ok(Self { targets: targets.into_iter().map(Some).collect(), planes, scanner });
        }
        let targets =
            targets.into_iter().map(|target| (planes == 1 || spec.plane == Some(target)).then_some(0));
        Ok(Self { targets: targets.collect(), planes: 1, scanner: with_segment(scanner, 1, 0) })
    }

    /// Counts, backgrounds and factors all add, since the mean of a sum is the sum of the means.
    pub fn apply(&self, values: Vec<f32>) -> Vec<f32> {
        if self.targets.iter().copied().eq((0..self.planes).map(Some)) {
            return values;
        }
        let len = values.len() / self.targets.len();
        let mut sums = vec![0.0; len * self.planes];
        for (plane, target) in values.chunks(len).zip(&self.targets) {
            let Some(target) = target else { continue };
            sums[target * len..].iter_mut().zip(plane).for_each(|(sum, value)| *sum += value);
        }
        sums
    }
}

/// One direct segment that merges every ring difference up to `widest`.
fn with_segment(scanner: ScannerSpec, rings: usize, widest: i32) -> ScannerSpec {
    let segments = Some(vec![[-widest, widest]]);
    ScannerSpec { rings: Some(rings), segments, span: None, max_ring_difference: None, ..scanner }
}

//! A scan from the user's sinograms, thinned and with lesions added as the experiment asks.

use std::sync::Arc;

use super::checked::CheckedExperiment;
use super::simulated::scaled;
use crate::acquisition::{Ct, Detection, Model, Scan, add_poisson, thin};
use crate::data_term::SinogramTerm;
use crate::geometry::Subset;
use crate::import::{Arranged, DataSpec, overlap};
use crate::numeric::sum;
use crate::phantom::{Phantom, RegionRole, Section, Shape, Tissue};
use crate::random::Purpose;
use crate::solver::{Setup, Truth};

pub fn scan(
    checked: &CheckedExperiment,
    data: &DataSpec,
    arranged: Arranged,
    models: &[Model; 2],
    ct: Ct,
) -> Scan {
    let (Arranged { mut prompts, background, factors, additive, .. }, dose) =
        (arranged, data.dose.unwrap_or(1.0));
    if dose < 1.0 {
        thin(&mut prompts, dose, checked.seed());
    }
    let factors = Arc::new(factors);
    let mut background = background.unwrap_or_else(|| vec![0.0; prompts.len()]);
    if let Some(additive) = additive {
        let survival = ct.attenuation.as_ref().map(|map| models[1].survival(map));
        let tof_bins = checked.geometry.tof_bins();
        for (bin, (sum, term)) in background.iter_mut().zip(additive).enumerate() {
            *sum += term * survival.as_ref().map_or(1.0, |survival| survival[bin / tof_bins]);
        }
    }
    let background = scaled(background, dose);
    Scan::new(models.clone(), Detection::Given { factors, dose }, background, ct, checked.seed())
        .with_prompts(prompts)
}

/// A warning if the attenuation map is not where the counts came from.
pub fn check_overlap(scan: &Scan, data: &DataSpec) -> Option<String> {
    let map = scan.ct.attenuation.as_ref().filter(|_| data.transmission.is_none())?;
    let (geometry, tof_bins) = (scan.lines.geometry(), scan.model.geometry().tof_bins());
    let integrals = scan.lines.project(map, overlap::views_to_judge(geometry));
    overlap::warning(geometry, &integrals, |line| {
        let bins = line * tof_bins..(line + 1) * tof_bins;
        sum(&scan.prompts[bins.clone()]) - sum(&scan.background[bins])
    })
}

/// The inserted shapes as regions to measure.
pub fn as_regions(shapes: &[Shape]) -> impl Iterator<Item = Shape> {
    shapes.iter().map(|shape| Shape {
        name: shape.name.clone().or(Some("inserted".into())),
        role: Some(RegionRole::Lesion),
        ..shape.clone()
    })
}

/// The activity of inserted shapes. One without an activity of its own has its tissue's, relative to
/// the typical activity of the data.
pub fn lesions(scan: &Scan, shapes: &[Shape]) -> Vec<f32> {
    let setup = Setup::new(Box::new(SinogramTerm::new(scan)), Ct::default(), Truth::default());
    let typical = || if setup.has_counts() { setup.pilot().typical } else { 1.0 };
    let absolute = |shape: &Shape| Shape {
        activity: shape
            .activity
            .or_else(|| Some(shape.tissue.unwrap_or(Tissue::Lesion).activity() * typical())),
        ..shape.clone()
    };
    let shapes: Vec<Shape> = shapes.iter().map(absolute).collect();
    let phantom = Phantom {
        preset: None,
        shapes: &shapes,
        section: Section::default(),
        lesions: true,
        activity_scale: 1.0,
        interior_radius_mm: None,
    };
    phantom.render(scan.model.grid(), None, None).activity
}

/// Adds the counts of more activity, with Poisson noise where the data are counts.
pub fn with_inserted(scan: &Scan, activity: &[f32]) -> Scan {
    let mut added = scan.model.project(activity, Subset::ALL).into_vec();
    added.iter_mut().zip(&*scan.factors).for_each(|(mean, factor)| *mean *= factor);
    if scan.counted {
        add_poisson(&mut added, scan.seed, Purpose::Insertion);
    }
    added.iter_mut().zip(&*scan.prompts).for_each(|(added, prompts)| *added += prompts);
    scan.clone().with_prompts(added)
}

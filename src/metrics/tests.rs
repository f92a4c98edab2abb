use std::sync::Arc;

use super::{Metrics, Sample};
use crate::geometry::Grid;
use crate::phantom::{Region, RegionRole};
use crate::solver::Truth;

fn figure(metrics: &Metrics, sample: Sample, metric: &str, region: Option<&str>) -> f64 {
    metrics
        .measure(sample)
        .iter()
        .find(|reading| (reading.metric, reading.region) == (metric, region))
        .unwrap()
        .value
}

#[test]
fn figures_match_their_definitions() {
    let region = |name: &str, role, voxels: [u32; 2]| Region {
        name: name.into(),
        role: Some(role),
        voxels: voxels.into(),
    };
    let regions =
        vec![region("ground", RegionRole::Background, [0, 1]), region("spot", RegionRole::Lesion, [2, 3])];
    let truth = Truth { activity: Some(Arc::new(vec![1.0, 1.0, 5.0, 5.0])), attenuation: None };
    let metrics = Metrics::new(&Grid::square(2, 1.0), truth, Arc::new(regions));
    let sample = Sample {
        activity: &[1.0, 1.0, 2.0, 4.0],
        converged: Some(&[1.0, 1.0, 4.0, 4.0]),
        perturbation: Some([&[0.0, 0.0, 1.0, 2.0], &[0.0, 0.0, 4.0, 4.0]]),
        attenuation: None,
    };
    let expected = [
        ("nrmse", None, (10.0f64 / 52.0).sqrt()),
        ("mse", None, 2.5),
        ("m", None, 1.0 / 2.5),
        ("tv", None, 1.0 + 3.0 + 2.0),
        ("deviation", Some("spot"), 1.0),
        ("ratio", Some("spot"), 0.6),
        ("contrast", Some("spot"), 0.5),
        ("nrmsd", Some("spot"), 2.0 / 32f64.sqrt()),
        ("recovery", Some("spot"), 0.2f64.sqrt()),
        ("response", Some("spot"), 0.375),
    ];
    for (metric, region, value) in expected {
        assert!((figure(&metrics, sample, metric, region) - value).abs() < 1e-6, "{metric}");
    }
}

#[test]
fn ssim_matches_scikit_image() {
    let truth: Vec<f32> = (0..400).map(|j| ((j / 20 * 3 + j % 20 * 2) % 11) as f32).collect();
    let image: Vec<f32> =
        truth.iter().enumerate().map(|(j, value)| 0.7 * value + (j * 7 % 5) as f32).collect();
    let metrics = Metrics::new(
        &Grid::square(20, 1.0),
        Truth { activity: Some(Arc::new(truth)), attenuation: None },
        Arc::default(),
    );
    // skimage.metrics.structural_similarity(truth, image, data_range=10)
    assert!(
        (figure(&metrics, Sample { activity: &image, ..Sample::default() }, "ssim", None) - 0.827_815).abs()
            < 1e-5
    );
}

//! Brings an image's values to what its role needs.

use crate::formats::{AttenuationUnit, Dataset};

pub const AIR_HU: f32 = -1000.0;

/// 511 keV attenuation in 1/cm from a CT at 120 kVp, by the bilinear rule of Carney et al.,
/// Med. Phys. 33:976 (2006): mixtures of air and water up to 47 HU, and of water and bone above.
fn attenuation_per_cm(hounsfield: f32) -> f32 {
    let density = (hounsfield - AIR_HU).max(0.0);
    if hounsfield <= 47.0 { 9.6e-5 * density } else { 5.1e-5 * density + 4.71e-2 }
}

/// Few formats say so, but only a CT reaches far below zero.
pub fn is_ct(image: &Dataset) -> bool {
    image.modality.as_deref() == Some("CT") && image.unit.is_some()
        || image.values.iter().any(|&value| value < AIR_HU / 2.0)
}

pub fn to_attenuation(image: &mut Dataset, unit: Option<AttenuationUnit>) {
    if unit.is_none() && image.unit.as_deref() != Some("HU") && is_ct(image) {
        image.warnings.push("It reaches below −500, so it was taken as a CT in Hounsfield units.".into());
    }
    match unit.unwrap_or(if is_ct(image) { AttenuationUnit::Hounsfield } else { AttenuationUnit::PerCm }) {
        AttenuationUnit::Hounsfield => image.values.iter_mut().for_each(|v| *v = attenuation_per_cm(*v)),
        AttenuationUnit::PerMm => image.values.iter_mut().for_each(|v| *v = (*v * 10.0).min(f32::MAX)),
        AttenuationUnit::PerCm => {}
    }
    image.zero_negatives();
    // Weighting values by themselves leaves air out.
    let sum = |term: fn(f64) -> f64| image.values.iter().map(|&value| term(value.into())).sum::<f64>();
    let typical = sum(|value| value * value) / sum(|value| value);
    let mend = match typical {
        ..0.02 => "If it is in 1/mm, set its \"unit\" to \"1/mm\".",
        0.5.. => "Check its \"unit\", or give it a \"scale\".",
        _ => return,
    };
    let found = format!("Its attenuation is typically {typical:.4} per cm, where water has 0.096.");
    image.warnings.push(format!("{found} {mend}"));
}

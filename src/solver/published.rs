//! Running a method as its paper has it: the settings that undo our departures, and a watch for the
//! divergence that some of those departures prevent.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::sensitivity::Sensitivity;
use super::{Setup, Stop};
use crate::numeric::dot;
use crate::settings::{Fixed, Setting};

type Values = &'static [(&'static str, Fixed)];

/// The settings with which a method runs as its paper has it.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Published {
    /// The paper, and the place in it.
    pub source: &'static str,
    /// Of the algorithm.
    #[serde(serialize_with = "as_object")]
    #[cfg_attr(feature = "schema", schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub settings: Values,
    /// Of the penalty, each where the run's penalty has it.
    #[serde(serialize_with = "as_object")]
    #[cfg_attr(feature = "schema", schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub penalty: Values,
    /// Further settings of the algorithm that follow the paper's misprints too. Empty where it has none.
    #[serde(serialize_with = "as_object")]
    #[cfg_attr(feature = "schema", schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub misprints: Values,
}

fn as_object<S: Serializer>(values: &Values, serializer: S) -> Result<S::Ok, S::Error> {
    values.iter().copied().collect::<BTreeMap<_, _>>().serialize(serializer)
}

impl Published {
    /// For a method whose only departures are its safeguards.
    pub const fn unguarded(source: &'static str) -> Self {
        Self { source, settings: &[NO_SAFEGUARDS], penalty: &[], misprints: &[] }
    }
}

pub const NO_SAFEGUARDS: (&str, Fixed) = ("safeguards", Fixed::Flag(false));
pub const WITH_MISPRINTS: (&str, Fixed) = ("misprints", Fixed::Flag(true));
/// ψ = x², as in thesis (2.15) and Kim (16).
pub const WHOLE_SQUARE: (&str, Fixed) = ("halved", Fixed::Flag(false));

/// The switch for the floors, limits and damping that we add to a method. `help` names them.
pub const fn safeguards(help: &'static str) -> Setting {
    Setting::flag("safeguards", "Safeguards", true, help)
}

/// The switch that follows a misprinted equation to the letter. `help` names it.
pub const fn misprints(help: &'static str) -> Setting {
    Setting::flag("misprints", "Keep the misprint", false, help)
}

/// Refuses an update whose image would give far more counts than were measured.
pub struct DivergenceWatch {
    sensitivity: Arc<Sensitivity>,
    most_counts: f64,
    cause: &'static str,
}

impl DivergenceWatch {
    /// An early step may overshoot severalfold and still recover.
    const GROWTH: f64 = 10.0;

    /// `cause` tells the user why this method diverges, and which setting prevents it.
    pub fn new(setup: &Setup, start: &[f32], cause: &'static str) -> Self {
        let sensitivity = setup.sensitivity().clone();
        let most_counts = Self::GROWTH * setup.statistics().counts.max(dot(&sensitivity.image, start));
        Self { sensitivity, most_counts, cause }
    }

    pub fn check(&self, image: &[f32]) -> Result<(), Stop> {
        let counts = image.iter().zip(&self.sensitivity.image).map(|(f, s)| f64::from(f.abs() * s));
        // NaN fails the comparison too.
        if counts.sum::<f64>() <= self.most_counts { Ok(()) } else { Err(Stop::Diverged(self.cause)) }
    }

    /// Replaces `image` by `next`, unless that has diverged.
    pub fn accept(&self, image: &mut Vec<f32>, next: Vec<f32>) -> Result<(), Stop> {
        self.check(&next)?;
        *image = next;
        Ok(())
    }
}

//! The standardised uptake value by body weight: SUV = concentration × weight / dose, with the dose
//! decayed to the time that the image's values refer to.

use super::elements::{Elements, Tag};
use super::slice::Slice;
use super::time::{DAY_S, Moment};
use crate::formats::Suv;

const SERIES_DATE: Tag = 0x0008_0021;
const SERIES_TIME: Tag = 0x0008_0031;
const WEIGHT: Tag = 0x0010_1030;
const INJECTION_TIME: Tag = 0x0018_1072;
const DOSE: Tag = 0x0018_1074;
const HALF_LIFE: Tag = 0x0018_1075;
const INJECTION_DATE_TIME: Tag = 0x0018_1078;
const FRAME_DURATION: Tag = 0x0018_1242;
const CORRECTED_TO_DATE_TIME: Tag = 0x0018_9701;
const IS_DECAY_CORRECTED: Tag = 0x0018_9758;
const RADIOPHARMACEUTICALS: Tag = 0x0054_0016;
const DECAY_CORRECTION: Tag = 0x0054_1102;

/// Classic PET files give the dose in Bq and others in MBq. A number below this can only be MBq.
const LEAST_DOSE_BQ: f64 = 1e4;
/// A dynamic scan may start this long before the injection.
const EARLY_START_S: f64 = 3600.0;
/// A longer wait comes of dates that anonymisation has shifted.
const MOST_HALF_LIVES: f64 = 10.0;

/// `None` unless the file states the weight, the dose and what decays it. `first_acquired` is the
/// whole series' start, and `slices` are those of the volume in hand.
pub fn of(top: &Elements, first_acquired: Option<Moment>, slices: &[Slice]) -> Option<Suv> {
    let drug = top.sequence(RADIOPHARMACEUTICALS).ok()?.into_iter().next()?;
    let positive = |place: &Elements, tag| place.decimal(tag).filter(|&value| value > 0.0);
    let (weight_kg, dose) = (positive(top, WEIGHT)?, positive(&drug, DOSE)?);
    let dose_bq = if dose < LEAST_DOSE_BQ { 1e6 * dose } else { dose };
    let (left, decay) = if top.text(DECAY_CORRECTION).as_deref() == Some("ADMIN") {
        (1.0, "The image is corrected for decay to the injection.".into())
    } else {
        let half_life_s = positive(&drug, HALF_LIFE)?;
        let injected = drug.text(INJECTION_DATE_TIME).and_then(|text| Moment::joined(&text));
        let injected = injected.or_else(|| Moment::new(None, &drug.text(INJECTION_TIME)?))?;
        let (moment, event) = reference(top, first_acquired, slices)?;
        let (wait_s, assumed) = wait_s(injected, moment, half_life_s);
        let (minutes, half_life) = (wait_s / 60.0, half_life_s / 60.0);
        let text = format!(
            "The dose is decayed by {minutes:.1} min, with a half-life of {half_life:.1} min, to {event}.{assumed}"
        );
        (libm::exp2(-wait_s / half_life_s), text)
    };
    let factor = 1000.0 * weight_kg / (dose_bq * left);
    let basis = format!(
        "SUV by body weight, for {weight_kg} kg at 1 g/ml and {:.1} MBq, all taken as injected. {decay}",
        dose_bq / 1e6
    );
    factor.is_normal().then_some(Suv { factor, basis })
}

/// The time that the image's values refer to, and its name.
fn reference(
    top: &Elements,
    first_acquired: Option<Moment>,
    slices: &[Slice],
) -> Option<(Moment, &'static str)> {
    let correction = top.text(DECAY_CORRECTION).or(top.text(IS_DECAY_CORRECTED));
    if matches!(correction.as_deref(), Some("NONE" | "NO")) {
        // No one factor serves bed positions that were acquired at different times.
        let start = slices[0].acquired.filter(|_| slices.iter().all(|s| s.acquired == slices[0].acquired))?;
        let seconds = start.seconds + top.decimal(FRAME_DURATION).unwrap_or(0.0) / 2000.0;
        return Some((
            Moment { seconds, ..start },
            "the middle of the frame, since the image is not corrected for decay",
        ));
    }
    if let Some(moment) = top.text(CORRECTED_TO_DATE_TIME).and_then(|text| Moment::joined(&text)) {
        return Some((moment, "the time that the image is corrected to"));
    }
    // Later processing may overwrite the series' time, which then follows the scan.
    let series = top.text(SERIES_TIME).and_then(|time| Moment::new(top.text(SERIES_DATE), &time));
    let start = series.into_iter().chain(first_acquired).reduce(|series, acquired| {
        let both_dated = series.day.is_some() == acquired.day.is_some();
        if both_dated {
            series.earlier(acquired)
        } else if series.seconds <= acquired.seconds {
            series
        } else {
            acquired
        }
    })?;
    let event = match correction {
        Some(_) => "the start of the scan",
        None => "the start of the scan, which the image is assumed to be corrected to",
    };
    Some((start, event))
}

/// The time since the injection, and what had to be assumed.
fn wait_s(injected: Moment, moment: Moment, half_life_s: f64) -> (f64, &'static str) {
    let by_dates = injected.day.and(moment.day).map(|_| moment.total_seconds() - injected.total_seconds());
    if let Some(wait_s) =
        by_dates.filter(|wait| (-EARLY_START_S..MOST_HALF_LIVES * half_life_s).contains(wait))
    {
        return (wait_s, "");
    }
    let by_clock = (moment.seconds - injected.seconds + EARLY_START_S).rem_euclid(DAY_S) - EARLY_START_S;
    (by_clock, " The injection has no usable date, and is assumed to be within a day of the scan.")
}

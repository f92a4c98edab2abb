//! What the estimators of activity and attenuation together share.

use super::{PenaltyChoice, Setup};
use crate::numeric::sum;
use crate::settings::{Setting, Settings};
use crate::{Error, Result};

pub const FAMILY: &str = "Joint estimation";

pub const TOTAL_ACTIVITY: Setting = Setting::number(
    "total_activity",
    "Total activity N",
    [1e-15, 1e20],
    "The sum over voxels, which TOF data alone leave open. It is the truth's by default.",
);

pub fn warn_of_cross_talk(setup: &mut Setup) {
    if !setup.statistics().has_tof() {
        let note = "Without TOF a line's counts cannot tell more activity from less attenuation, \
                    so each image takes on features of the other. This is cross-talk; switch TOF on to remove it.";
        setup.notes.push(note.into());
    }
}

/// N.
pub fn total_activity(setup: &Setup, settings: &Settings) -> Result<f64> {
    let truth = setup.truth.activity.as_ref().map_or(0.0, |activity| sum(activity));
    if settings.optional("total_activity").is_none() && truth <= 0.0 {
        let problem = "The data fix the activity only up to a factor, and there is no true activity to take it from. \
                       Give the sum over all voxels.";
        return Err(Error::new("total_activity", problem));
    }
    Ok(settings.number_or("total_activity", || truth))
}

/// Without the attenuation, the pilot is too faint by an unknown factor, and so would be the penalty's
/// scales. The known total mends that.
pub fn suit_penalty(setup: &mut Setup, _: &PenaltyChoice, settings: &Settings) -> Result<()> {
    setup.scale_pilot(total_activity(setup, settings)?);
    Ok(())
}

//! What the estimators of activity and attenuation together share.

use super::Problem;
use crate::settings::Setting;

pub const FAMILY: &str = "Joint estimation";

pub const TOTAL_ACTIVITY: Setting = Setting::number(
    "total_activity",
    "Total activity N",
    [1e-15, 1e20],
    "The sum over voxels, which TOF data alone leave open. It is the truth's by default.",
);

pub fn warn_of_cross_talk(problem: &mut Problem) {
    if problem.scan.model.geometry().tof_bins() == 1 {
        let note = "Without TOF a line's counts cannot tell more activity from less attenuation, \
                    so each image takes on features of the other. This is cross-talk; switch TOF on to remove it.";
        problem.notes.push(note.into());
    }
}

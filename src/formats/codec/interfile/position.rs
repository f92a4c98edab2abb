//! The patient's position in an Interfile header.

use super::header::{Header, Keys, key, own_key};
use crate::formats::codec::refusal::excerpt;
use crate::geometry::PatientPosition::{self, *};

const ORIENTATION: &str = "patient orientation";
const ROTATION: &str = "patient rotation";
/// No way of lying in a gantry gives the patient's own axes, so only our own key can state them.
const AXES: &str = "axes";

const STATED: [(PatientPosition, &str, &str, &str); 4] = [
    (Hfs, "hfs", "head_in", "supine"),
    (Hfp, "hfp", "head_in", "prone"),
    (Ffs, "ffs", "feet_in", "supine"),
    (Ffp, "ffp", "feet_in", "prone"),
];

pub fn parse(header: &Header, warnings: &mut Vec<String>) -> PatientPosition {
    let short = [ORIENTATION, "%patient orientation", "patient position"].map(|key| header.word(key));
    if let Some(&(position, ..)) = STATED.iter().find(|(_, name, ..)| short.iter().any(|word| word == name)) {
        return position;
    }
    let mut choice = |key: &str, usual: &str, other: &str| match header.word(key).as_str() {
        word if word.starts_with(usual) => Some(false),
        word if word.starts_with(other) => Some(true),
        "" | "unknown" => None,
        _ => {
            let value = excerpt(header.text(key).unwrap_or_default());
            warnings.push(format!(
                "\"{key} := {value}\" is not understood, so the patient's sides may be wrong."
            ));
            None
        }
    };
    let (feet_first, prone) = (choice(ORIENTATION, "head", "feet"), choice(ROTATION, "supine", "prone"));
    let position = match (feet_first, prone) {
        (None, None) if header.word(&own_key(AXES)) == "lps" => return Lps,
        (None, None | Some(false)) | (Some(false), None) => return Unknown,
        (Some(false), Some(false)) => Hfs,
        (None | Some(false), Some(true)) => Hfp,
        (Some(true), None | Some(false)) => Ffs,
        (Some(true), Some(true)) => Ffp,
    };
    for (known, key, assumed) in [(feet_first, ORIENTATION, "head first"), (prone, ROTATION, "supine")] {
        warnings
            .extend(known.is_none().then(|| format!("It has no usable \"{key}\", so {assumed} is assumed.")));
    }
    position
}

pub fn keys(position: Option<PatientPosition>) -> Keys {
    match STATED.iter().find(|(stated, ..)| Some(*stated) == position) {
        Some((.., orientation, rotation)) => vec![key(ORIENTATION, orientation), key(ROTATION, rotation)],
        None if position == Some(Lps) => vec![key(own_key(AXES), "LPS")],
        None => Vec::new(),
    }
}

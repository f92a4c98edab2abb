//! Warnings of keys that could change the values or the geometry, and that the reader did not apply.

use super::header::{Header, Line, plain};
use crate::formats::codec::refusal::excerpt;

/// Parts of the names of keys that do nothing when they are 1.
const FACTORS: &str = "scal slope factor multipl zoom calibrat quantif layers mashing";
/// Parts of the names of keys that do nothing when they are 0.
const OTHERS: &str = "intercept offset shift translat origin position orientation rotation direction angle \
    tilt oblique flip mirror revers order transform matrix spacing thickness separation \
    pixelsize voxelsize";
/// Keys with such a part that only describe how the data came about.
const HARMLESS: &str = "originatingsystem originalinstitution branchingfactor filter extentofrotation \
    directionofrotation startangle firstprojectionangle energy decaycorrection \
    scattercorrection axialdirection";
const MOST_NAMED: usize = 8;

fn could_matter(Line { key, value, .. }: &Line, timed: bool) -> bool {
    let (key, value) = (plain(key), plain(value));
    let has = |parts: &str| parts.split(' ').any(|part| key.contains(part));
    let is_all = |neutral: f64| {
        let is_neutral = |item: &str| item.parse() == Ok(neutral);
        is_neutral(&value.replace(',', "."))
            || value.trim_matches(['{', '}']).split([',', ';']).all(is_neutral)
    };
    let says_nothing =
        ["n", "no", "none", "false", "unknown", "transverse", "transaxial"].contains(&value.as_str());
    let is_idle_tof = !timed && has("tofmashing tofbinorder");
    if says_nothing || has(HARMLESS) || is_idle_tof {
        return false;
    }
    let is_factor = has(FACTORS) && !has("intercept offset");
    if is_factor { !is_all(1.0) } else { has(OTHERS) && !is_all(0.0) }
}

/// Call it once the header has been read. `timed` says whether the data have TOF bins.
pub fn warnings(header: &Header, timed: bool) -> Vec<String> {
    let warning = |(line, consulted): (&Line, bool)| {
        let (key, value) = (excerpt(&line.key), excerpt(&line.value));
        if consulted && line.varies {
            return Some(format!(
                "\"{key}\" is given several values. The last, {value}, is used throughout."
            ));
        }
        (!consulted && could_matter(line, timed))
            .then(|| format!("\"{key} := {value}\" is not applied. Check the values and the geometry."))
    };
    let mut warnings: Vec<String> = header.lines().filter_map(warning).collect();
    if warnings.len() > MOST_NAMED {
        let rest = warnings.drain(MOST_NAMED..).count();
        warnings.push(format!("The same goes for {rest} more of its keys."));
    }
    warnings
}

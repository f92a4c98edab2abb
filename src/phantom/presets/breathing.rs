//! The thorax's own motion, in closed form. It shares nothing with the solver's B-splines.

use super::View;
use super::thorax::DOME_MM;
use crate::phantom::solid::{Point, length, ramp};

const DIAPHRAGM_MM: f64 = 20.0;
const CHEST_WALL_MM: f64 = 10.0;
const FLANK_STRAIN: f64 = 0.03;
/// How much of its radius the cut through the liver's dome loses as the diaphragm sinks.
const DOME_STRAIN: f64 = 0.22;

/// The displacement in a full breath in: the diaphragm sinks and the chest swells, while the spine stays.
pub fn inspiration([x, y, z]: Point, view: View) -> Point {
    let in_chest = ramp(length([x / 140.0, y / 100.0]), 1.1, 0.5) * ramp(length([x, y - 66.0]), 20.0, 65.0);
    let sinking = DIAPHRAGM_MM * in_chest * ramp(z, 175.0, 20.0) * ramp(z, -175.0, -60.0);
    let (sideways, forwards) = (FLANK_STRAIN * x, CHEST_WALL_MM * ramp(y, 60.0, -110.0));
    // A slice cannot follow tissue that leaves it, so there the sinking dome narrows instead.
    let from_dome = [x - DOME_MM[0], y - DOME_MM[1]];
    let narrowing = if view == View::Transaxial {
        DOME_STRAIN * in_chest * ramp(length(from_dome), 110.0, 45.0)
    } else {
        0.0
    };
    [sideways - narrowing * from_dome[0], -forwards - narrowing * from_dome[1], -sinking]
}

//! The discs of Y.-J. Tsai's thesis (University College London, 2019).

use crate::phantom::RegionRole;
use crate::phantom::assembly::{Assembly, Membership, Paint};
use crate::phantom::solid::{Solid, polar};

const RADIUS_MM: f64 = 98.28;
/// Attenuation in 1/cm and anatomy in HU.
const WATER: [f64; 2] = [0.096, 0.0];
const SOFT_TISSUE: [f64; 2] = [0.099, 60.0];
const BONE: [f64; 2] = [0.172, 1400.0];

/// Section 3.5.1. The thesis does not say where the inserts lie.
pub fn four_inserts(assembly: &mut Assembly) {
    assembly.paint(&Solid::rod([0.0; 2], RADIUS_MM), [1.0, WATER[0], WATER[1]]).background(3.0);
    let inserts = [
        ("hot-soft", RegionRole::Hot, 2.0, SOFT_TISSUE, 225.0),
        ("hot-bone", RegionRole::Hot, 2.0, BONE, 45.0),
        ("cold-soft", RegionRole::Cold, 0.25, SOFT_TISSUE, 135.0),
        ("cold-bone", RegionRole::Cold, 0.25, BONE, 315.0),
    ];
    for (name, role, activity, [attenuation, anatomy], angle_deg) in inserts {
        let insert = Solid::rod(polar(55.0, angle_deg), 26.37);
        assembly.paint(&insert, [activity, attenuation, anatomy]).region(name, role, Membership::Clean(5.0));
    }
}

/// Section 4.4.1, which gives no size for the disc. Its region is the thesis's: the square of 9 × 9 voxels
/// round the lesion, corners included, so that even the true image recovers only π/4 of the contrast.
pub fn lesion(assembly: &mut Assembly, surroundings: f64) {
    const LESION_RADIUS_MM: f64 = 21.573 / 2.0;
    assembly.paint(&Solid::rod([0.0; 2], RADIUS_MM), [surroundings, BONE[0], BONE[1]]).background(10.0);
    assembly.paint(&Solid::rod([0.0; 2], LESION_RADIUS_MM), [3.0, WATER[0], WATER[1]]).lesion = true;
    let square = Solid::cuboid([0.0; 3], [LESION_RADIUS_MM, LESION_RADIUS_MM, f64::INFINITY]);
    assembly.paint(&square, Paint::NOTHING).region("lesion", RegionRole::Lesion, Membership::Centres);
}

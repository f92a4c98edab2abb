//! A chest at full inspiration, with the uptake of an FDG scan. The plane z = 0 cuts the liver's dome.

use super::View;
use crate::phantom::assembly::{Assembly, Material, Membership};
use crate::phantom::solid::{Point, Solid, from_multiple, length};
use crate::phantom::{RegionRole, Tissue};

pub const CORONAL_CENTRE_MM: f64 = 30.0;
/// x and y of the top of the liver.
pub const DOME_MM: [f64; 2] = [-66.0, -2.0];
/// The height of the lesions in the end planes of a 154 mm axial field.
const END_PLANE_MM: f64 = 66.0;

const MUSCLE: Material = Tissue::SoftTissue.material();
const FAT: Material = [0.5, 0.087, -100.0];
const BLOOD: Material = [1.7, 0.1, 140.0];
const MYOCARDIUM: Material = [4.0, 0.099, 70.0];
const LIVER: Material = [2.2, 0.1, 90.0];
const BONE: Material = Tissue::Bone.material();
const MARROW: Material = [1.9, 0.112, 280.0];

pub fn build(assembly: &mut Assembly, view: View) {
    let half_cage = Solid::ellipsoid([62.0, 2.0, -25.0], [76.0, 86.0, 200.0]);
    let cage = half_cage.blend(&half_cage.mapped(|[x, y, z]| [-x, y, z]), 40.0);
    let trunk = trunk(&cage, view);
    assembly.paint(&trunk.grown(9.0), FAT);
    assembly.paint(&trunk, MUSCLE).background(1.5);

    let right_dome = Solid::ellipsoid([DOME_MM[0], DOME_MM[1], -72.0], [86.0, 92.0, 88.0]);
    let left_dome = Solid::ellipsoid([62.0, 4.0, -98.0], [88.0, 96.0, 82.0]);
    let abdomen = right_dome.blend(&left_dome, 20.0).blend(&Solid::slab(-1e6, -90.0), 10.0);
    let lungs = cage.carve(&mediastinum(), 10.0).carve(&abdomen, 6.0);
    assembly.paint(&lungs, Tissue::Lung.material()).region("lungs", RegionRole::Lung, Membership::Whole);
    lung_vessels(assembly, &lungs);
    organs(assembly, &right_dome, &cage.within(&trunk.grown(-8.0)));
    heart(assembly);
    bones(assembly, &cage, &trunk);
    lesions(assembly);
}

/// The body beneath its fat.
fn trunk(cage: &Solid, view: View) -> Solid {
    let back = Solid::ellipsoid([56.0, 60.0, 30.0], [88.0, 54.0, 260.0]).mirrored();
    let chest = Solid::ellipsoid([0.0, -8.0, 0.0], [140.0, 96.0, 215.0]);
    let shoulders = Solid::tube([-112.0, 14.0, 140.0], [112.0, 14.0, 140.0], [40.0; 2]);
    let neck = Solid::tube([0.0, 14.0, 150.0], [0.0, 6.0, 300.0], [48.0; 2]);
    let trunk =
        cage.grown(17.0).blend(&back, 16.0).blend(&chest, 10.0).blend(&shoulders, 20.0).blend(&neck, 16.0);
    if view != View::Coronal {
        return trunk;
    }
    // A coronal section is scanned as if it were a slice, so it must end inside the field of view.
    trunk.carve(&Solid::ball([0.0, 0.0, CORONAL_CENTRE_MM], 186.0).outside(), 20.0)
}

/// What parts the lungs: the heart in its sac, the great vessels and the spine.
fn mediastinum() -> Solid {
    let sac = Solid::ellipsoid([0.0; 3], [62.0, 47.0, 52.0]).placed([30.0, -32.0, 10.0], -35.0);
    let septum = Solid::ellipsoid([5.0, 0.0, 0.0], [19.0, 130.0, f64::INFINITY]);
    let great_vessels = Solid::ellipsoid([4.0, -6.0, 80.0], [33.0, 46.0, 80.0]);
    let spine = Solid::ellipsoid([0.0, 74.0, 0.0], [27.0, 38.0, f64::INFINITY]);
    sac.blend(&septum, 12.0)
        .blend(&great_vessels, 12.0)
        .blend(&spine, 10.0)
        .blend(&Solid::rod([25.0, 36.0], 15.0), 8.0)
}

/// Trees that fan out from each hilum, forking twice.
fn lung_vessels(assembly: &mut Assembly, lungs: &Solid) {
    const TRUNKS: [Point; 7] = [
        [22.0, 30.0, -34.0],
        [42.0, 12.0, -32.0],
        [10.0, 42.0, -30.0],
        [34.0, -26.0, -22.0],
        [40.0, -8.0, -4.0],
        [26.0, 32.0, 14.0],
        [20.0, -6.0, 42.0],
    ];
    for side in [-1.0, 1.0] {
        for [x, y, z] in TRUNKS {
            let mut tree = Vec::new();
            branch(&mut tree, [side * 30.0, 8.0, 42.0], [side * x, y, z], 3.4, 2);
            let tree = Solid::ball([side * (30.0 + 1.1 * x), 8.0 + 1.1 * y, 42.0 + 1.1 * z], 62.0)
                .within(&Solid::union(tree))
                .within(lungs);
            assembly.paint(&tree, [1.4, 0.09, -20.0]);
        }
    }
}

fn branch(tree: &mut Vec<Solid>, from: Point, step: Point, radius: f64, forks: u32) {
    let to = [0, 1, 2].map(|axis| from[axis] + step[axis]);
    tree.push(Solid::tube(from, to, [radius, 0.72 * radius]));
    if forks > 0 {
        let [x, y, z] = step;
        let across = if forks.is_multiple_of(2) { [z, 0.0, -x] } else { [-y, x, 0.0] };
        for turn in [-0.3, 0.3] {
            let step = [0, 1, 2].map(|axis| 0.6 * step[axis] + turn * across[axis]);
            branch(tree, to, step, 0.72 * radius, forks - 1);
        }
    }
}

fn organs(assembly: &mut Assembly, right_dome: &Solid, cavity: &Solid) {
    let left_lobe = Solid::ellipsoid([0.0, -22.0, -66.0], [62.0, 44.0, 26.0]);
    let underside = Solid::ellipsoid([10.0, 20.0, -175.0], [190.0, 150.0, 92.0]);
    let liver =
        right_dome.grown(-2.0).blend(&left_lobe, 14.0).carve(&underside, 30.0).carve(&cavity.outside(), 8.0);
    let liver = liver.carve(&Solid::rod([4.0, 58.0], 36.0), 10.0);
    assembly.paint(&liver, LIVER).region("liver", None, Membership::Clean(2.0));
    let spleen = Solid::ellipsoid([0.0; 3], [20.0, 48.0, 38.0]).placed([106.0, 24.0, -78.0], 24.0);
    assembly.paint(&spleen.within(cavity), [1.9, 0.1, 80.0]);
    let stomach = Solid::tube([60.0, -8.0, -54.0], [48.0, -14.0, -92.0], [26.0, 21.0]);
    assembly.paint(&stomach, [1.8, 0.098, 60.0]);
    assembly.paint(&stomach.grown(-6.0), [0.3, 0.096, 5.0]);
    let trachea = Solid::tube([0.0, 4.0, 84.0], [0.0, -2.0, 196.0], [8.0; 2]);
    let bronchi = Solid::tube([0.0, 4.0, 84.0], [30.0, 4.0, 58.0], [6.5, 4.5]).mirrored();
    assembly.paint(&trachea.blend(&bronchi, 4.0), Tissue::Air.material());
}

fn heart(assembly: &mut Assembly) {
    // The heart's own x runs along its long axis, towards the apex.
    let chamber = |centre, radii| Solid::ellipsoid(centre, radii).placed([30.0, -32.0, 4.0], -35.0);
    let right_ventricle = chamber([4.0, -18.0, 0.0], [42.0, 24.0, 32.0]);
    assembly.paint(&right_ventricle, [2.6, MYOCARDIUM[1], MYOCARDIUM[2]]);
    assembly.paint(&right_ventricle.grown(-4.0), BLOOD);
    let left_ventricle = chamber([8.0, 11.0, 0.0], [47.0, 31.0, 33.0]);
    let base = chamber([-52.0, 11.0, 0.0], [30.0, 40.0, 40.0]);
    assembly.paint(&left_ventricle.carve(&base, 6.0), MYOCARDIUM).region(
        "myocardium",
        RegionRole::Hot,
        Membership::Clean(0.0),
    );
    let atria = chamber([-38.0, 8.0, 12.0], [18.0, 22.0, 28.0])
        .blend(&chamber([-32.0, -20.0, 4.0], [17.0, 16.0, 26.0]), 3.0);
    let pool = chamber([2.0, 11.0, 0.0], [42.0, 19.5, 21.5]);
    assembly.paint(&pool.blend(&atria, 6.0), BLOOD).region("blood-pool", None, Membership::Clean(1.0));
    let arch = [
        [2.0, -26.0, 36.0],
        [-6.0, -28.0, 84.0],
        [16.0, -8.0, 108.0],
        [24.0, 24.0, 104.0],
        [25.0, 36.0, 76.0],
        [25.0, 36.0, -400.0],
    ];
    let aorta = arch.windows(2).map(|ends| Solid::tube(ends[0], ends[1], [11.5; 2])).collect();
    assembly.paint(&Solid::union(aorta), BLOOD);
}

fn bones(assembly: &mut Assembly, cage: &Solid, trunk: &Solid) {
    const SPACING_MM: f64 = 26.0;
    let mut bone = |solid: &Solid| {
        assembly.paint(solid, BONE);
        assembly.paint(&solid.grown(-2.5), MARROW);
    };
    // Ribs wrap the cage and fall towards the front, where they end in cartilage.
    let cage = cage.clone();
    let ribs = Solid::new(move |[x, y, z]| {
        let across = from_multiple(z - 0.62 * y - 1.0, SPACING_MM);
        let past_end = (40.0 - x.abs()).max(-78.0 - y).max(0.0);
        let rib = length([cage.distance([x, y, z]) - 6.0, 0.72 * across, past_end]) - 4.6;
        rib.max(z - 165.0).max(-115.0 - z)
    });
    bone(&ribs.within(trunk));
    let body = Solid::ellipsoid([0.0, 58.0, 0.0], [19.0, 16.5, f64::INFINITY]);
    let arch = Solid::rod([0.0, 80.0], 13.0);
    let wings = Solid::tube([8.0, 84.0, 0.0], [27.0, 92.0, 0.0], [5.5, 4.5]).mirrored();
    let spike = Solid::tube([0.0, 90.0, 0.0], [0.0, 106.0, 0.0], [4.5, 3.5]);
    let vertebra =
        body.blend(&arch.blend(&wings, 3.0).blend(&spike, 3.0), 3.0).within(&Solid::slab(-10.5, 10.5));
    bone(&vertebra.mapped(|[x, y, z]| [x, y, from_multiple(z, SPACING_MM)]));
    bone(&Solid::ellipsoid([0.0, -94.0, 45.0], [18.0, 7.5, 90.0]));
    let blade = Solid::ellipsoid([0.0; 3], [34.0, 4.5, 85.0]).placed([104.0, 95.0, 62.0], -26.0);
    bone(&blade.mirrored().within(&trunk.grown(-1.0)));
    assembly.paint(&Solid::rod([0.0, 80.0], 7.0), [1.2, 0.097, 20.0]);
}

/// Each lesion in an end plane has the size, contrast and transaxial place of its twin in the central plane.
fn lesions(assembly: &mut Assembly) {
    let cyst = Solid::ball([-56.0, 21.0, -4.0], 12.5);
    assembly.paint(&cyst, [0.25, 0.096, 5.0]).region("cyst", RegionRole::Cold, Membership::Clean(0.0));
    for (suffix, height) in [("", 0.0), ("-end", END_PLANE_MM)] {
        let in_lung = Solid::ball([106.0, 2.0, height], 8.0);
        assembly.lesion(&format!("lung-lesion{suffix}"), &in_lung, [4.5, 0.096, 40.0]);
        let in_liver = Solid::ball([-84.0, -2.0, -height], 8.0);
        assembly.lesion(&format!("liver-lesion{suffix}"), &in_liver, [5.0, 0.098, 30.0]);
    }
    assembly.lesion("spine-lesion", &Solid::ball([-5.0, 56.0, 0.0], 7.0), [5.0, 0.102, 110.0]);
}

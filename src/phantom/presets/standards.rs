//! The field's standard test objects.

use crate::phantom::RegionRole;
use crate::phantom::assembly::{Assembly, Material, Membership, Paint};
use crate::phantom::solid::{Solid, length, polar};

const WATER: Material = [1.0, 0.096, 0.0];
const PLASTIC: Material = [0.0, 0.11, 120.0];
/// Hot and cold fillings carry a trace of contrast agent, so that anatomical priors can see them.
const HOT: Material = [4.0, 0.096, 150.0];
const COLD: Material = [0.0, 0.096, -100.0];

/// Triangles of rods, each two diameters from its neighbours, in warm water.
pub fn derenzo(assembly: &mut Assembly) {
    const RADIUS_MM: f64 = 104.0;
    assembly.paint(&Solid::rod([0.0; 2], RADIUS_MM), WATER).background(3.0);
    for (sector, diameter) in [14.0, 11.0, 9.0, 7.0, 5.5, 4.0].into_iter().enumerate() {
        let mut rods = Vec::new();
        for row in 0.. {
            let x = 12.0 + diameter * (1.0 + f64::from(row) * 3f64.sqrt());
            if length([x, f64::from(row) * diameter]) + diameter / 2.0 > RADIUS_MM - 4.0 {
                break;
            }
            rods.extend(
                (0..=row).map(|i| Solid::rod([x, f64::from(2 * i - row) * diameter], diameter / 2.0)),
            );
        }
        let wedge = Solid::new(|[x, y, _]| y.abs() * 0.75f64.sqrt() - x / 2.0);
        let rods = wedge.within(&Solid::union(rods)).placed([0.0; 3], 60.0 * sector as f64 - 90.0);
        assembly.paint(&rods, HOT).region(
            &format!("rods-{diameter}mm"),
            RegionRole::Hot,
            Membership::Clean(0.0),
        );
    }
}

/// After the image-quality phantom of NEMA NU 2, with the spheres' centres in the plane z = 0.
pub fn nema(assembly: &mut Assembly) {
    let outline = Solid::new(|[x, y, _]| match y - 35.0 {
        below if below > 0.0 => (length([(x.abs() - 70.0).max(0.0), below]) - 77.0).max(-77.0),
        above => (length([x, above]) - 147.0).max(above - 77.0),
    });
    let tank = outline.within(&Solid::slab(-110.0, 70.0));
    assembly.paint(&tank.grown(3.0), PLASTIC);
    assembly.paint(&tank, WATER).background(8.0);
    for (place, diameter) in [10.0, 13.0, 17.0, 22.0, 28.0, 37.0].into_iter().enumerate() {
        let [x, y] = polar(57.2, 60.0 * (place + 1) as f64);
        let (filling, role) = if diameter < 25.0 { (HOT, RegionRole::Hot) } else { (COLD, RegionRole::Cold) };
        let sphere = Solid::ball([x, y, 0.0], diameter / 2.0);
        assembly.paint(&sphere, filling).region(
            &format!("sphere-{diameter}mm"),
            role,
            Membership::Clean(0.0),
        );
    }
    let insert = Solid::rod([0.0; 2], 25.0).within(&tank);
    assembly.paint(&insert, [0.0, 0.029, -700.0]).region(
        "lung-insert",
        RegionRole::Cold,
        Membership::Clean(8.0),
    );
}

/// Shepp and Logan (1974) with the grey levels of Toft (1996), times 5 so that the brain has activity 1.
pub fn shepp_logan(assembly: &mut Assembly) {
    const UNIT_MM: f64 = 120.0;
    // The published table has y upwards.
    let ellipse = |[x, y, a, b, angle_deg]: [f64; 5]| {
        Solid::ellipsoid([0.0; 3], [a * UNIT_MM, b * UNIT_MM, f64::INFINITY])
            .placed([x * UNIT_MM, -y * UNIT_MM, 0.0], -angle_deg)
    };
    assembly.paint(&ellipse([0.0, 0.0, 0.69, 0.92, 0.0]), [5.0, 0.15, 1000.0]);
    assembly.paint(&ellipse([0.0, -0.0184, 0.6624, 0.874, 0.0]), [1.0, 0.096, 40.0]).background(3.0);
    let ventricles = [[0.22, 0.0, 0.11, 0.31, -18.0], [-0.22, 0.0, 0.16, 0.41, 18.0]];
    let ventricles = Solid::union(ventricles.map(ellipse).to_vec());
    assembly.paint(&ventricles, [0.0, 0.096, -40.0]).region(
        "ventricles",
        RegionRole::Cold,
        Membership::Clean(2.0),
    );
    let brighter = Paint::adding([0.5, 0.0, 40.0]);
    let large = ellipse([0.0, 0.35, 0.21, 0.25, 0.0]);
    assembly.paint(&large, brighter);
    let plateau = large.within(&ventricles.outside());
    assembly.paint(&plateau, Paint::NOTHING).region("hot", RegionRole::Hot, Membership::Clean(2.0));
    let small = [
        [0.0, 0.1, 0.046, 0.046, 0.0],
        [0.0, -0.1, 0.046, 0.046, 0.0],
        [-0.08, -0.605, 0.046, 0.023, 0.0],
        [0.0, -0.605, 0.023, 0.023, 0.0],
        [0.06, -0.605, 0.023, 0.046, 0.0],
    ];
    for spot in small {
        assembly.paint(&ellipse(spot), brighter);
    }
}

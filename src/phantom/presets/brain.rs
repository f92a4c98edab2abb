//! A head with the uptake of an FDG scan. The plane z = 0 passes through the deep nuclei.

use crate::phantom::RegionRole;
use crate::phantom::assembly::{Assembly, Material, Membership};
use crate::phantom::solid::{Point, Solid, difference, dot, from_multiple, length, polar, ramp};

/// The anatomy has more contrast between grey and white matter than a real CT, as an MR image would.
const GREY: Material = [4.0, 0.099, 100.0];
const WHITE: Material = [1.0, 0.098, 30.0];
const FLUID: Material = [0.1, 0.096, -40.0];
const CORTEX_MM: f64 = 3.6;
const HALF_CLEFT_MM: f64 = 0.5;

pub fn build(assembly: &mut Assembly) {
    let front = Solid::ellipsoid([0.0, -14.0, 2.0], [57.0, 68.0, 56.0]);
    let cerebrum = front.blend(&Solid::ellipsoid([0.0, 10.0, 0.0], [64.0, 72.0, 58.0]), 10.0);
    assembly.paint(&cerebrum.grown(13.0), [0.6, 0.093, -20.0]);
    assembly.paint(&cerebrum.grown(8.5), [0.2, 0.15, 1000.0]);
    assembly.paint(&cerebrum.grown(2.5), FLUID);

    // Gyri are what the clefts leave of the cerebrum, and the cortex is their skin.
    let clefts = sulci(&cerebrum).blend(&fissures(), 1.0);
    let brain = cerebrum.carve(&clefts, 3.0);
    assembly.paint(&brain, GREY).region("grey-matter", RegionRole::Hot, Membership::Clean(0.0));
    assembly.paint(&brain.grown(-CORTEX_MM), WHITE).region(
        "white-matter",
        RegionRole::Background,
        Membership::Clean(1.5),
    );

    let pair =
        |centre, radii, angle_deg| Solid::ellipsoid([0.0; 3], radii).placed(centre, angle_deg).mirrored();
    let thalami = pair([10.5, 12.0, 0.0], [8.5, 14.0, 11.0], -14.0);
    assembly.paint(&thalami, [3.8, GREY[1], 90.0]).region(
        "thalamus",
        RegionRole::Hot,
        Membership::Clean(0.0),
    );
    let caudate = pair([13.5, -20.0, 3.0], [5.5, 9.0, 12.0], 14.0);
    let putamen = pair([25.5, -5.0, 0.0], [5.2, 15.0, 12.0], -14.0);
    assembly.paint(&Solid::union(vec![caudate, putamen]), [4.5, GREY[1], GREY[2]]).region(
        "striatum",
        RegionRole::Hot,
        Membership::Clean(0.0),
    );
    assembly.paint(&ventricles(), FLUID).region("ventricles", RegionRole::Cold, Membership::Clean(0.0));
    assembly.lesion("lesion", &Solid::ball([-23.0, -41.0, 0.0], 5.5), [6.0, 0.1, 150.0]);
}

/// Walls between cones that fan out from the centre, bent and cut to varying depths by a few waves.
fn sulci(cerebrum: &Solid) -> Solid {
    const GYRI_A_SIDE: u32 = 52;
    const GOLDEN_ANGLE_DEG: f64 = 137.508;
    let axes: Vec<Point> = (0..GYRI_A_SIDE)
        .map(|gyrus| {
            let x = (f64::from(gyrus) + 0.5) / f64::from(GYRI_A_SIDE);
            let [y, z] = polar((1.0 - x * x).sqrt(), GOLDEN_ANGLE_DEG * f64::from(gyrus));
            [x, y, z]
        })
        .collect();
    let cerebrum = cerebrum.clone();
    Solid::new(move |[x, y, z]| {
        let wave = |mm: f64, period: f64| 2.0 * ramp(from_multiple(mm, period), period / 2.0, 0.0) - 1.0;
        let below_floor = -cerebrum.distance([x, y, z]) - 13.5 - 4.0 * wave(0.5 * x + y + 0.7 * z, 47.0);
        if below_floor > 8.0 {
            return below_floor - HALF_CLEFT_MM;
        }
        let bent = [x.abs() + 1.8 * wave(y + z, 29.0), 0.9 * y + 1.8 * wave(x - z + 4.0, 26.0), z + 0.1 * x];
        length([to_nearest_wall(&axes, bent), below_floor.max(0.0)]) - HALF_CLEFT_MM
    })
}

/// The distance to the plane halfway between the two unit `axes` that lie nearest.
fn to_nearest_wall(axes: &[Point], point: Point) -> f64 {
    let [mut first, mut second] = [(f64::NEG_INFINITY, &axes[0]); 2];
    for axis in axes {
        let candidate = (dot(*axis, point), axis);
        if candidate.0 > second.0 {
            (first, second) = if candidate.0 > first.0 { (candidate, first) } else { (first, candidate) };
        }
    }
    (first.0 - second.0) / length(difference(*first.1, *second.1))
}

/// The cleft between the hemispheres, which spares the corpus callosum, and those over the insulae.
fn fissures() -> Solid {
    let callosum = Solid::ellipsoid([0.0, -1.0, -6.0], [f64::INFINITY, 42.0, 36.0]);
    let midline = Solid::new(|[x, _, _]| x.abs() - 0.9).carve(&callosum, 1.0);
    let insula = Solid::tube([38.0, -16.0, 0.0], [41.0, 8.0, 0.0], [0.8; 2]);
    let opening = Solid::tube([39.0, -9.0, 0.0], [66.0, -16.0, 0.0], [0.8; 2]);
    let sylvian =
        Solid::union(vec![insula, opening]).mapped(|[x, y, z]| [x.abs(), y, (z.abs() - 10.0).max(0.0)]);
    midline.blend(&sylvian, 1.0)
}

fn ventricles() -> Solid {
    let course = [
        ([12.0, -33.0, 0.0], 2.4),
        ([4.5, -24.0, 1.0], 3.8),
        ([3.5, -12.0, 3.0], 3.2),
        ([8.0, 4.0, 19.0], 5.0),
        ([19.0, 30.0, 3.0], 5.6),
        ([21.0, 46.0, -1.0], 2.0),
    ];
    let mut tubes: Vec<Solid> =
        course.windows(2).map(|ends| Solid::tube(ends[0].0, ends[1].0, [ends[0].1, ends[1].1])).collect();
    tubes.push(Solid::ellipsoid([0.0, 6.0, -4.0], [1.8, 15.0, 11.0]));
    Solid::union(tubes).mirrored()
}

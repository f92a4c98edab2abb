//! A head with the uptake of an FDG scan. The plane z = 0 passes through the deep nuclei.

use crate::phantom::RegionRole;
use crate::phantom::model::{Fit, Material, Model};
use crate::phantom::solid::{Point, Solid, dot, from_multiple, length, polar, ramp};

/// The anatomy has more contrast between grey and white matter than a real CT, as an MR image would.
const GREY: Material = [4.0, 0.099, 100.0];
const WHITE: Material = [1.0, 0.098, 30.0];
const FLUID: Material = [0.1, 0.096, -40.0];
const CORTEX_MM: f64 = 3.6;

pub fn build(model: &mut Model) {
    let front = Solid::ellipsoid([0.0, -14.0, 2.0], [57.0, 68.0, 56.0]);
    let cerebrum = front.blend(&Solid::ellipsoid([0.0, 10.0, 0.0], [64.0, 72.0, 58.0]), 10.0);
    model.paint(&cerebrum.grown(13.0), [0.6, 0.093, -20.0]);
    model.paint(&cerebrum.grown(8.5), [0.2, 0.15, 1000.0]);
    model.paint(&cerebrum.grown(2.5), FLUID);

    // Gyri are what the clefts leave of the cerebrum, and the cortex is their skin.
    let clefts = sulci(&cerebrum).blend(&fissures(), 1.0);
    let brain = cerebrum.carve(&clefts, 3.0);
    model.paint(&brain, GREY).region("grey-matter", RegionRole::Hot, Fit::Clean(0.0));
    model.paint(&brain.grown(-CORTEX_MM), WHITE).region(
        "white-matter",
        RegionRole::Background,
        Fit::Clean(1.5),
    );

    let pair =
        |centre, radii, angle_deg| Solid::ellipsoid([0.0; 3], radii).placed(centre, angle_deg).mirrored();
    let thalami = pair([10.5, 12.0, 0.0], [8.5, 14.0, 11.0], -14.0);
    model.paint(&thalami, [3.8, GREY[1], 90.0]).region("thalamus", RegionRole::Hot, Fit::Clean(0.0));
    let caudate = pair([13.5, -20.0, 3.0], [5.5, 9.0, 12.0], 14.0);
    let putamen = pair([25.5, -5.0, 0.0], [5.2, 15.0, 12.0], -14.0);
    model.paint(&Solid::union(vec![caudate, putamen]), [4.5, GREY[1], GREY[2]]).region(
        "striatum",
        RegionRole::Hot,
        Fit::Clean(0.0),
    );
    model.paint(&ventricles(), FLUID).region("ventricles", RegionRole::Cold, Fit::Clean(0.0));
    model.lesion("lesion", &Solid::ball([-25.0, -40.0, 0.0], 6.0), [6.0, 0.1, 150.0]);
}

/// Sheets that run in from the surface along the zeros of a sum of waves, as winding as real sulci.
fn sulci(cerebrum: &Solid) -> Solid {
    const WAVES: u32 = 9;
    const WAVELENGTH_MM: f64 = 27.0;
    const GOLDEN_ANGLE_DEG: f64 = 137.508;
    let waves: Vec<(Point, f64)> = (0..WAVES)
        .map(|wave| {
            let z = (f64::from(wave) + 0.5) / f64::from(WAVES);
            let [x, y] = polar((1.0 - z * z).sqrt(), GOLDEN_ANGLE_DEG * f64::from(wave));
            ([x, y, z].map(|component| component / WAVELENGTH_MM), 0.37 * f64::from(wave * wave))
        })
        .collect();
    let cerebrum = cerebrum.clone();
    Solid::new(move |point| {
        let depth = -cerebrum.distance(point);
        let floor = depth - 15.0;
        if floor > 8.0 {
            return floor - 0.5;
        }
        // Drawing points most of the way out to the surface makes the sheets nearly radial.
        let outwards = 1.0 + 0.7 * depth / length(point);
        let cosine = |turns: f64| 2.0 * ramp(from_multiple(turns, 1.0), 0.5, 0.0) - 1.0;
        let height: f64 =
            waves.iter().map(|&(wave, phase)| cosine(outwards * dot(wave, point) + phase)).sum();
        length([1.7 * height, floor.max(0.0)]) - 0.5
    })
}

/// The cleft between the hemispheres, which spares the corpus callosum, and those over the insulae.
fn fissures() -> Solid {
    let callosum = Solid::ellipsoid([0.0, -1.0, -6.0], [f64::INFINITY, 42.0, 36.0]);
    let midline = Solid::new(|[x, _, _]| x.abs() - 0.9).carve(&callosum, 1.0);
    let insula = Solid::ellipsoid([0.0; 3], [1.0, 21.0, 16.0]).placed([40.0, -4.0, 0.0], -8.0);
    let opening = Solid::ellipsoid([0.0; 3], [16.0, 1.2, 10.0]).placed([53.0, -17.0, 0.0], -18.0);
    midline.blend(&insula.blend(&opening, 1.0).mirrored(), 1.0)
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

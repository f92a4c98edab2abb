//! The scanner in an Interfile header. Its lengths are in centimetres.

use std::f64::consts::PI;

use super::header::{Header, OWN_KEY, plain};
use super::projections::Storage;
use super::{Keys, key};
use crate::formats::codec::refusal::Parsed;
use crate::geometry::{ScannerSpec, Tof};

const MM_PER_PS: f64 = 0.149_896;

/// What STIR's scanner table supplies when a header gives only the system's name.
struct System {
    names: &'static [&'static str],
    rings: usize,
    detectors: usize,
    inner_radius_mm: f64,
    depth_mm: f64,
    ring_spacing_mm: f64,
    bin_mm: f64,
    gap_every: Option<usize>,
}

const fn system(
    names: &'static [&'static str],
    [rings, detectors]: [usize; 2],
    lengths_mm: [f64; 4],
) -> System {
    let [inner_radius_mm, depth_mm, ring_spacing_mm, bin_mm] = lengths_mm;
    System { names, rings, detectors, inner_radius_mm, depth_mm, ring_spacing_mm, bin_mm, gap_every: None }
}

const SYSTEMS: &[System] = &[
    system(&["PRT-1", "RPT"], [16, 384], [373.0, 7.0, 6.75, 3.1088]),
    system(&["ECAT 921", "ECAT EXACT", "EXACT"], [24, 384], [405.5, 7.0, 6.75, 3.375]),
    System {
        gap_every: Some(9),
        ..system(&["Siemens mMR", "mMR", "2008"], [64, 504], [328.0, 7.0, 4.0625, 2.08626])
    },
    system(&["GE Signa PET/MR"], [45, 448], [311.8, 8.5, 5.56, 2.01565]),
];

/// The planes of a segment: a ring spacing apart for one ring difference, and half that for several.
pub fn planes_in(rings: usize, [least, greatest]: [i32; 2]) -> i64 {
    let nearest = if least <= 0 && 0 <= greatest { 0 } else { least.abs().min(greatest.abs()) };
    let direct = rings as i64 - i64::from(nearest);
    if least == greatest { direct } else { 2 * direct - 1 }
}

/// STIR puts a mashed view at the mean angle of the views in it.
fn mashing_offset_deg(detectors: usize, views: usize) -> f64 {
    if !detectors.is_multiple_of(2 * views) {
        return 0.0;
    }
    ((detectors / (2 * views)) as f64 - 1.0) * 180.0 / detectors as f64
}

pub fn parse(header: &Header, storage: &Storage, warnings: &mut Vec<String>) -> Parsed<ScannerSpec> {
    let named = [header.word("originating system"), header.word("scanner type")];
    let system = SYSTEMS.iter().find(|system| system.names.iter().any(|name| named.contains(&plain(name))));
    let mm = |key: &str, usual: fn(&System) -> f64| -> Parsed<Option<f64>> {
        Ok(header.positive(&format!("{key} (cm)"))?.map(|cm| 10.0 * cm).or(system.map(usual)))
    };
    let own = |key: &str| format!("{OWN_KEY}{key}");
    let depth_mm = header.number("average depth of interaction (cm)")?.map(|cm| 10.0 * cm.max(0.0));
    let depth_mm = depth_mm.or(system.map(|system| system.depth_mm)).unwrap_or(0.0);
    let radius_mm =
        mm("inner ring diameter", |system| 2.0 * system.inner_radius_mm)?.map(|mm| mm / 2.0 + depth_mm);
    let detectors = header.count("number of detectors per ring")?.or(system.map(|system| system.detectors));
    let corrections = header.word("applied corrections");
    let arc_corrected = corrections.is_empty() || corrections.contains("arccorrect");
    let stated_mm = header.positive("effective central bin size (cm)")?.map(|cm| 10.0 * cm);
    let radial_mm = match radius_mm.zip(detectors) {
        Some((radius_mm, detectors)) if !arc_corrected => Some(radius_mm * libm::sin(PI / detectors as f64)),
        _ => stated_mm.or(mm("default bin size", |system| system.bin_mm)?),
    };
    let mashing_deg = detectors.map_or(0.0, |detectors| mashing_offset_deg(detectors, storage.views));
    let mut spec = ScannerSpec {
        views: Some(storage.views),
        radial_bins: Some(storage.bins),
        radial_mm,
        centre_bin: Some(header.number(&own("centre bin"))?.unwrap_or((storage.bins / 2) as f64)),
        first_view_deg: Some(header.number("view offset (degrees)")?.unwrap_or(0.0) + mashing_deg),
        tof: Some(tof(header, storage.tof.len())?),
        radius_mm,
        detectors,
        arc_corrected: Some(arc_corrected),
        rings: header.count("number of rings")?.or(system.map(|system| system.rings)),
        ring_spacing_mm: mm("distance between rings", |system| system.ring_spacing_mm)?,
        gap_every: header.count(&own("gap every"))?.or(system.and_then(|system| system.gap_every)),
        ..ScannerSpec::default()
    };
    set_segments(&mut spec, storage)?;
    let unknown = [
        ("radial_mm", radial_mm.is_none()),
        ("radius_mm", radius_mm.is_none() && (!arc_corrected || storage.segments.len() > 1)),
        ("ring_spacing_mm", spec.ring_spacing_mm.is_none() && spec.rings > Some(1)),
    ];
    let unknown = unknown.into_iter().filter(|&(_, unknown)| unknown);
    warnings.extend(
        unknown.map(|(field, _)| format!("The header does not give scanner.{field}. Set it yourself.")),
    );
    Ok(spec)
}

fn set_segments(spec: &mut ScannerSpec, storage: &Storage) -> Parsed<()> {
    let first = &storage.segments[0];
    let merged = first.differences[0] != first.differences[1];
    let rings = *spec.rings.get_or_insert(if merged { first.planes.div_ceil(2) } else { first.planes });
    spec.segments = Some(storage.segments.iter().map(|segment| segment.differences).collect());
    let misfit = storage
        .segments
        .iter()
        .find(|segment| planes_in(rings, segment.differences) != segment.planes as i64);
    let Some(misfit) = misfit else { return Ok(()) };
    let ([least, greatest], planes) = (misfit.differences, misfit.planes);
    if storage.segments.len() > 1 || least + greatest != 0 {
        return Err(format!(
            "The segment of ring differences {least} to {greatest} has {planes} planes, but {rings} rings give it \
             {}. Correct \"number of rings\" or the segments' lists.",
            planes_in(rings, misfit.differences)
        )
        .into());
    }
    // Some direct planes cut from a longer scanner are a scanner of that many rings.
    spec.ring_spacing_mm = spec.ring_spacing_mm.map(|mm| if merged { mm / 2.0 } else { mm });
    (spec.rings, spec.segments) = (Some(planes), Some(vec![[0, 0]]));
    Ok(())
}

fn tof(header: &Header, bins: usize) -> Parsed<Option<Tof>> {
    if bins == 1 {
        return Ok(None);
    }
    // STIR renamed these keys in its version 6.
    let either =
        |new: &str, old: &str| -> Parsed<Option<f64>> { Ok(header.positive(new)?.or(header.positive(old)?)) };
    let needed = |new: &str, old: &str| either(new, old)?.ok_or_else(|| header.wrong(new, "a time in ps"));
    let unmashed = either("maximum number of (unmashed) TOF time bins", "number of TOF time bins")?;
    let mashing = either("TOF mashing factor", "%TOF mashing factor")?;
    let mashing =
        mashing.or(unmashed.map(|unmashed| (unmashed / bins as f64).floor().max(1.0))).unwrap_or(1.0);
    let bin_mm =
        mashing * needed("size of unmashed TOF time bins (ps)", "size of timing bin (ps)")? * MM_PER_PS;
    Ok(Some(Tof { bins, bin_mm, fwhm_ps: needed("TOF timing resolution (ps)", "timing resolution (ps)")? }))
}

pub fn keys(spec: &ScannerSpec, views: usize, bins: usize, warnings: &mut Vec<String>) -> Keys {
    // STIR needs a ring. For evenly spaced, direct lines any ring that holds them will do.
    let (radial_mm, detectors) = (spec.radial_mm.unwrap_or(1.0), spec.detectors.unwrap_or(2 * views.max(2)));
    let radius_mm = spec.radius_mm.unwrap_or(radial_mm * (bins + 1) as f64);
    let offset_deg = spec.first_view_deg.unwrap_or(0.0) - mashing_offset_deg(detectors, views);
    let tof = spec.tof.flatten().filter(|tof| tof.bins > 1);
    let corrections = if spec.arc_corrected == Some(false) { "{None}" } else { "{arc correction}" };
    let mut keys = vec![key("applied corrections", corrections)];
    keys.extend(tof.map(|_| key("TOF mashing factor", 1)));
    keys.extend([
        key("Scanner parameters", ""),
        key("Scanner type", "unknown"),
        key("Number of rings", spec.rings.unwrap_or(1)),
        key("Number of detectors per ring", detectors),
        key("Inner ring diameter (cm)", radius_mm / 5.0),
        key("Average depth of interaction (cm)", 0),
        key("Distance between rings (cm)", spec.ring_spacing_mm.unwrap_or(radial_mm) / 10.0),
        key("Default bin size (cm)", radial_mm / 10.0),
        key("View offset (degrees)", offset_deg),
        key("Maximum number of non-arc-corrected bins", bins),
        key("Default number of arc-corrected bins", bins),
    ]);
    if let Some(tof) = tof {
        keys.extend([
            key("Maximum number of (unmashed) TOF time bins", tof.bins),
            key("Size of unmashed TOF time bins (ps)", tof.bin_mm / MM_PER_PS),
            key("TOF timing resolution (ps)", tof.fwhm_ps),
        ]);
    }
    keys.extend([
        key("End scanner parameters", ""),
        key("effective central bin size (cm)", radial_mm / 10.0),
    ]);
    keys.extend(spec.gap_every.map(|every| key(format!("{OWN_KEY}gap every"), every)));
    if let Some(centre) = spec.centre_bin.filter(|&centre| centre != (bins / 2) as f64) {
        keys.push(key(format!("{OWN_KEY}centre bin"), centre));
        warnings.push(format!(
            "The axis crosses radial bin {centre}, which the header notes in a comment. STIR will assume bin {}.",
            bins / 2
        ));
    }
    keys
}

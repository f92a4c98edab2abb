//! DICOM slices, series and multi-frame files.
//!
//! Images need some thirty tags. A full toolkit would bring its dictionary into the page, and
//! allocates whatever length an element claims before reading it.

mod elements;
mod pixels;
mod slice;

use std::borrow::Cow;
use std::collections::BTreeMap;

use self::elements::Body;
pub use self::elements::{has_signature, starts_like_elements};
use self::pixels::Pixels;
use self::slice::{Series, Slice};
use super::refusal::{Parsed, Refusal, check_frame, choose, damaged, excerpt};
use super::{Store, binary};
use crate::formats::placement::{cross, dot};
use crate::formats::{Dataset, FileOptions, Frame, Layout, Placement, Vector};

const AXIAL: [Vector; 2] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// Slices nearer than this share a position.
const SAME_PLACE_MM: f64 = 1e-3;

pub fn read_file(bytes: &[u8], options: &FileOptions) -> Parsed<Dataset> {
    let (series, slices) = slice::describe(bytes, 0)?.ok_or(
        "This DICOM file holds no image: it is a directory or a report, or is truncated. Open the series' folder.",
    )?;
    assemble(series, slices, options, |_| Ok(bytes.into()), |_, refusal| refusal)
}

pub fn read_folder(store: &dyn Store, names: &[String], options: &FileOptions) -> Parsed<Dataset> {
    let blame =
        |file: usize, refusal: Refusal| refusal.inside(names[file].rsplit('/').next().unwrap_or_default());
    let mut found = BTreeMap::<Series, Vec<Slice>>::new();
    for (file, name) in names.iter().enumerate() {
        let bytes = store.read(name).map_err(|refusal| blame(file, refusal))?;
        if has_signature(&bytes) || starts_like_elements(&bytes) {
            let described = slice::describe(&bytes, file).map_err(|refusal| blame(file, refusal))?;
            described
                .into_iter()
                .for_each(|(series, slices)| found.entry(series).or_default().extend(slices));
        }
    }
    let mut found: Vec<_> = found.into_iter().collect();
    if found.is_empty() {
        return Err("This folder holds no DICOM images. Name one file in it instead.".into());
    }
    let (series, slices) = found.swap_remove(choose(&listing(&found), options.variable.as_deref())?);
    assemble(series, slices, options, |file| store.read(&names[file]), blame)
}

/// Each series' name and shape. The name is its modality, then as much more as tells it apart.
fn listing(found: &[(Series, Vec<Slice>)]) -> Vec<(String, Vec<usize>)> {
    let mut list: Vec<(String, Vec<usize>)> = Vec::new();
    for (series, slices) in found {
        let mut name = excerpt(series.modality.as_deref().unwrap_or("series"));
        let alone = found.iter().filter(|(other, _)| other.modality == series.modality).count() == 1;
        if let Some(description) = series.description.as_ref().filter(|_| !alone) {
            name = excerpt(&format!("{name} {description}")).chars().take(34).collect();
        }
        if list.iter().any(|(other, _)| *other == name) {
            name = format!("{name} {}", list.len() + 1);
        }
        list.push((name, vec![slices.len(), series.shape[0], series.shape[1]]));
    }
    list
}

fn assemble<'a>(
    series: Series,
    slices: Vec<Slice>,
    options: &FileOptions,
    bytes_of: impl Fn(usize) -> Parsed<Cow<'a, [u8]>>,
    blame: impl Fn(usize, Refusal) -> Refusal,
) -> Parsed<Dataset> {
    let (slices, frames) = one_volume(slices, options.frame.unwrap_or(0))?;
    let shape = vec![slices.len(), series.shape[0], series.shape[1]];
    let count = binary::count(&shape)? / slices.len();
    let layout = placement(&slices)?.map_or(Layout::Bare, Layout::Image);
    let mut values = Vec::new();
    for run in slices.chunk_by(|a, b| a.file == b.file) {
        let mut decode = || {
            let bytes = bytes_of(run[0].file)?;
            let body = Body::of(&bytes)?;
            let pixels = Pixels::of(&body.elements()?, &body.syntax)?;
            run.iter().try_for_each(|slice| pixels.decode(slice.frame, count, slice.rescale, &mut values))
        };
        decode().map_err(|refusal| blame(run[0].file, refusal))?;
    }
    let shape = if layout == Layout::Bare && slices.len() == 1 { series.shape.to_vec() } else { shape };
    let Series { modality, unit, .. } = series;
    let frames = (frames > 1).then_some(frames);
    Ok(Dataset { layout, modality, unit, frames, ..Dataset::bare("DICOM", shape, values) })
}

/// Along the row direction crossed with the column direction. Our `[z, y, x]` order mirrors the product.
fn normal(slice: &Slice) -> Vector {
    let [down, along] = slice.directions.unwrap_or(AXIAL);
    cross(down, along)
}

/// One frame's slices in their order along the normal, and the number of frames.
fn one_volume(mut slices: Vec<Slice>, frame: usize) -> Parsed<(Vec<Slice>, usize)> {
    let by_time = |a: &Slice, b: &Slice| a.time.partial_cmp(&b.time).unwrap_or(std::cmp::Ordering::Equal);
    let normal = normal(&slices[0]);
    if slices.iter().any(|slice| dot(self::normal(slice), normal) < 0.999 * dot(normal, normal)) {
        return Err("Its slices are not parallel. Put one stack of slices in a folder of its own.".into());
    }
    if slices.iter().any(|slice| slice.position.is_none()) {
        slices.sort_by(|a, b| a.time[2].total_cmp(&b.time[2]));
        return Ok((slices, 1));
    }
    let height = |slice: &Slice| dot(slice.position.unwrap_or_default(), normal);
    slices.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let places: Vec<_> = slices.chunk_by_mut(|a, b| height(b) - height(a) < SAME_PLACE_MM).collect();
    let frames = places[0].len();
    if places.iter().any(|place| place.len() != frames) {
        return Err("Some slice positions occur more often than others. Remove the duplicate files, or add \
                    the missing ones."
            .into());
    }
    check_frame(frame, frames)?;
    let pick = |place: &mut [Slice]| {
        place.sort_by(by_time);
        place[frame].clone()
    };
    Ok((places.into_iter().map(pick).collect(), frames))
}

fn placement(slices: &[Slice]) -> Parsed<Option<Placement>> {
    let first = &slices[0];
    let Some([row_mm, column_mm]) = first.pixel_mm else { return Ok(None) };
    let [down, along] = first.directions.unwrap_or(AXIAL);
    let positions: Option<Vec<Vector>> = slices.iter().map(|slice| slice.position).collect();
    let across = match positions.filter(|positions| positions.len() > 1) {
        Some(positions) => even_step(&positions)?,
        None => normal(first).map(|part| part * first.thickness_mm.unwrap_or(column_mm)),
    };
    let placement = Placement {
        origin_mm: first.position.unwrap_or_default(),
        steps_mm: [across, down.map(|part| part * row_mm), along.map(|part| part * column_mm)],
        frame: if first.position.is_some() { Frame::Patient } else { Frame::Unknown },
    };
    if placement.is_sound() { Ok(Some(placement)) } else { Err(damaged("its orientation is impossible")) }
}

fn even_step(positions: &[Vector]) -> Parsed<Vector> {
    let between =
        |from: Vector, to: Vector| -> Vector { std::array::from_fn(|along| to[along] - from[along]) };
    let gaps = positions.windows(2).map(|pair| between(pair[0], pair[1])).map(|gap| dot(gap, gap).sqrt());
    let (least, most) =
        gaps.fold((f64::INFINITY, 0.0f64), |(least, most), gap| (least.min(gap), most.max(gap)));
    if most > 1.1 * least {
        let mend = "Add the missing slices, or keep one evenly spaced run of them.";
        return Err(
            format!("Its slices are unevenly spaced, from {least:.2} to {most:.2} mm apart. {mend}").into()
        );
    }
    let last = positions.len() - 1;
    Ok(between(positions[0], positions[last]).map(|part| part / last as f64))
}

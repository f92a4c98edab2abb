//! DICOM slices, series and multi-frame files.
//!
//! Images need a few dozen tags. A full toolkit would bring its dictionary into the page, and
//! allocates whatever length an element claims before reading it.

mod elements;
mod frame;
mod lossless_jpeg;
mod pixels;
mod scale;
mod slice;
mod stack;
mod suv;
mod time;

use std::borrow::Cow;
use std::collections::BTreeMap;

use self::elements::Body;
pub use self::elements::{has_signature, starts_like_elements};
use self::frame::Header;
use self::pixels::Pixels;
use self::scale::Scale;
use self::slice::{Series, Slice};
use self::stack::Stack;
use super::refusal::{Parsed, Refusal, choose, excerpt};
use super::{Store, binary};
use crate::formats::{Dataset, FileOptions, Layout};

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
    let first_acquired = slices.iter().filter_map(|slice| slice.acquired).reduce(time::Moment::earlier);
    let stack = Stack::choose(slices, options.frame.unwrap_or(0))?;
    let mut shape = vec![stack.slices.len(), series.shape[0], series.shape[1]];
    binary::count(&shape)?;
    let layout = stack.placement()?.map_or(Layout::Bare, Layout::Image);
    let (mut values, mut warnings, mut suv) = (Vec::new(), stack.warnings(), None);
    for run in stack.slices.chunk_by(|a, b| a.file == b.file) {
        let mut decode = || -> Parsed<()> {
            let bytes = bytes_of(run[0].file)?;
            let body = Body::of(&bytes)?;
            let header = Header::new(body.elements()?)?;
            if slice::holds_projections(&header) {
                return Err("These are SPECT projections, not slices. Open the reconstructed series.".into());
            }
            let pixels = Pixels::of(&header.top, &body.syntax)?;
            if values.is_empty() && series.unit.as_deref().is_some_and(crate::formats::is_bq_per_ml) {
                suv = suv::of(&header.top, first_acquired, &stack.slices);
            }
            for slice in run {
                let scale = Scale::of(&header.frame(slice.frame)?)?;
                let stored = pixels.decode(slice.frame, series.shape)?;
                values.extend(stored.into_iter().map(|stored| scale.value(stored) as f32));
                warnings.extend(scale.warning.filter(|warning| !warnings.contains(warning)));
            }
            Ok(())
        };
        decode().map_err(|refusal| blame(run[0].file, refusal))?;
    }
    if layout == Layout::Bare && shape[0] == 1 {
        shape.remove(0);
    }
    let Series { modality, unit, .. } = series;
    let frames = (stack.frames > 1).then_some(stack.frames);
    Ok(Dataset { layout, modality, unit, suv, frames, warnings, ..Dataset::bare("DICOM", shape, values) })
}

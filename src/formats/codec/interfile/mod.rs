//! Interfile images and projections in STIR's dialect: a text header beside a file of raw numbers.

mod header;
pub mod image;
pub mod projections;
mod scanner;
#[cfg(test)]
mod tests;

use self::header::{Header, plain};
use super::Store;
use super::binary::{self, Numbers};
use super::refusal::{Parsed, check_frame};
use crate::formats::reference::Sample;
use crate::formats::{Dataset, FileOptions, Layout};

/// A header's lines, in order.
pub type Keys = Vec<(String, String)>;

pub fn matches(start: &str) -> bool {
    let start = plain(start);
    ["interfile:=", "nameofdatafile:="].iter().any(|key| start.contains(key))
}

/// Everything but the values.
fn describe(header: &Header) -> Parsed<Dataset> {
    if header.has_key_starting("%sms-mi") {
        return Err(
            "This is Siemens' own dialect of Interfile, which is not read. Convert it with STIR.".into()
        );
    }
    let is_sinogram = (1..=5).any(|axis| header.word(&format!("matrix axis label [{axis}]")) == "view");
    if header.text("number of projections").is_some() && header.word("process status") != "reconstructed" {
        return Err("This header describes SPECT projections. Only PET sinograms and images are read.".into());
    }
    Ok(Dataset {
        frames: header.count("number of time frames")?.filter(|&frames| frames > 1),
        modality: header.text("imaging modality").map(|name| name.to_uppercase().replace("PET", "PT")),
        ..if is_sinogram { projections::describe(header)? } else { image::describe(header)? }
    })
}

pub fn read(text: &str, store: &dyn Store, options: &FileOptions) -> Parsed<Dataset> {
    let header = Header::parse(text);
    let mut dataset = describe(&header)?;
    let frame = options.frame.unwrap_or(0);
    check_frame(frame, dataset.frames.unwrap_or(1))?;
    let stored = read_values(&header, store, &options.file, frame, &mut dataset)?;
    dataset.values = match dataset.layout {
        Layout::Sinogram(_) => projections::reorder(&header, &stored)?,
        _ => stored,
    };
    Ok(dataset)
}

fn numbers(header: &Header) -> Parsed<Numbers> {
    let (kind, usual_size) = match header.word("number format").as_str() {
        "float" | "shortfloat" => ('f', Some(4)),
        "longfloat" => ('f', Some(8)),
        "signedinteger" => ('i', None),
        "unsignedinteger" => ('u', None),
        _ => return Err(header.wrong("number format", "float, signed integer or unsigned integer")),
    };
    let size = header.count("number of bytes per pixel")?.or(usual_size);
    let sample = size.and_then(|size| Sample::of(kind, size));
    let sample = sample.ok_or_else(|| header.wrong("number of bytes per pixel", "1, 2, 4 or 8"))?;
    match header.word("imagedata byte order").as_str() {
        "" | "bigendian" => Ok(Numbers::new(sample, true)),
        "littleendian" => Ok(Numbers::new(sample, false)),
        _ => Err(header.wrong("imagedata byte order", "LITTLEENDIAN or BIGENDIAN")),
    }
}

/// The key for one frame, with or without its index.
fn of_frame(header: &Header, key: &str, frame: usize) -> String {
    let indexed = format!("{key} [{}]", frame + 1);
    if header.text(&indexed).is_some() { indexed } else { key.into() }
}

/// One frame's scaled values, in the file's order.
fn read_values(
    header: &Header,
    store: &dyn Store,
    name: &str,
    frame: usize,
    dataset: &mut Dataset,
) -> Parsed<Vec<f32>> {
    let data_name =
        header.text("name of data file").ok_or_else(|| header.wrong("name of data file", "a file's name"))?;
    let bytes = store.beside(name, data_name).map_err(|refusal| refusal.inside(data_name))?;
    let bytes =
        bytes.ok_or_else(|| format!("Its data file, {data_name}, is missing. Supply the two together."))?;
    if bytes.is_empty() {
        let mend = "Open a header that comes with its data.";
        return Err(format!("Its data file, {data_name}, is empty, as a template's is. {mend}").into());
    }
    let (numbers, count) = (numbers(header)?, binary::count(&dataset.shape)?);
    let first = header.number(&of_frame(header, "data offset in bytes", 0))?;
    let first = first.or(header.number("data starting block")?.map(|blocks| 2048.0 * blocks)).unwrap_or(0.0);
    let own = header.number(&format!("data offset in bytes [{}]", frame + 1))?;
    let offset = own.unwrap_or(first + numbers.bytes(count) as f64 * frame as f64) as u64;
    let scales = header.numbers(&of_frame(header, "image scaling factor", frame))?;
    let quantification = header.positive("quantification units").ok().flatten();
    let scales = scales.filter(|scales| scales.iter().any(|&scale| scale != 1.0));
    let scales = scales.unwrap_or(vec![quantification.unwrap_or(1.0)]);
    if scales.len() != 1 && scales.len() != dataset.shape[0] {
        return Err(
            header.wrong(&of_frame(header, "image scaling factor", frame), "one number, or one a plane")
        );
    }
    let data =
        binary::part(&bytes, offset, numbers.bytes(count)).map_err(|refusal| refusal.inside(data_name))?;
    let spare = bytes.len() as u64 - offset - data.len() as u64;
    if spare > 0 && dataset.frames.is_none() {
        dataset
            .warnings
            .push(format!("{data_name} has {spare} bytes more than the header describes. Check its sizes."));
    }
    let mut values = binary::reserve(count)?;
    for (plane, &slope) in data.chunks(data.len() / scales.len()).zip(&scales) {
        values.extend(Numbers { slope, ..numbers }.each(plane));
    }
    Ok(values)
}

/// The header of a little-endian float32 file.
pub fn header_text(data_name: &str, note: &str, keys: &Keys) -> String {
    let lines: String = keys.iter().map(|(key, value)| format!("{key} := {value}\n")).collect();
    format!(
        "!INTERFILE :=\n; Written by {note}\n!imaging modality := PT\nname of data file := {data_name}\n\
         !GENERAL DATA :=\n!GENERAL IMAGE DATA :=\n!type of data := PET\n\
         imagedata byte order := LITTLEENDIAN\n!PET STUDY (General) :=\n\
         !number format := float\n!number of bytes per pixel := 4\n\
         {lines}number of time frames := 1\n!END OF INTERFILE :=\n"
    )
}

fn key(key: impl Into<String>, value: impl ToString) -> (String, String) {
    (key.into(), value.to_string())
}

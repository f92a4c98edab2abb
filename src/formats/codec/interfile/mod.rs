//! Interfile images and projections: a text header, and raw numbers beside it or after it.
//! STIR's dialect is read and written. Images of XMedCon, CASToR and GATE are read too.

pub mod header;
pub mod image;
mod position;
pub mod projections;
mod scanner;
mod storage;
mod systems;
#[cfg(test)]
mod tests;
mod unread;
mod values;

use std::borrow::Cow;

use self::header::{Header, Keys, plain};
use super::Store;
use super::refusal::{Parsed, check_frame};
use crate::formats::{Dataset, FileOptions, text};

/// A header that shares a file with its data is looked for in this many bytes.
const LONGEST_LEADING_HEADER: usize = 1 << 20;

pub fn matches(start: &str) -> bool {
    let start = plain(start);
    ["interfile:=", "nameofdatafile:="].iter().any(|key| start.contains(key))
}

/// The header of a file that goes on to hold its own data.
pub fn leading_header(bytes: &[u8]) -> Option<String> {
    const END: &[u8] = b"end of interfile";
    let start = &bytes[..bytes.len().min(LONGEST_LEADING_HEADER)];
    let end = start.windows(END.len()).position(|run| run.eq_ignore_ascii_case(END))?;
    let text = text::decode_any(&start[..end]);
    let offset = values::offset(&Header::parse(&text), 0, 0).ok()?;
    (matches(&text)
        && (end as u64..bytes.len() as u64).contains(&offset)
        && !is_text(&bytes[offset as usize..]))
    .then_some(text)
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace() || *byte == 0x1a)
}

fn check_kind(header: &Header) -> Parsed<()> {
    if header.has_key_starting("%sms-mi") {
        return Err(
            "This is Siemens' own dialect of Interfile, which is not read. Convert it with STIR.".into()
        );
    }
    if header.text("number of projections").is_some() && header.word("process status") != "reconstructed" {
        return Err("This header describes SPECT projections. Only PET sinograms and images are read.".into());
    }
    Ok(())
}

fn data_file<'a>(header: &'a Header, store: &'a dyn Store, beside: &str) -> Parsed<(&'a str, Cow<'a, [u8]>)> {
    let name =
        header.text("name of data file").ok_or_else(|| header.wrong("name of data file", "a file's name"))?;
    let bytes = store.beside(beside, name).map_err(|refusal| refusal.inside(name))?;
    let bytes =
        bytes.ok_or_else(|| format!("Its data file, {name}, is missing. Supply the two together."))?;
    if bytes.is_empty() {
        let mend = "Open a header that comes with its data.";
        return Err(format!("Its data file, {name}, is empty, as a template's is. {mend}").into());
    }
    Ok((name, bytes))
}

/// `whole` is the file, where it holds the data as well as the header.
pub fn read(text: &str, whole: Option<&[u8]>, store: &dyn Store, options: &FileOptions) -> Parsed<Dataset> {
    let header = Header::parse(text);
    check_kind(&header)?;
    let is_sinogram = (1..=5).any(|axis| header.word(&format!("matrix axis label [{axis}]")) == "view");
    let mut sets = values::data_sets(&header)?;
    let (mut dataset, storage) = match is_sinogram {
        true => projections::describe(&header).map(|(dataset, storage)| (dataset, Some(storage)))?,
        false => (image::describe(&header, &mut sets)?, None),
    };
    dataset.frames = (sets > 1).then_some(sets);
    dataset.modality = header.text("imaging modality").map(|name| name.to_uppercase().replace("PET", "PT"));
    let set = options.frame.unwrap_or(0);
    check_frame(set, sets)?;
    let (name, bytes) = match whole {
        Some(bytes) => ("The file", bytes.into()),
        None => data_file(&header, store, &options.file)?,
    };
    let shape = storage.as_ref().map_or_else(|| dataset.shape.clone(), |storage| storage.stored_shape());
    let stored = values::read(&header, (name, &bytes), &shape, [set, sets], &mut dataset.warnings)?;
    let timed = storage.as_ref().is_some_and(|storage| storage.tof.len() > 1);
    dataset.values = match storage {
        Some(storage) => storage.reorder(&stored)?,
        None => stored,
    };
    dataset.warnings.extend(unread::warnings(&header, timed));
    Ok(dataset)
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

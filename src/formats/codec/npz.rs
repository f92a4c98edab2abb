//! NumPy's .npz files: a zip of .npy files.

use std::io::Cursor;

use zip::ZipArchive;

use super::refusal::{Parsed, choose, damaged, excerpt};
use super::{binary, npy};
use crate::formats::{Dataset, FileOptions};
use crate::limits;

pub fn read(bytes: &[u8], options: &FileOptions) -> Parsed<Dataset> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut arrays, mut entries, mut refused) = (Vec::new(), Vec::new(), None);
    for index in 0..archive.len().min(limits::FOLDER_FILES) {
        let entry = archive.by_index(index).map_err(damaged)?;
        let Some(name) = entry.name().strip_suffix(".npy").map(str::to_owned) else { continue };
        let mut start = Vec::new();
        binary::inflate_to(entry, &mut start, 1 << 12)?;
        match npy::Header::parse(&start) {
            Ok(header) => {
                arrays.push((name, header.shape));
                entries.push(index);
            }
            Err(refusal) => refused = Some(refusal.inside(&excerpt(&name))),
        }
    }
    if arrays.is_empty() {
        let workbook = archive.index_for_name("xl/workbook.xml").is_some();
        return Err(refused.unwrap_or_else(|| match workbook {
            true => "Excel workbooks are not read. Save the sheet as CSV.".into(),
            false => "This zip holds no NumPy arrays. Unpack it and open the files in it.".into(),
        }));
    }
    let entry = entries[choose(&arrays, options.variable.as_deref())?];
    npy::read(&super::inflate_stated(archive.by_index(entry).map_err(damaged)?)?)
}

//! The readers and writers, a file a format. A file's content, not its name, decides how it is read.

mod binary;
mod csv;
mod dicom;
mod interfile;
mod jpeg;
mod mat;
mod nifti;
mod npy;
mod npz;
mod octave;
mod png;
mod refusal;
mod store;
#[cfg(test)]
mod tests;
mod write;

use flate2::read::MultiGzDecoder;

pub use self::binary::check_bytes;
use self::refusal::Ask;
pub use self::refusal::{Parsed, Refusal};
pub use self::store::Store;
pub use self::write::write;
use super::reference::{Raw, Sample};
use super::{Dataset, FileOptions, shape_text};

/// Formats that are recognised but not read: their first bytes, and what to tell the user.
const UNSUPPORTED: [(&[u8], &str); 10] = [
    (b"Octave-1-", "Octave's binary format is not read. Save it again with the option -v7."),
    (b"\x89HDF", "HDF5 files are not read. Save the array as .npy or NIfTI."),
    (b"MATRIX7", "ECAT 7 files are not read. Convert it to Interfile with STIR, or to NIfTI."),
    (b"II*\0", "TIFF files are not read. Save it as PNG or .npy."),
    (b"MM\0*", "TIFF files are not read. Save it as PNG or .npy."),
    (b"GIF8", "GIF files are not read. Save it as PNG."),
    (b"NRRD", "NRRD files are not read. Save it as NIfTI."),
    (b"ObjectType", "MetaImage files are not read. Save it as NIfTI."),
    (b"%PDF", "This is a PDF document, not an image. Save the picture in it as PNG."),
    (b"\xd0\xcf\x11\xe0", "Excel workbooks are not read. Save the sheet as CSV."),
];

/// Reads the file or DICOM folder that `options` names. Axes stay as the file stores them.
pub fn read(store: &dyn Store, options: &FileOptions) -> Parsed<Dataset> {
    let mut dataset = match store.files_in(&options.file)? {
        Some(names) => dicom::read_folder(store, &names, options)?,
        None => read_file(store, options)?,
    };
    match (dataset.frames, options.frame) {
        (Some(frames), None) => dataset
            .warnings
            .push(format!("This is the first of {frames} frames. Choose another with \"frame\".")),
        (None, Some(frame)) => refusal::check_frame(frame, 1)?,
        _ => {}
    }
    dataset.zero_where("NaN or infinite", |value| !value.is_finite());
    Ok(dataset)
}

fn read_file(store: &dyn Store, options: &FileOptions) -> Parsed<Dataset> {
    let bytes = store.read(&options.file)?;
    if let Some(raw) = &options.raw {
        return read_raw(&bytes, raw);
    }
    let bytes = if is_gzip(&bytes) { inflate_stated(MultiGzDecoder::new(&*bytes))?.into() } else { bytes };
    let bytes = &*bytes;
    match bytes {
        [] => Err("The file is empty. Copy or download it again.".into()),
        _ if bytes.starts_with(npy::MAGIC) => npy::read(bytes),
        // Before the other signatures: DICOM's preamble may hold a TIFF header.
        _ if dicom::has_signature(bytes) => dicom::read_file(bytes, options),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => npz::read(bytes, options),
        [0x89, b'P', b'N', b'G', ..] => png::read(bytes),
        [0xff, 0xd8, 0xff, ..] => jpeg::read(bytes),
        _ if nifti::matches(bytes) => nifti::read(bytes, store, options),
        _ if mat::matches(bytes) => mat::read(bytes, options),
        _ if dicom::starts_like_elements(bytes) => dicom::read_file(bytes, options),
        _ => read_unmarked(bytes, store, options),
    }
}

fn read_unmarked(bytes: &[u8], store: &dyn Store, options: &FileOptions) -> Parsed<Dataset> {
    if let Some((_, problem)) = UNSUPPORTED.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err((*problem).into());
    }
    if let Some(header) = interfile::leading_header(bytes) {
        return interfile::read(&header, Some(bytes), store, options);
    }
    let start = super::text::decode_any(&bytes[..bytes.len().min(1 << 14)]);
    let is_binary = start.chars().any(|letter| letter.is_ascii_control() && !letter.is_whitespace());
    // Interfile headers may end in the end-of-file character of DOS.
    if start.is_empty() || (is_binary && !interfile::matches(&start)) {
        let problem = "Its content is not NIfTI, DICOM, Interfile, NumPy, MAT, PNG, JPEG or CSV. If it has a \
                       header file, open that. If it is bare numbers, state their shape and type with \"raw\".";
        return Err(Refusal { problem: problem.into(), ask: Some(Ask::Raw) });
    }
    binary::check_unstated(bytes.len())?;
    let text = super::text::decode_any(bytes);
    if octave::matches(&start) {
        octave::read(&text, options)
    } else if is_siemens_norm(&start) {
        Err("This is a Siemens normalisation header, which is not read. Make a normalisation sinogram from it \
             with STIR, and give that."
            .into())
    } else if interfile::matches(&start) {
        interfile::read(&text, None, store, options)
    } else {
        csv::read(&text, options)
    }
}

fn is_siemens_norm(header: &str) -> bool {
    let header: String = header.to_lowercase().split_whitespace().collect();
    ["%sms-miheadernamespace:=norm", "%normalizationcomponent"].iter().any(|key| header.contains(key))
}

fn read_raw(bytes: &[u8], raw: &Raw) -> Parsed<Dataset> {
    let numbers = binary::Numbers::new(raw.sample.unwrap_or(Sample::Float32), raw.big_endian == Some(true));
    let count = binary::count(&raw.shape)?;
    let offset = raw.offset.unwrap_or(0);
    let needed = numbers.bytes(count).saturating_add(offset);
    if needed != bytes.len() as u64 {
        let (shape, held) = (shape_text(&raw.shape), bytes.len());
        let problem = format!(
            "{shape} values need {needed} bytes, but it has {held}. Check the shape, type and offset."
        );
        return Err(Refusal { problem, ask: Some(Ask::Raw) });
    }
    Ok(Dataset::bare("Raw binary", raw.shape.clone(), numbers.read(bytes, offset, count)?))
}

fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b, 8])
}

/// Inflates no more than the header at the start of the stream accounts for.
fn inflate_stated(mut stream: impl std::io::Read) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    binary::inflate_to(&mut stream, &mut bytes, 1 << 17)?;
    let stated = if bytes.starts_with(npy::MAGIC) {
        npy::stated_bytes(&bytes)?
    } else if nifti::matches(&bytes) {
        nifti::stated_bytes(&bytes)?
    } else {
        return binary::inflate_unstated(stream, bytes);
    };
    // Asking for a byte more reaches the checksum.
    binary::inflate_to(&mut stream, &mut bytes, binary::check_bytes(stated)? + 1)?;
    Ok(bytes)
}

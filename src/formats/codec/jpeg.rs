//! JPEG pictures, as brightness, turned as the camera noted.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::binary;
use super::refusal::{Parsed, damaged};
use crate::formats::Dataset;

const ORIENTATION_TAG: usize = 0x112;

pub fn read(bytes: &[u8]) -> Parsed<Dataset> {
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(65535).set_max_height(65535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(unreadable)?;
    let (columns, rows) = decoder.dimensions().unwrap_or_default();
    super::png::check_pixels(rows, columns)?;
    // Most files store brightness as a channel of its own.
    let has_luma = matches!(decoder.input_colorspace(), Some(ColorSpace::Luma | ColorSpace::YCbCr));
    let space = if has_luma { ColorSpace::Luma } else { ColorSpace::RGB };
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(space));
    let pixels = decoder.decode().map_err(unreadable)?;
    if pixels.len() != rows * columns * space.num_components() || !ends(bytes) {
        return Err(damaged("the picture is incomplete"));
    }
    let weights: &[f32] = if has_luma { &[1.0] } else { &[0.299, 0.587, 0.114] };
    let brightness =
        |pixel: &[u8]| pixel.iter().zip(weights).map(|(&level, weight)| f32::from(level) * weight).sum();
    let values = pixels.chunks_exact(weights.len()).map(brightness).collect();
    let mut dataset = Dataset::bare("JPEG", vec![rows, columns], values);
    if let Some(turn @ 2..=8) = decoder.exif().and_then(|exif| orientation(exif)) {
        let flips: [&[usize]; 4] = [&[], &[1], &[0, 1], &[0]];
        dataset.reorder(if turn < 5 { &[0, 1] } else { &[1, 0] }, flips[(turn - 1) % 4]);
    }
    Ok(dataset)
}

fn unreadable(error: zune_jpeg::errors::DecodeErrors) -> super::Refusal {
    let detail = error.to_string();
    format!("The JPEG is damaged, truncated or of a rare kind ({}). Save it again, or as PNG.", detail.trim())
        .into()
}

/// Whether an end marker follows the last scan. The decoder fills a cut-off picture with grey.
fn ends(bytes: &[u8]) -> bool {
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xff, marker]);
    last(0xd9) > last(0xda) || bytes.windows(4).any(|name| name == b"ftyp")
}

fn orientation(exif: &[u8]) -> Option<usize> {
    let number = |at: usize, len: usize| {
        Some(binary::bits(exif.get(at..)?.get(..len)?, exif.starts_with(b"MM")) as usize)
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|entry| directory + 2 + 12 * entry);
    number(entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))? + 8, 2)
}

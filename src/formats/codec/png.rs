//! PNG pictures, as brightness.

use std::io::Cursor;

use png::{BitDepth, ColorType, Decoder, Encoder, Transformations};
use serde::{Deserialize, Serialize};

use super::binary::{self, Numbers};
use super::refusal::{Parsed, damaged};
use crate::formats::Dataset;
use crate::formats::reference::Sample;
use crate::limits;

const SCALE_KEYWORD: &str = "petlab-scale";

/// The values of black and white in a picture that we wrote.
#[derive(Serialize, Deserialize)]
struct Scale {
    version: u32,
    black: f64,
    white: f64,
}

pub fn check_pixels(rows: usize, columns: usize) -> Parsed<()> {
    if rows as u64 * columns as u64 <= limits::VOXELS {
        return binary::count(&[rows, columns]).map(drop);
    }
    let most = limits::VOXELS;
    Err(format!("Its {rows} × {columns} pixels are over the limit of {most}. Scale the picture down.").into())
}

pub fn read(bytes: &[u8]) -> Parsed<Dataset> {
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    let (columns, rows) = decoder.read_header_info().map_err(damaged)?.size();
    let shape = vec![rows as usize, columns as usize];
    check_pixels(shape[0], shape[1])?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut pixels).map_err(damaged)?;
    if (frame.width, frame.height) != (columns, rows) {
        return Err(damaged("its first frame does not fill the picture"));
    }
    let (sample, full) =
        if frame.bit_depth == BitDepth::Sixteen { (Sample::Uint16, 65535.0) } else { (Sample::Uint8, 255.0) };
    let note = reader.info().uncompressed_latin1_text.iter().find(|text| text.keyword == SCALE_KEYWORD);
    let Scale { black, white, .. } = (note.and_then(|note| serde_json::from_str(&note.text).ok()))
        .unwrap_or(Scale { version: 1, black: 0.0, white: full });
    let value = |pixel: &[u8]| {
        let mut channels = [0.0; 4];
        Numbers::new(sample, true)
            .each(pixel)
            .zip(&mut channels)
            .for_each(|(level, to)| *to = f64::from(level));
        let [red, green, blue, alpha] = channels;
        let luma = (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0;
        let level = match frame.color_type {
            ColorType::GrayscaleAlpha => red * green / full,
            ColorType::Rgb => luma,
            ColorType::Rgba => luma * alpha / full,
            _ => red,
        };
        (black + level * (white - black) / full) as f32
    };
    let pixels = pixels[..frame.buffer_size()].chunks_exact(frame.color_type.samples() * sample.size());
    Ok(Dataset::bare("PNG", shape, pixels.map(value).collect()))
}

/// 16-bit grey from the lesser of 0 and the minimum up to the maximum, with those values noted in the file.
pub fn write([rows, columns]: [usize; 2], values: &[f32], note: &str) -> Parsed<Vec<u8>> {
    let black = f64::from(values.iter().copied().fold(0.0, f32::min));
    let white = values.iter().map(|&value| f64::from(value)).fold(black + f64::MIN_POSITIVE, f64::max);
    let level = |&value: &f32| {
        (((f64::from(value) - black) / (white - black) * 65535.0).round() as u16).to_be_bytes()
    };
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, columns as u32, rows as u32);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::Sixteen);
    let scale = serde_json::to_string(&Scale { version: 1, black, white }).unwrap_or_default();
    let encode = || {
        encoder.add_text_chunk(SCALE_KEYWORD.into(), scale)?;
        encoder.add_itxt_chunk("Software".into(), note.into())?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&values.iter().flat_map(level).collect::<Vec<_>>())?;
        writer.finish()
    };
    encode().map_err(|error| format!("It cannot be written as PNG ({error}). Write .npy instead."))?;
    Ok(bytes)
}

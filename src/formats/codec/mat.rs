//! MATLAB's MAT files, versions 4 and 5 (which `-v6` and `-v7` write).
//!
//! The libraries for it read no version 4 and inflate every variable without a bound.

use flate2::read::ZlibDecoder;

use super::binary::{self, Numbers};
use super::refusal::{Parsed, choose, damaged};
use crate::formats::reference::Sample::{self, *};
use crate::formats::{Dataset, FileOptions};
use crate::limits;

pub const NO_ARRAY: &str = "It holds no full array of real numbers. Take the array out of any struct, cell, sparse \
                            or complex variable, and save it as a variable of its own.";

const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
const COMPLEX: u64 = 0x800;
/// Holds a variable's flags, shape and name.
const HEAD_BYTES: u64 = 1024;

/// A real numeric array, not yet decoded.
struct Variable<'a> {
    name: String,
    shape: Vec<usize>,
    numbers: Numbers,
    stored: &'a [u8],
    compressed: bool,
    data_offset: u64,
}

pub fn matches(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB") && bytes.contains(&0)
        || has_order_mark(bytes)
        || version_4_head(bytes).is_some()
}

fn has_order_mark(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..128), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']))
}

pub fn read(bytes: &[u8], options: &FileOptions) -> Parsed<Dataset> {
    let (format, variables) = match version_4_head(bytes) {
        Some(_) => ("MAT version 4", version_4(bytes)?),
        None => ("MAT version 5", version_5(bytes)?),
    };
    if variables.is_empty() {
        return Err(NO_ARRAY.into());
    }
    let arrays: Vec<_> = variables.iter().map(|array| (array.name.clone(), array.shape.clone())).collect();
    let variable = &variables[choose(&arrays, options.variable.as_deref())?];
    let count = binary::count(&variable.shape)?;
    let mut inflated = Vec::new();
    if variable.compressed {
        // Reading past the padding reaches the checksum.
        let len = binary::check_bytes(variable.data_offset + variable.numbers.bytes(count))? + 9;
        binary::inflate_to(ZlibDecoder::new(variable.stored), &mut inflated, len)?;
    }
    let stored = if variable.compressed { &inflated } else { variable.stored };
    let values = variable.numbers.read(stored, variable.data_offset, count)?;
    Ok(binary::from_column_major(format, &variable.shape, values))
}

/// The type, rows, columns, complex flag and name length that open a version 4 variable.
fn version_4_head(bytes: &[u8]) -> Option<[u64; 5]> {
    let head = bytes.get(..20)?;
    [false, true].into_iter().find_map(|big_endian| {
        let fields: [u64; 5] = std::array::from_fn(|index| binary::bits(&head[4 * index..][..4], big_endian));
        let [kind, _, _, complex, name_len] = fields;
        let kind_fits = kind / 100 == 10 * u64::from(big_endian) && kind / 10 % 10 < 6 && kind % 10 < 3;
        let name = bytes.get(20..20 + name_len.min(256) as usize)?;
        let named = matches!(name, [first, .., 0] if first.is_ascii_alphabetic());
        (kind_fits && complex < 2 && named).then_some(fields)
    })
}

fn version_4(mut bytes: &[u8]) -> Parsed<Vec<Variable<'_>>> {
    let mut variables = Vec::new();
    while !bytes.is_empty() && variables.len() < limits::FOLDER_FILES {
        let [kind, rows, columns, complex, name_len] =
            version_4_head(bytes).ok_or_else(|| damaged("a variable has no header"))?;
        let sample = [Float64, Float32, Int32, Int16, Uint16, Uint8][(kind / 10 % 10) as usize];
        let len = (rows * columns).saturating_mul(sample.size() as u64 * (1 + complex));
        let stored = binary::part(bytes, 20 + name_len, len)?;
        if kind % 10 == 0 && complex == 0 && len > 0 {
            variables.push(Variable {
                name: String::from_utf8_lossy(binary::part(bytes, 20, name_len - 1)?).into(),
                shape: vec![rows as usize, columns as usize],
                numbers: Numbers::new(sample, kind >= 1000),
                stored,
                compressed: false,
                data_offset: 0,
            });
        }
        bytes = &bytes[(20 + name_len + len) as usize..];
    }
    Ok(variables)
}

/// Where a version 5 element's data lies.
struct Tag {
    kind: u64,
    start: u64,
    len: u64,
}

impl Tag {
    fn at(bytes: &[u8], offset: u64, big_endian: bool) -> Parsed<Self> {
        let word = |at: u64| binary::part(bytes, at, 4).map(|word| binary::bits(word, big_endian));
        let kind = word(offset)?;
        Ok(match kind >> 16 {
            0 => Self { kind, start: offset + 8, len: word(offset + 4)? },
            // Up to four bytes share their tag's eight.
            len => Self { kind: kind & 0xffff, start: offset + 4, len },
        })
    }

    fn data<'a>(&self, bytes: &'a [u8]) -> Parsed<&'a [u8]> {
        binary::part(bytes, self.start, self.len)
    }

    fn padded_end(&self) -> u64 {
        (self.start + self.len).next_multiple_of(8)
    }
}

fn version_5(bytes: &[u8]) -> Parsed<Vec<Variable<'_>>> {
    let big_endian = match binary::part(bytes, 124, 4)? {
        [0, 1, b'I', b'M'] => false,
        [1, 0, b'M', b'I'] => true,
        _ if has_order_mark(bytes) => {
            return Err(
                "MAT version 7.3 (HDF5) is not read. In MATLAB, save it again with the option -v7.".into()
            );
        }
        _ => return Err(damaged("its header has no byte-order mark")),
    };
    let mut variables = Vec::new();
    let mut rest = &bytes[128..];
    for _ in 0..limits::FOLDER_FILES {
        if rest.len() < 8 {
            break;
        }
        let tag = Tag::at(rest, 0, big_endian)?;
        let data = tag.data(rest)?;
        let end = (tag.start + tag.len) as usize;
        variables.extend(match tag.kind {
            COMPRESSED => variable(data, true, big_endian)?,
            _ => variable(&rest[..end], false, big_endian)?,
        });
        rest = &rest[end..];
    }
    Ok(variables)
}

fn variable(stored: &[u8], compressed: bool, big_endian: bool) -> Parsed<Option<Variable<'_>>> {
    let mut inflated = Vec::new();
    if compressed {
        binary::inflate_to(ZlibDecoder::new(stored), &mut inflated, HEAD_BYTES)?;
    }
    let head = if compressed { &inflated } else { stored };
    let tag = |offset| Tag::at(head, offset, big_endian);
    let matrix = tag(0)?;
    if matrix.kind != MATRIX || matrix.len == 0 {
        return Ok(None);
    }
    let flags = tag(8)?;
    let class = binary::bits(binary::part(head, flags.start, 4)?, big_endian);
    if !(6..=15).contains(&(class & 0xff)) || class & COMPLEX != 0 {
        return Ok(None);
    }
    let sides = tag(flags.padded_end())?;
    let shape: Vec<usize> =
        sides.data(head)?.chunks_exact(4).map(|side| binary::bits(side, big_endian) as usize).collect();
    let name = tag(sides.padded_end())?;
    // The nameless array holds MATLAB's own objects.
    if name.len == 0 || shape.contains(&0) {
        return Ok(None);
    }
    let data = tag(name.padded_end())?;
    let sample = stored_sample(data.kind).ok_or_else(|| damaged("a variable has no number type"))?;
    if shape.iter().fold(sample.size() as u64, |len, &side| len.saturating_mul(side as u64)) > data.len {
        return Err(damaged("a variable has fewer values than its shape needs"));
    }
    let name = String::from_utf8_lossy(name.data(head)?).into();
    let numbers = Numbers::new(sample, big_endian);
    Ok(Some(Variable { name, shape, numbers, stored, compressed, data_offset: data.start }))
}

/// Whatever its class, an array may be stored in any type that holds its values.
fn stored_sample(kind: u64) -> Option<Sample> {
    match kind {
        1..=7 => Some([Int8, Uint8, Int16, Uint16, Int32, Uint32, Float32][kind as usize - 1]),
        9 => Some(Float64),
        12 => Some(Int64),
        13 => Some(Uint64),
        _ => None,
    }
}

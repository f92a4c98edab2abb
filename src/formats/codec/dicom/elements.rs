//! DICOM's tagged elements, borrowed from the file's bytes.

use std::borrow::Cow;
use std::collections::BTreeMap;

use flate2::read::DeflateDecoder;

use crate::formats::codec::binary::{self, Numbers, bits};
use crate::formats::codec::refusal::{Parsed, damaged};
use crate::formats::reference::Sample;

/// The group in the high half, the element in the low.
pub type Tag = u32;

pub const PIXELS: Tag = 0x7fe0_0010;
const TRANSFER_SYNTAX: Tag = 0x0002_0010;
const ITEM: Tag = 0xfffe_e000;
const ITEM_END: Tag = 0xfffe_e00d;
const SEQUENCE_END: Tag = 0xfffe_e0dd;
const UNDEFINED_LENGTH: u64 = 0xffff_ffff;
const MOST_NESTING: usize = 32;
const LONG_TYPES: [&[u8]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];

pub const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";
pub const DEFLATED: &str = "1.2.840.10008.1.2.1.99";

#[derive(Debug, Clone, Copy)]
struct Encoding {
    explicit: bool,
    big_endian: bool,
}

const IMPLICIT: Encoding = Encoding { explicit: false, big_endian: false };

#[derive(Debug, Clone, Copy)]
pub struct Element<'a> {
    tag: Tag,
    /// The value representation, where the file states it.
    pub kind: &'a [u8],
    pub value: &'a [u8],
    /// That of the value, if it is a sequence.
    encoding: Encoding,
}

/// Takes one element, item or delimiter off the front of `rest`.
fn take<'a>(rest: &mut &'a [u8], encoding: Encoding, depth: usize) -> Parsed<Element<'a>> {
    let bytes = *rest;
    let cut = || damaged("it ends inside a DICOM element");
    let number = |at: usize, len: usize| {
        bytes.get(at..at + len).map(|field| bits(field, encoding.big_endian)).ok_or_else(cut)
    };
    let tag = (number(0, 2)? << 16 | number(2, 2)?) as Tag;
    let kind = if encoding.explicit && tag >> 16 != 0xfffe { bytes.get(4..6).ok_or_else(cut)? } else { &[] };
    let (len, start) = match kind {
        [] => (number(4, 4)?, 8),
        _ if LONG_TYPES.contains(&kind) => (number(8, 4)?, 12),
        _ => (number(6, 2)?, 8),
    };
    let encoding = if kind == b"UN" { IMPLICIT } else { encoding };
    let body = &bytes[start..];
    if len != UNDEFINED_LENGTH {
        let value;
        (value, *rest) = body.split_at_checked(len as usize).ok_or_else(cut)?;
        return Ok(Element { tag, kind, value, encoding });
    }
    if depth == MOST_NESTING {
        return Err(damaged("its sequences nest without end"));
    }
    *rest = body;
    loop {
        let value = &body[..body.len() - rest.len()];
        if take(rest, encoding, depth + 1)?.tag == if tag == ITEM { ITEM_END } else { SEQUENCE_END } {
            return Ok(Element { tag, kind, value, encoding });
        }
    }
}

impl<'a> Element<'a> {
    /// The items of a sequence, or the fragments of compressed pixels.
    pub fn items(&self) -> Parsed<Vec<Element<'a>>> {
        let (mut rest, mut items) = (self.value, Vec::new());
        while !rest.is_empty() {
            items.extend(Some(take(&mut rest, self.encoding, 0)?).filter(|item| item.tag == ITEM));
        }
        Ok(items)
    }
}

/// The elements of a file, or of one item of a sequence.
#[derive(Debug, Default)]
pub struct Elements<'a>(BTreeMap<Tag, Element<'a>>);

impl<'a> Elements<'a> {
    fn parse(mut rest: &'a [u8], encoding: Encoding) -> Parsed<Self> {
        let mut elements = BTreeMap::new();
        while !rest.is_empty() {
            let element = take(&mut rest, encoding, 0)?;
            elements.insert(element.tag, element);
            // Only padding and signatures follow the pixels.
            if element.tag >= PIXELS {
                break;
            }
        }
        Ok(Self(elements))
    }

    pub fn get(&self, tag: Tag) -> Option<Element<'a>> {
        self.0.get(&tag).copied().filter(|element| !element.value.is_empty())
    }

    pub fn text(&self, tag: Tag) -> Option<String> {
        self.get(tag).map(|element| trimmed(element.value)).filter(|text| !text.is_empty())
    }

    /// Numbers written as text.
    pub fn decimals<const N: usize>(&self, tag: Tag) -> Option<[f64; N]> {
        self.text(tag)?.split('\\').take(N).map(decimal).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    pub fn decimal_list(&self, tag: Tag) -> Option<Vec<f64>> {
        self.text(tag)?.split('\\').map(decimal).collect()
    }

    pub fn decimal(&self, tag: Tag) -> Option<f64> {
        self.decimals(tag).map(|[number]| number)
    }

    /// An unsigned number in binary.
    pub fn unsigned(&self, tag: Tag) -> Option<usize> {
        let element = self.get(tag).filter(|element| element.value.len() <= 4)?;
        Some(bits(element.value, element.encoding.big_endian) as usize)
    }

    /// Numbers in binary, of the type that the standard gives the tag.
    pub fn numbers(&self, tag: Tag, sample: Sample) -> Vec<f64> {
        (0..).map_while(|index| self.nth(tag, sample, index)).collect()
    }

    pub fn nth(&self, tag: Tag, sample: Sample, index: usize) -> Option<f64> {
        let element = self.get(tag)?;
        Numbers::new(sample, element.encoding.big_endian).at(element.value, index * sample.size()).ok()
    }

    pub fn sequence(&self, tag: Tag) -> Parsed<Vec<Elements<'a>>> {
        let items = self.get(tag).map(|element| element.items()).transpose()?.unwrap_or_default();
        items.iter().map(|item| Self::parse(item.value, item.encoding)).collect()
    }
}

fn decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

fn trimmed(value: &[u8]) -> String {
    String::from_utf8_lossy(value).trim_matches([' ', '\0']).into()
}

pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.get(128..132) == Some(b"DICM")
}

/// Old files have no preamble, and start with elements of group 2 or 8 in rising order.
pub fn starts_like_elements(bytes: &[u8]) -> bool {
    let (mut rest, encoding) = (bytes, guess_encoding(bytes, false));
    let mut next = || take(&mut rest, encoding, 0).map_or(0, |element| element.tag);
    let tags = [next(), next(), next()];
    tags.is_sorted_by(|a, b| a < b) && matches!(tags[0] >> 16, 2 | 8) && tags[2] >> 16 <= 0x28
}

/// Some writers label implicit files explicit and the reverse, so the first element decides.
fn guess_encoding(bytes: &[u8], big_endian: bool) -> Encoding {
    let explicit = bytes.get(4..6).is_some_and(|kind| kind.iter().all(u8::is_ascii_uppercase));
    Encoding { explicit, big_endian }
}

/// A file's transfer syntax, and its bytes after group 2, inflated if need be.
pub struct Body<'a> {
    pub syntax: String,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Body<'a> {
    pub fn of(file: &'a [u8]) -> Parsed<Self> {
        let mut rest = if has_signature(file) { &file[132..] } else { file };
        let (mut syntax, encoding) = (String::new(), guess_encoding(rest, false));
        while rest.starts_with(&[2, 0]) {
            let element = take(&mut rest, encoding, 0)?;
            if element.tag == TRANSFER_SYNTAX {
                syntax = trimmed(element.value);
            }
        }
        let bytes = match syntax.as_str() {
            DEFLATED => binary::inflate_unstated(DeflateDecoder::new(rest), Vec::new())?.into(),
            _ => rest.into(),
        };
        Ok(Self { syntax, bytes })
    }

    pub fn elements(&self) -> Parsed<Elements<'_>> {
        Elements::parse(&self.bytes, guess_encoding(&self.bytes, self.syntax == BIG_ENDIAN))
    }
}

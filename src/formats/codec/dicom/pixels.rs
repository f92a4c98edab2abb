//! The stored values of one DICOM file: plain, run-length encoded or in lossless JPEG.

use std::borrow::Cow;

use super::elements::{BIG_ENDIAN, DEFLATED, Element, Elements, PIXELS, Tag};
use super::lossless_jpeg;
use crate::formats::codec::binary::{self, Numbers, bits};
use crate::formats::codec::refusal::{Parsed, Refusal, damaged, excerpt};
use crate::formats::reference::Sample;

const FLOAT_PIXELS: Tag = 0x7fe0_0008;
const DOUBLE_PIXELS: Tag = 0x7fe0_0009;
const SAMPLES_PER_PIXEL: Tag = 0x0028_0002;
const BITS_ALLOCATED: Tag = 0x0028_0100;
const BITS_STORED: Tag = 0x0028_0101;
const SIGNED: Tag = 0x0028_0103;

const RLE: &str = "1.2.840.10008.1.2.5";
/// With any predictor, and with the first.
const LOSSLESS_JPEG: [&str; 2] = ["1.2.840.10008.1.2.4.57", "1.2.840.10008.1.2.4.70"];
const PLAIN: [&str; 5] = ["", "1.2.840.10008.1.2", "1.2.840.10008.1.2.1", BIG_ENDIAN, DEFLATED];

pub fn find<'a>(elements: &Elements<'a>) -> Option<Element<'a>> {
    [PIXELS, FLOAT_PIXELS, DOUBLE_PIXELS].into_iter().find_map(|tag| elements.get(tag))
}

pub fn are_signed(elements: &Elements) -> bool {
    elements.unsigned(SIGNED) == Some(1)
}

enum Frames<'a> {
    /// One after another.
    Plain(Cow<'a, [u8]>),
    RunLengths(Vec<&'a [u8]>),
    Jpeg(Vec<Vec<u8>>),
}

impl<'a> Frames<'a> {
    fn of(element: Element<'a>, syntax: &str, bits_allocated: usize) -> Parsed<Self> {
        // Bytes packed into big-endian words come in swapped pairs.
        if syntax == BIG_ENDIAN && bits_allocated == 8 && element.kind == b"OW" {
            let swapped = element.value.chunks(2).flat_map(|pair| pair.iter().rev().copied());
            return Ok(Self::Plain(swapped.collect()));
        }
        if PLAIN.contains(&syntax) {
            return Ok(Self::Plain(element.value.into()));
        }
        // The first fragment is a table of offsets.
        let fragments: Vec<&[u8]> = element.items()?.iter().skip(1).map(|item| item.value).collect();
        if syntax == RLE {
            return Ok(Self::RunLengths(fragments));
        }
        // A JPEG frame may be cut into several fragments.
        let frames = fragments.chunk_by(|_, next| !next.starts_with(&lossless_jpeg::START));
        Ok(Self::Jpeg(frames.map(|parts| parts.concat()).collect()))
    }
}

fn unread(syntax: &str) -> Refusal {
    let kind = match syntax.strip_prefix("1.2.840.10008.1.2.4.") {
        Some("50" | "51") => "lossy JPEG",
        Some("80" | "81") => "JPEG-LS",
        Some("90" | "91" | "92" | "93" | "201" | "202" | "203") => "JPEG 2000",
        _ => "this encoding",
    };
    let mend = "Decompress it first, with gdcmconv --raw, or convert it to NIfTI.";
    format!("DICOM in {kind} (transfer syntax {}) is not read. {mend}", excerpt(syntax)).into()
}

pub struct Pixels<'a> {
    numbers: Numbers,
    /// For whole numbers: how many of the low bits count, and whether they are signed.
    stored: Option<(usize, bool)>,
    frames: Frames<'a>,
}

impl<'a> Pixels<'a> {
    pub fn of(elements: &Elements<'a>, syntax: &str) -> Parsed<Self> {
        if syntax != RLE && !LOSSLESS_JPEG.contains(&syntax) && !PLAIN.contains(&syntax) {
            return Err(unread(syntax));
        }
        if elements.unsigned(SAMPLES_PER_PIXEL).unwrap_or(1) != 1 {
            return Err(
                "This is a colour picture, not measured values. Open the original grey-level series.".into(),
            );
        }
        let element = find(elements).ok_or_else(|| damaged("it has no pixels"))?;
        let (allocated, whole) =
            (elements.unsigned(BITS_ALLOCATED).unwrap_or(16), elements.get(PIXELS).is_some());
        let sample = Sample::of(if whole { 'u' } else { 'f' }, allocated / 8).filter(|_| allocated % 8 == 0);
        let sample =
            sample.ok_or_else(|| format!("Pixels of {allocated} bits are not read. Convert it to NIfTI."))?;
        let stored = elements.unsigned(BITS_STORED).filter(|stored| (1..allocated).contains(stored));
        Ok(Self {
            numbers: Numbers::new(sample, syntax == BIG_ENDIAN || syntax == RLE),
            stored: whole.then(|| (stored.unwrap_or(allocated), are_signed(elements))),
            frames: Frames::of(element, syntax, allocated)?,
        })
    }

    /// The stored values of one frame of `[rows, columns]`.
    pub fn decode(&self, frame: usize, shape: [usize; 2]) -> Parsed<Vec<f64>> {
        let Numbers { sample, big_endian, .. } = self.numbers;
        let (count, missing) = (shape[0] * shape[1], || damaged("a frame is missing"));
        let len = self.numbers.bytes(count);
        let level = |word: u64| {
            let (stored, signed) = self.stored.unwrap_or((16, false));
            let (high, spare) = (word << (64 - stored), 64 - stored);
            if signed { (high as i64 >> spare) as f64 } else { (high >> spare) as f64 }
        };
        let bytes: Cow<[u8]> = match &self.frames {
            Frames::Plain(bytes) => binary::part(bytes, len * frame as u64, len)?.into(),
            Frames::RunLengths(frames) => {
                run_lengths(frames.get(frame).ok_or_else(missing)?, count, sample.size())
                    .ok_or_else(|| damaged("its RLE data ends early"))?
                    .into()
            }
            Frames::Jpeg(frames) => {
                let words = lossless_jpeg::decode(frames.get(frame).ok_or_else(missing)?, shape)?;
                return Ok(words.into_iter().map(|word| level(word.into())).collect());
            }
        };
        let pixels = bytes.chunks_exact(sample.size());
        match self.stored {
            Some(_) => Ok(pixels.map(|pixel| level(bits(pixel, big_endian))).collect()),
            None => pixels.map(|pixel| self.numbers.at(pixel, 0)).collect(),
        }
    }
}

/// Big-endian pixels from one PackBits segment for each of their bytes.
fn run_lengths(fragment: &[u8], count: usize, size: usize) -> Option<Vec<u8>> {
    // Two bytes make at most 128, which bounds what a small file can ask for.
    if count as u64 * size as u64 > 64 * fragment.len() as u64 {
        return None;
    }
    let mut pixels = vec![0; count * size];
    for byte in 0..size {
        let mut rest = fragment.get(bits(fragment.get(4 + 4 * byte..8 + 4 * byte)?, false) as usize..)?;
        let mut plane = Vec::with_capacity(count + 128);
        while plane.len() < count {
            let (&code, tail) = rest.split_first()?;
            let used = match usize::from(code) {
                128 => 0,
                literal @ ..128 => {
                    plane.extend(tail.get(..=literal)?);
                    literal + 1
                }
                repeat => {
                    plane.resize(plane.len() + 257 - repeat, *tail.first()?);
                    1
                }
            };
            rest = &tail[used..];
        }
        pixels[byte..].iter_mut().step_by(size).zip(plane).for_each(|(to, from)| *to = from);
    }
    Some(pixels)
}

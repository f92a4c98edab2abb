//! The pixels of one DICOM file, plain or run-length encoded.

use std::borrow::Cow;

use super::elements::{BIG_ENDIAN, DEFLATED, Element, Elements, Tag};
use crate::formats::codec::binary::{self, Numbers, bits};
use crate::formats::codec::refusal::{Parsed, damaged, excerpt};
use crate::formats::reference::Sample;

pub const PIXELS: Tag = 0x7fe0_0010;
const FLOAT_PIXELS: Tag = 0x7fe0_0008;
const DOUBLE_PIXELS: Tag = 0x7fe0_0009;
const SAMPLES_PER_PIXEL: Tag = 0x0028_0002;
const BITS_ALLOCATED: Tag = 0x0028_0100;
const BITS_STORED: Tag = 0x0028_0101;
const SIGNED: Tag = 0x0028_0103;

const RLE: &str = "1.2.840.10008.1.2.5";
const PLAIN: [&str; 5] = ["", "1.2.840.10008.1.2", "1.2.840.10008.1.2.1", BIG_ENDIAN, DEFLATED];

pub fn find<'a>(elements: &Elements<'a>) -> Option<Element<'a>> {
    [PIXELS, FLOAT_PIXELS, DOUBLE_PIXELS].into_iter().find_map(|tag| elements.get(tag))
}

pub struct Pixels<'a> {
    numbers: Numbers,
    /// For whole numbers: how many of the low bits count, and whether they are signed.
    stored: Option<(usize, bool)>,
    data: Cow<'a, [u8]>,
    /// One for each frame, if run-length encoded.
    fragments: Option<Vec<Element<'a>>>,
}

impl<'a> Pixels<'a> {
    pub fn of(elements: &Elements<'a>, syntax: &str) -> Parsed<Self> {
        if syntax != RLE && !PLAIN.contains(&syntax) {
            let kind = if syntax.starts_with("1.2.840.10008.1.2.4") {
                "JPEG-compressed"
            } else {
                "Privately encoded"
            };
            let mend = "Decompress it first, with gdcmconv --raw or dcmdjpeg, or convert it to NIfTI.";
            return Err(
                format!("{kind} DICOM (transfer syntax {}) is not read. {mend}", excerpt(syntax)).into()
            );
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
        // Bytes packed into big-endian words come in swapped pairs.
        let swapped = syntax == BIG_ENDIAN && allocated == 8 && element.kind == b"OW";
        Ok(Self {
            numbers: Numbers::new(sample, syntax == BIG_ENDIAN || syntax == RLE),
            stored: whole.then(|| (stored.unwrap_or(allocated), elements.unsigned(SIGNED) == Some(1))),
            data: match swapped {
                true => element.value.chunks(2).flat_map(|pair| pair.iter().rev().copied()).collect(),
                false => element.value.into(),
            },
            fragments: (syntax == RLE).then(|| element.items()).transpose()?,
        })
    }

    /// Appends one frame of `count` pixels, rescaled.
    pub fn decode(
        &self,
        frame: usize,
        count: usize,
        [slope, intercept]: [f64; 2],
        out: &mut Vec<f32>,
    ) -> Parsed<()> {
        let Numbers { sample, big_endian, .. } = self.numbers;
        let len = self.numbers.bytes(count);
        let bytes: Cow<[u8]> = match &self.fragments {
            // The first fragment is a table of offsets.
            Some(fragments) => {
                let fragment = fragments.get(frame + 1).ok_or_else(|| damaged("a frame is missing"))?;
                run_lengths(fragment.value, count, sample.size())
                    .ok_or_else(|| damaged("its RLE data ends early"))?
                    .into()
            }
            None => binary::part(&self.data, len * frame as u64, len)?.into(),
        };
        let Some((stored, signed)) = self.stored else {
            out.extend(Numbers { slope, intercept, ..self.numbers }.each(&bytes));
            return Ok(());
        };
        let spare = 64 - stored;
        out.extend(bytes.chunks_exact(sample.size()).map(|pixel| {
            let high = bits(pixel, big_endian) << spare;
            let level = if signed { (high as i64 >> spare) as f64 } else { (high >> spare) as f64 };
            (level * slope + intercept) as f32
        }));
        Ok(())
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

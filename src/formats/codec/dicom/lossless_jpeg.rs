//! Lossless JPEG of one component: process 14 of ITU-T T.81, annex H. Each sample is predicted from
//! its neighbours, and the difference has a Huffman code.
//!
//! zune-jpeg does not read it. jpeg-decoder 0.3 does, but keeps predicting across restart markers
//! and pads a truncated scan, and so gives wrong values without an error.

use crate::formats::codec::binary;
use crate::formats::codec::refusal::{Parsed, damaged};

pub const START: [u8; 3] = [0xff, 0xd8, 0xff];
const LOSSLESS_FRAME: u8 = 0xc3;
const HUFFMAN_TABLES: u8 = 0xc4;
const SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;

/// A Huffman table as it is stored.
#[derive(Clone, Copy)]
struct Table<'a> {
    /// How many codes have each length, from 1 to 16 bits.
    counts: &'a [u8],
    symbols: &'a [u8],
}

struct Scan<'a> {
    table: Table<'a>,
    precision: u8,
    predictor: u8,
    /// The low bits that were dropped before coding.
    point_transform: u8,
    /// Rows between restart markers.
    interval: usize,
    bits: Bits<'a>,
}

/// The samples of a picture that must have `[rows, columns]`.
pub fn decode(bytes: &[u8], shape: [usize; 2]) -> Parsed<Vec<u16>> {
    let scan = Scan::find(bytes, shape)
        .ok_or_else(|| damaged("its lossless JPEG header does not fit its pixels"))?;
    scan.samples(shape).ok_or_else(|| damaged("its lossless JPEG data ends early"))
}

impl<'a> Scan<'a> {
    fn find(bytes: &'a [u8], [rows, columns]: [usize; 2]) -> Option<Self> {
        let number = |pair: &[u8]| binary::bits(pair, true) as usize;
        let (mut rest, mut tables) = (bytes.strip_prefix(&START[..2])?, [None; 4]);
        let (mut precision, mut interval) = (None, 0);
        loop {
            rest = rest.strip_prefix(&[0xff])?;
            let (&marker, after) = rest.split_first()?;
            if marker == 0xff {
                continue;
            }
            let (segment, next) = after.split_at_checked(number(after.get(..2)?))?;
            let mut segment = segment.get(2..)?;
            rest = next;
            match (marker, segment) {
                (LOSSLESS_FRAME, &[bits @ 2..=16, y1, y0, x1, x0, 1, ..]) => {
                    precision = ([number(&[y1, y0]), number(&[x1, x0])] == [rows, columns]).then_some(bits);
                }
                (HUFFMAN_TABLES, _) => {
                    while let Some((&[id, ..], _)) = segment.split_at_checked(17) {
                        let counts = &segment[1..17];
                        let symbols;
                        (symbols, segment) =
                            segment[17..].split_at_checked(counts.iter().map(|&n| usize::from(n)).sum())?;
                        // Tables of another class, which some writers leave in, have greater numbers.
                        tables
                            .iter_mut()
                            .skip(id.into())
                            .take(1)
                            .for_each(|table| *table = Some(Table { counts, symbols }));
                    }
                }
                (RESTART_INTERVAL, _) => interval = number(segment.get(..2)?),
                (SCAN, &[1, _, selectors, predictor @ 1..=7, _, transform]) => {
                    let (precision, point_transform) = (precision?, transform & 0xf);
                    let is_sound = point_transform < precision && interval % columns == 0;
                    return is_sound.then_some(Self {
                        table: (*tables.get(usize::from(selectors >> 4))?)?,
                        precision,
                        predictor,
                        point_transform,
                        interval: if interval == 0 { rows } else { interval / columns },
                        bits: Bits { rest, byte: 0, left: 0 },
                    });
                }
                (SCAN, _) => return None,
                _ => {}
            }
        }
    }

    /// Memory grows only as samples arrive, so a small file cannot ask for much.
    fn samples(mut self, [rows, columns]: [usize; 2]) -> Option<Vec<u16>> {
        let mut samples: Vec<u16> = Vec::new();
        for row in 0..rows {
            let is_first = row % self.interval == 0;
            if is_first && row > 0 {
                self.bits.restart((row / self.interval - 1) % 8)?;
            }
            for column in 0..columns {
                let back = |steps: usize| i32::from(samples[samples.len() - steps]);
                let prediction = match (is_first, column) {
                    (true, 0) => 1 << (self.precision - self.point_transform - 1),
                    (true, _) => back(1),
                    (false, 0) => back(columns),
                    (false, _) => predict(self.predictor, back(1), back(columns), back(columns + 1)),
                };
                // Sums are modulo 2¹⁶.
                samples.push((prediction + self.difference()?) as u16);
            }
        }
        samples.iter_mut().for_each(|sample| *sample <<= self.point_transform);
        Some(samples)
    }

    /// The code gives the difference's length in bits, and those bits follow (table H.2).
    fn difference(&mut self) -> Option<i32> {
        Some(match self.symbol()? {
            0 => 0,
            length @ 1..=15 => {
                let value = (0..length).try_fold(0, |value, _| Some(value << 1 | self.bits.next()?))?;
                if value >> (length - 1) == 1 { value } else { value + 1 - (1 << length) }
            }
            16 => 32768,
            _ => return None,
        })
    }

    /// The codes of one length are consecutive, and follow on from the shorter ones.
    fn symbol(&mut self) -> Option<u8> {
        let (mut rank, mut shorter) = (0, 0);
        for &count in self.table.counts {
            rank = rank << 1 | self.bits.next()?;
            if rank < count.into() {
                return self.table.symbols.get((shorter + rank) as usize).copied();
            }
            rank -= i32::from(count);
            shorter += i32::from(count);
        }
        None
    }
}

/// Table H.1, from the samples to the left (a), above (b), and above and to the left (c).
fn predict(predictor: u8, a: i32, b: i32, c: i32) -> i32 {
    match predictor {
        1 => a,
        2 => b,
        3 => c,
        4 => a + b - c,
        5 => a + ((b - c) >> 1),
        6 => b + ((a - c) >> 1),
        _ => (a + b) >> 1,
    }
}

struct Bits<'a> {
    rest: &'a [u8],
    byte: u8,
    left: u8,
}

impl Bits<'_> {
    fn next(&mut self) -> Option<i32> {
        if self.left == 0 {
            // A zero follows each byte of data that would otherwise start a marker.
            (self.byte, self.rest) = match self.rest {
                [0xff, 0, rest @ ..] => (0xff, rest),
                [byte @ ..=0xfe, rest @ ..] => (*byte, rest),
                _ => return None,
            };
            self.left = 8;
        }
        self.left -= 1;
        Some((self.byte >> self.left & 1).into())
    }

    fn restart(&mut self, number: usize) -> Option<()> {
        let fill = self.rest.iter().take_while(|&&byte| byte == 0xff).count();
        (self.rest, self.left) = (self.rest[fill..].strip_prefix(&[0xd0 + number as u8])?, 0);
        Some(())
    }
}

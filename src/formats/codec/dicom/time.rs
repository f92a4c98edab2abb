//! DICOM's dates and times, and the order of a series' time frames and gates.

use std::cmp::Ordering;

use super::elements::Tag;
use super::frame::FrameHeader;
use crate::formats::reference::Sample::{self, Float32, Float64, Uint16, Uint32};

pub const DAY_S: f64 = 86_400.0;

const ACQUISITION_DATE: Tag = 0x0008_0022;
const ACQUISITION_DATE_TIME: Tag = 0x0008_002a;
const ACQUISITION_TIME: Tag = 0x0008_0032;
const TRIGGER_TIME: Tag = 0x0018_1060;
const FRAME_ACQUISITION_DATE_TIME: Tag = 0x0018_9074;
const FRAME_REFERENCE_DATE_TIME: Tag = 0x0018_9151;
const TEMPORAL_POSITION_IDENTIFIER: Tag = 0x0020_0100;
const DIMENSION_INDICES: Tag = 0x0020_9157;
const FRAME_REFERENCE_TIME: Tag = 0x0054_1300;
const IMAGE_INDEX: Tag = 0x0054_1330;
/// Nuclear medicine files number each frame's energy window, detector, phase, R-R interval, gate
/// and time slice.
const VECTORS: [Tag; 6] = [0x0054_0010, 0x0054_0020, 0x0054_0030, 0x0054_0060, 0x0054_0070, 0x0054_0100];
/// Enhanced files give a frame's temporal position, then its respiratory and its cardiac gate, each
/// as a percentage and as a delay.
const INDICES: [(Tag, Sample); 5] = [
    (0x0020_9128, Uint32),
    (0x0020_9245, Float32),
    (0x0020_9255, Float64),
    (0x0020_9241, Float32),
    (0x0020_9153, Float64),
];

/// A time of day, with its date if the file has one. Time zones are left out.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Moment {
    pub day: Option<i64>,
    pub seconds: f64,
}

impl Moment {
    /// From YYYYMMDD and HHMMSS.FFFFFF, or their old forms with points and colons.
    pub fn new(date: Option<String>, time: &str) -> Option<Self> {
        let time = time.replace(':', "");
        let part = |digits: Option<&str>| match digits {
            None | Some("") => Some(0.0),
            Some(digits) => digits.parse::<f64>().ok().filter(|part| (0.0..61.0).contains(part)),
        };
        let hours = part(Some(time.get(..2)?))?;
        let seconds = 3600.0 * hours + 60.0 * part(time.get(2..4))? + part(time.get(4..))?;
        Some(Self { day: date.and_then(|date| day_number(&date)), seconds })
    }

    /// From the two written as one.
    pub fn joined(text: &str) -> Option<Self> {
        let (date, time) = text.split(['+', '-']).next()?.split_at_checked(8)?;
        Self::new(Some(date.into()), time)
    }

    pub fn acquired(frame: &FrameHeader) -> Option<Self> {
        let joined = |tag| Self::joined(&frame.text(tag)?);
        joined(FRAME_ACQUISITION_DATE_TIME)
            .or_else(|| Self::new(frame.text(ACQUISITION_DATE), &frame.text(ACQUISITION_TIME)?))
            .or_else(|| joined(ACQUISITION_DATE_TIME))
    }

    pub fn earlier(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn total_seconds(self) -> f64 {
        self.day.unwrap_or(0) as f64 * DAY_S + self.seconds
    }
}

/// Counts days in the Gregorian calendar. Its years start in March, which puts the leap day last.
fn day_number(date: &str) -> Option<i64> {
    let digits: u32 = date.replace(['.', '-'], "").parse().ok()?;
    let [year, month, day] = [digits / 10_000, digits / 100 % 100, digits % 100].map(i64::from);
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    Some(365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}

/// All that may order the slices which share a position, the most telling first.
#[derive(Debug, Clone)]
pub struct TimeKey(Vec<f64>);

impl TimeKey {
    pub fn of(frame: &FrameHeader) -> Self {
        let binary = |(tag, sample)| frame.find(|place| place.nth(tag, sample, 0));
        let dimension = |index| frame.find(|place| place.nth(DIMENSION_INDICES, Uint32, index));
        let referred = frame.text(FRAME_REFERENCE_DATE_TIME).and_then(|text| Moment::joined(&text));
        // Gates come before the clock, since all gates are acquired together.
        let keys = (VECTORS.map(|tag| frame.header.top.nth(tag, Uint16, frame.index)).into_iter())
            .chain(INDICES.map(binary))
            .chain(
                [TEMPORAL_POSITION_IDENTIFIER, TRIGGER_TIME, FRAME_REFERENCE_TIME]
                    .map(|tag| frame.decimal(tag)),
            )
            .chain([referred, Moment::acquired(frame)].map(|moment| moment.map(Moment::total_seconds)))
            .chain([binary((IMAGE_INDEX, Uint16))])
            .chain((0..4).map(dimension));
        Self(keys.map(|key| key.unwrap_or(0.0)).collect())
    }

    pub fn has_vectors(frame: &FrameHeader) -> bool {
        VECTORS.iter().any(|&tag| frame.header.top.get(tag).is_some())
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.0.iter().zip(&other.0).fold(Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(b)))
    }
}

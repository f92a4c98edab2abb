//! The elements that apply to one frame of a file.

use super::elements::{Elements, Tag};
use crate::formats::codec::refusal::Parsed;

const SHARED_GROUPS: Tag = 0x5200_9229;
const PER_FRAME_GROUPS: Tag = 0x5200_9230;
/// Where nuclear medicine files keep their position and orientation.
const DETECTORS: Tag = 0x0054_0022;
/// The functional groups that are read: cardiac gating, frame content, position, orientation,
/// respiratory gating, pixel measures and rescale.
const GROUPS: [Tag; 7] =
    [0x0018_9118, 0x0020_9111, 0x0020_9113, 0x0020_9116, 0x0020_9253, 0x0028_9110, 0x0028_9145];

pub struct Header<'a> {
    pub top: Elements<'a>,
    shared: Vec<Elements<'a>>,
    per_frame: Vec<Elements<'a>>,
    detectors: Vec<Elements<'a>>,
}

pub struct FrameHeader<'a> {
    pub header: &'a Header<'a>,
    pub index: usize,
    groups: Vec<Elements<'a>>,
}

impl<'a> Header<'a> {
    pub fn new(top: Elements<'a>) -> Parsed<Self> {
        Ok(Self {
            shared: top.sequence(SHARED_GROUPS)?,
            per_frame: top.sequence(PER_FRAME_GROUPS)?,
            detectors: top.sequence(DETECTORS)?,
            top,
        })
    }

    /// Whether each frame has a description of its own.
    pub fn is_enhanced(&self) -> bool {
        !self.per_frame.is_empty()
    }

    fn holders(&self, frame: usize) -> impl Iterator<Item = &Elements<'a>> {
        self.per_frame.get(frame).into_iter().chain(self.shared.first())
    }

    pub fn frame(&self, index: usize) -> Parsed<FrameHeader<'_>> {
        let mut groups = Vec::new();
        for holder in self.holders(index) {
            for group in GROUPS {
                groups.extend(holder.sequence(group)?);
            }
        }
        Ok(FrameHeader { header: self, index, groups })
    }
}

impl<'a> FrameHeader<'a> {
    /// Looks in the frame's own functional groups, then the shared ones, then the rest of the file.
    pub fn find<T>(&self, read: impl Fn(&Elements<'a>) -> Option<T>) -> Option<T> {
        let Header { top, detectors, .. } = self.header;
        let places = self.groups.iter().chain(self.header.holders(self.index));
        places.chain([top]).chain(detectors.first()).find_map(read)
    }

    pub fn decimal(&self, tag: Tag) -> Option<f64> {
        self.find(|place| place.decimal(tag))
    }

    pub fn text(&self, tag: Tag) -> Option<String> {
        self.find(|place| place.text(tag))
    }

    pub fn sequence(&self, tag: Tag) -> Parsed<Vec<Elements<'a>>> {
        self.find(|place| place.get(tag).map(|_| place.sequence(tag))).unwrap_or(Ok(Vec::new()))
    }
}

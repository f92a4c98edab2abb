//! What a DICOM file says about each of its slices.

use std::array::from_fn;

use super::elements::{Body, Tag};
use super::frame::{FrameHeader, Header};
use super::pixels;
use super::scale::Scale;
use super::time::{Moment, TimeKey};
use crate::formats::Vector;
use crate::formats::codec::refusal::{Parsed, damaged};
use crate::formats::placement::cross;
use crate::formats::reference::Sample;
use crate::limits;

const IMAGE_TYPE: Tag = 0x0008_0008;
const MODALITY: Tag = 0x0008_0060;
const SERIES_DESCRIPTION: Tag = 0x0008_103e;
const THICKNESS: Tag = 0x0018_0050;
const SPACING_BETWEEN_SLICES: Tag = 0x0018_0088;
const SLICE_LOCATION_VECTOR: Tag = 0x0018_2005;
const SERIES_UID: Tag = 0x0020_000e;
const INSTANCE_NUMBER: Tag = 0x0020_0013;
const POSITION: Tag = 0x0020_0032;
const ORIENTATION: Tag = 0x0020_0037;
const FRAMES: Tag = 0x0028_0008;
const ROWS: Tag = 0x0028_0010;
const COLUMNS: Tag = 0x0028_0011;
const PIXEL_SPACING: Tag = 0x0028_0030;
const SLICE_VECTOR: Tag = 0x0054_0080;
const ANGULAR_VIEW_VECTOR: Tag = 0x0054_0090;
const GRID_FRAME_OFFSETS: Tag = 0x3004_000c;

const AXIAL: [Vector; 2] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// Slices that agree in all of this belong to one series.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub modality: Option<String>,
    pub uid: Option<String>,
    pub description: Option<String>,
    pub unit: Option<String>,
    pub shape: [usize; 2],
    pub is_scout: bool,
}

/// How far a slice lies along the normal, in a file that gives only its first slice's position.
#[derive(Debug, Clone, Copy)]
pub struct Depth {
    mm: f64,
    /// Whether the file lists every depth, as opposed to giving one spacing.
    pub listed: bool,
}

#[derive(Debug, Clone)]
pub struct Slice {
    pub file: usize,
    pub frame: usize,
    pub position: Option<Vector>,
    pub depth: Option<Depth>,
    /// The directions down a column and along a row.
    pub directions: [Vector; 2],
    /// Between rows, then between columns.
    pub pixel_mm: Option<[f64; 2]>,
    /// Negative where slices are stacked against the normal.
    pub spacing_mm: Option<f64>,
    pub time: TimeKey,
    pub acquired: Option<Moment>,
    pub instance: f64,
}

/// `None` for a file that is not an image, such as a report or a DICOMDIR.
pub fn describe(bytes: &[u8], file: usize) -> Parsed<Option<(Series, Vec<Slice>)>> {
    let body = Body::of(bytes)?;
    let top = body.elements()?;
    let (Some(rows), Some(columns)) = (top.unsigned(ROWS), top.unsigned(COLUMNS)) else { return Ok(None) };
    pixels::find(&top).ok_or_else(|| damaged("it ends before its pixels"))?;
    let frames = top.decimal(FRAMES).unwrap_or(1.0).max(1.0) as usize;
    if frames > limits::FOLDER_FILES {
        let most = limits::FOLDER_FILES;
        return Err(format!("Its {frames} frames are over the limit of {most}. Export fewer.").into());
    }
    let header = Header::new(top)?;
    let top = &header.top;
    let modality = top.text(MODALITY);
    let usual_unit = (modality.as_deref() == Some("CT")).then(|| "HU".into());
    let series = Series {
        unit: Scale::of(&header.frame(0)?)?.unit.or(usual_unit),
        modality,
        uid: top.text(SERIES_UID),
        description: top.text(SERIES_DESCRIPTION),
        shape: [rows, columns],
        is_scout: top.text(IMAGE_TYPE).is_some_and(|kind| kind.contains("LOCALIZER")),
    };
    let depths_mm =
        [GRID_FRAME_OFFSETS, SLICE_LOCATION_VECTOR].into_iter().find_map(|tag| top.decimal_list(tag));
    let depths_mm = depths_mm.filter(|depths| depths.len() == frames);
    let slice = |index: usize| {
        let frame = header.frame(index)?;
        let mut slice = Slice::new(&frame, file);
        if frames > 1 && !header.is_enhanced() {
            slice.depth = Some(match &depths_mm {
                Some(depths) => Depth { mm: depths[index] - depths[0], listed: true },
                None => slice.depth_by_spacing(&frame),
            });
        }
        Ok(slice)
    };
    Ok(Some((series, (0..frames).map(slice).collect::<Parsed<_>>()?)))
}

/// Whether the frames are a gamma camera's views, and so no slices at all.
pub fn holds_projections(header: &Header) -> bool {
    header.top.get(ANGULAR_VIEW_VECTOR).is_some() && header.top.get(SLICE_VECTOR).is_none()
}

impl Slice {
    fn new(frame: &FrameHeader, file: usize) -> Self {
        let length = |tag| frame.decimal(tag).filter(|&mm| mm != 0.0);
        let orientation = frame.find(|place| place.decimals(ORIENTATION).filter(|all| *all != [0.0; 6]));
        Self {
            file,
            frame: frame.index,
            position: frame.find(|place| place.decimals(POSITION)).map(|[x, y, z]| [z, y, x]),
            depth: None,
            directions: orientation.map_or(AXIAL, |[a, b, c, x, y, z]| [[z, y, x], [c, b, a]]),
            pixel_mm: frame.find(|place| place.decimals(PIXEL_SPACING)).filter(|sizes| !sizes.contains(&0.0)),
            spacing_mm: length(SPACING_BETWEEN_SLICES).or(length(THICKNESS).map(f64::abs)),
            time: TimeKey::of(frame),
            acquired: Moment::acquired(frame),
            instance: frame.decimal(INSTANCE_NUMBER).unwrap_or(0.0),
        }
    }

    /// Nuclear medicine files number each frame's slice. Those that number only times show one place.
    fn depth_by_spacing(&self, frame: &FrameHeader) -> Depth {
        let steps = match frame.header.top.nth(SLICE_VECTOR, Sample::Uint16, frame.index) {
            Some(number) => number - 1.0,
            None if TimeKey::has_vectors(frame) => 0.0,
            None => frame.index as f64,
        };
        let spacing_mm = self.spacing_mm.or(self.pixel_mm.map(|[_, column_mm]| column_mm.abs()));
        Depth { mm: steps * spacing_mm.unwrap_or(1.0), listed: false }
    }

    /// Along the row direction crossed with the column direction. Our `[z, y, x]` order mirrors the product.
    pub fn normal(&self) -> Vector {
        cross(self.directions[0], self.directions[1])
    }

    /// The centre of its first pixel.
    pub fn corner(&self) -> Vector {
        let (position, normal) = (self.position.unwrap_or_default(), self.normal());
        self.depth.map_or(position, |depth| from_fn(|along| position[along] + depth.mm * normal[along]))
    }
}

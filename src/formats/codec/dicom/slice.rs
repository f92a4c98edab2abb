//! What a DICOM file says about each of its slices.

use super::elements::{Body, Elements, Tag};
use super::pixels;
use crate::formats::Vector;
use crate::formats::codec::refusal::{Parsed, damaged};
use crate::limits;

const IMAGE_TYPE: Tag = 0x0008_0008;
const ACQUISITION_TIME: Tag = 0x0008_0032;
const MODALITY: Tag = 0x0008_0060;
const SERIES_DESCRIPTION: Tag = 0x0008_103e;
const THICKNESS: Tag = 0x0018_0050;
const SPACING_BETWEEN_SLICES: Tag = 0x0018_0088;
const SERIES_UID: Tag = 0x0020_000e;
const INSTANCE_NUMBER: Tag = 0x0020_0013;
const POSITION: Tag = 0x0020_0032;
const ORIENTATION: Tag = 0x0020_0037;
const PLANE_POSITION_GROUP: Tag = 0x0020_9113;
const PLANE_ORIENTATION_GROUP: Tag = 0x0020_9116;
const FRAMES: Tag = 0x0028_0008;
const ROWS: Tag = 0x0028_0010;
const COLUMNS: Tag = 0x0028_0011;
const PIXEL_SPACING: Tag = 0x0028_0030;
const INTERCEPT: Tag = 0x0028_1052;
const SLOPE: Tag = 0x0028_1053;
const MEASURES_GROUP: Tag = 0x0028_9110;
const RESCALE_GROUP: Tag = 0x0028_9145;
const UNITS: Tag = 0x0054_1001;
const FRAME_REFERENCE_TIME: Tag = 0x0054_1300;
const SHARED_GROUPS: Tag = 0x5200_9229;
const PER_FRAME_GROUPS: Tag = 0x5200_9230;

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

#[derive(Debug, Clone)]
pub struct Slice {
    pub file: usize,
    pub frame: usize,
    pub position: Option<Vector>,
    /// The directions down a column and along a row.
    pub directions: Option<[Vector; 2]>,
    /// Between rows, then between columns.
    pub pixel_mm: Option<[f64; 2]>,
    pub thickness_mm: Option<f64>,
    /// The slope and the intercept.
    pub rescale: [f64; 2],
    /// Orders the slices that share a position, or have none.
    pub time: [f64; 3],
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
    let (shared, own) = (top.sequence(SHARED_GROUPS)?, top.sequence(PER_FRAME_GROUPS)?);
    let slice = |frame: usize| {
        // A frame's own functional group, then the shared one, then the file's top level.
        let mut places = Vec::new();
        for groups in own.get(frame).into_iter().chain(shared.first()) {
            for group in [PLANE_POSITION_GROUP, PLANE_ORIENTATION_GROUP, MEASURES_GROUP, RESCALE_GROUP] {
                places.extend(groups.sequence(group)?);
            }
        }
        let places: Vec<&Elements> = places.iter().chain([&top]).collect();
        Ok(Slice::new(&places, file, frame, frames > 1 && own.is_empty()))
    };
    let modality = top.text(MODALITY);
    let series = Series {
        unit: top.text(UNITS).or_else(|| (modality.as_deref() == Some("CT")).then(|| "HU".into())),
        modality,
        uid: top.text(SERIES_UID),
        description: top.text(SERIES_DESCRIPTION),
        shape: [rows, columns],
        is_scout: top.text(IMAGE_TYPE).is_some_and(|kind| kind.contains("LOCALIZER")),
    };
    Ok(Some((series, (0..frames).map(slice).collect::<Parsed<_>>()?)))
}

impl Slice {
    /// The frames of a `stacked` file share one position: that of the first.
    fn new(places: &[&Elements], file: usize, frame: usize, stacked: bool) -> Self {
        fn find<const N: usize>(places: &[&Elements], tag: Tag) -> Option<[f64; N]> {
            places.iter().find_map(|place| place.decimals(tag))
        }
        let one = |tag| find(places, tag).map(|[number]| number);
        let length = |tag| one(tag).filter(|&mm| mm != 0.0);
        Self {
            file,
            frame,
            position: find(places, POSITION).map(|[x, y, z]| [z, y, x]).filter(|_| !stacked || frame == 0),
            directions: find(places, ORIENTATION).map(|[a, b, c, x, y, z]| [[z, y, x], [c, b, a]]),
            pixel_mm: find(places, PIXEL_SPACING).filter(|sizes| sizes.iter().all(|&mm| mm > 0.0)),
            thickness_mm: length(SPACING_BETWEEN_SLICES).or(length(THICKNESS)).map(f64::abs),
            rescale: [length(SLOPE).unwrap_or(1.0), one(INTERCEPT).unwrap_or(0.0)],
            time: [FRAME_REFERENCE_TIME, ACQUISITION_TIME, INSTANCE_NUMBER]
                .map(|tag| one(tag).unwrap_or(0.0)),
        }
    }
}

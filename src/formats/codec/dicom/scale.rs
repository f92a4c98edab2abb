//! From a frame's stored values to what they measure.

use super::elements::{Elements, Tag};
use super::frame::FrameHeader;
use super::pixels;
use crate::formats::codec::refusal::{Parsed, damaged};
use crate::formats::is_bq_per_ml;
use crate::formats::reference::Sample::{self, Float64, Int16, Uint8, Uint16};

const MODALITY: Tag = 0x0008_0060;
const CODE_VALUE: Tag = 0x0008_0100;
const INTERCEPT: Tag = 0x0028_1052;
const SLOPE: Tag = 0x0028_1053;
const RESCALE_TYPE: Tag = 0x0028_1054;
const MODALITY_LUT: Tag = 0x0028_3000;
const LUT_DESCRIPTOR: Tag = 0x0028_3002;
const LUT_DATA: Tag = 0x0028_3006;
const MAP_UNITS: Tag = 0x0040_08ea;
const REAL_WORLD_MAPS: Tag = 0x0040_9096;
const MAP_LAST: Tag = 0x0040_9211;
const MAP_TABLE: Tag = 0x0040_9212;
const MAP_LAST_FLOAT: Tag = 0x0040_9213;
const MAP_FIRST_FLOAT: Tag = 0x0040_9214;
const MAP_FIRST: Tag = 0x0040_9216;
const MAP_INTERCEPT: Tag = 0x0040_9224;
const MAP_SLOPE: Tag = 0x0040_9225;
const UNITS: Tag = 0x0054_1001;
const DOSE_UNITS: Tag = 0x3004_0002;
const DOSE_SCALING: Tag = 0x3004_000e;

const IDENTITY: Rule = Rule::Line { slope: 1.0, intercept: 0.0 };

#[derive(PartialEq)]
enum Rule {
    Line {
        slope: f64,
        intercept: f64,
    },
    /// Stored values beyond its ends take the value at the end.
    Table {
        first: f64,
        values: Vec<f64>,
    },
}

impl Rule {
    fn value(&self, stored: f64) -> f64 {
        match self {
            Self::Line { slope, intercept } => stored * slope + intercept,
            Self::Table { first, values } => values[((stored - first) as usize).min(values.len() - 1)],
        }
    }

    /// To the few digits in which a rescale is written.
    fn agrees_with(&self, other: &Self) -> bool {
        let size = (self.value(1000.0) - self.value(0.0)).abs();
        [0.0, 1000.0].iter().all(|&stored| (self.value(stored) - other.value(stored)).abs() <= 1e-4 * size)
    }
}

/// A rule, and the least and greatest stored value that it is for.
struct Piece {
    rule: Rule,
    range: [f64; 2],
}

pub struct Scale {
    pieces: Vec<Piece>,
    pub unit: Option<String>,
    pub warning: Option<String>,
}

impl Scale {
    /// A real-world value map starts from the stored values, so it replaces the rescale.
    pub fn of(frame: &FrameHeader) -> Parsed<Self> {
        let top = &frame.header.top;
        let stored = if pixels::are_signed(top) { Int16 } else { Uint16 };
        let rule = modality_rule(frame, stored)?;
        let named = frame.text(RESCALE_TYPE).filter(|kind| is_bq_per_ml(kind));
        let unit = top.text(UNITS).or(top.text(DOSE_UNITS)).or(named);
        let whole = |rule| vec![Piece { rule, range: [f64::NEG_INFINITY, f64::INFINITY] }];
        let Some(map) = real_world_map(frame, stored)? else {
            return Ok(Self { pieces: whole(rule), unit, warning: None });
        };
        if map.pieces.iter().all(|piece| piece.rule.agrees_with(&rule)) {
            let unit = unit.or(map.unit).map(|unit| if unit == "[hnsf'U]" { "HU".into() } else { unit });
            return Ok(Self { pieces: whole(rule), unit, warning: None });
        }
        let is_calibrated = unit.as_deref().is_some_and(|unit| is_bq_per_ml(unit) || unit == "GML")
            || top.text(MODALITY).as_deref() == Some("CT");
        if !is_calibrated || rule == IDENTITY && map.unit.as_deref().is_some_and(is_bq_per_ml) {
            return Ok(map);
        }
        let warning = "Its rescale and its real-world value map give different values. The rescale was used.";
        Ok(Self { pieces: whole(rule), unit, warning: Some(warning.into()) })
    }

    /// A value that no piece is for follows the first.
    pub fn value(&self, stored: f64) -> f64 {
        let holds = |piece: &&Piece| (piece.range[0]..=piece.range[1]).contains(&stored);
        self.pieces.iter().find(holds).unwrap_or(&self.pieces[0]).rule.value(stored)
    }
}

/// The modality look-up table, or else the rescale.
fn modality_rule(frame: &FrameHeader, stored: Sample) -> Parsed<Rule> {
    let tables = frame.sequence(MODALITY_LUT)?;
    let Some(table) = tables.first() else {
        let slope = frame.decimal(SLOPE).or(frame.decimal(DOSE_SCALING)).filter(|&slope| slope != 0.0);
        let intercept = frame.decimal(INTERCEPT).unwrap_or(0.0);
        return Ok(Rule::Line { slope: slope.unwrap_or(1.0), intercept });
    };
    let faulty = || damaged("its modality look-up table is incomplete");
    let stated = table.nth(LUT_DESCRIPTOR, Uint16, 0).ok_or_else(faulty)? as usize;
    let entries = if stated == 0 { 1 << 16 } else { stated };
    let mut values = table.numbers(LUT_DATA, Uint16);
    if values.len() < entries && table.nth(LUT_DESCRIPTOR, Uint16, 2) == Some(8.0) {
        values = table.numbers(LUT_DATA, Uint8);
    }
    let values = values.get(..entries).ok_or_else(faulty)?.to_vec();
    Ok(Rule::Table { first: table.nth(LUT_DESCRIPTOR, stored, 1).ok_or_else(faulty)?, values })
}

/// A file may map its values to several units, each in several pieces. Bq/ml is preferred.
fn real_world_map(frame: &FrameHeader, stored: Sample) -> Parsed<Option<Scale>> {
    let mut maps = Vec::new();
    for item in frame.sequence(REAL_WORLD_MAPS)? {
        let unit = item.sequence(MAP_UNITS)?.first().and_then(|code| code.text(CODE_VALUE));
        maps.push((unit, piece(&item, stored).ok_or_else(|| damaged("its real-world value map is empty"))?));
    }
    let preferred = maps.iter().find(|(unit, _)| unit.as_deref().is_some_and(is_bq_per_ml));
    let Some(unit) = preferred.or(maps.first()).map(|(unit, _)| unit.clone()) else { return Ok(None) };
    let pieces = maps.into_iter().filter(|(own, _)| *own == unit).map(|(_, piece)| piece).collect();
    Ok(Some(Scale { pieces, unit, warning: None }))
}

fn piece(item: &Elements, stored: Sample) -> Option<Piece> {
    let end = |whole, float| item.nth(whole, stored, 0).or(item.nth(float, Float64, 0));
    let (first, last) = (end(MAP_FIRST, MAP_FIRST_FLOAT), end(MAP_LAST, MAP_LAST_FLOAT));
    let values = item.numbers(MAP_TABLE, Float64);
    let rule = match item.nth(MAP_SLOPE, Float64, 0) {
        Some(slope) => Rule::Line { slope, intercept: item.nth(MAP_INTERCEPT, Float64, 0).unwrap_or(0.0) },
        None if values.is_empty() => return None,
        None => Rule::Table { first: first?, values },
    };
    Some(Piece { rule, range: [first.unwrap_or(f64::NEG_INFINITY), last.unwrap_or(f64::INFINITY)] })
}

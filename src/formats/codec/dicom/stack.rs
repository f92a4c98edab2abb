//! A series' slices, sorted into volumes and placed in space.

use std::array::from_fn;

use super::slice::Slice;
use crate::formats::codec::refusal::{Parsed, check_frame, damaged};
use crate::formats::placement::dot;
use crate::formats::{Frame, Placement, Vector};

/// Slices nearer than this share a position.
const SAME_PLACE_MM: f64 = 1e-3;

/// One volume of a series.
pub struct Stack {
    /// In their order along the normal.
    pub slices: Vec<Slice>,
    /// The volumes in the series: its time frames or gates.
    pub frames: usize,
    /// Whether the files leave the order of the volumes open.
    untimed: bool,
}

impl Stack {
    pub fn choose(mut slices: Vec<Slice>, frame: usize) -> Parsed<Self> {
        let normal = slices[0].normal();
        if slices.iter().any(|slice| dot(slice.normal(), normal) < 0.999 * dot(normal, normal)) {
            return Err("Its slices are not parallel. Put one stack of slices in a folder of its own.".into());
        }
        slices.sort_by(|a, b| a.instance.total_cmp(&b.instance));
        if slices.iter().any(|slice| slice.position.is_none()) && !is_one_stacked_file(&slices) {
            return Ok(Self { slices, frames: 1, untimed: false });
        }
        let height = |slice: &Slice| dot(slice.corner(), normal);
        slices.sort_by(|a, b| height(a).total_cmp(&height(b)));
        let mut places: Vec<_> = slices.chunk_by_mut(|a, b| height(b) - height(a) < SAME_PLACE_MM).collect();
        let frames = places[0].len();
        if places.iter().any(|place| place.len() != frames) {
            return Err("Some slice positions occur more often than others. Remove the duplicate files, or \
                        add the missing ones."
                .into());
        }
        check_frame(frame, frames)?;
        for place in &mut places {
            place.sort_by(|a, b| a.time.compare(&b.time).then(a.instance.total_cmp(&b.instance)));
        }
        let untimed = places[0].windows(2).any(|pair| pair[0].time.compare(&pair[1].time).is_eq());
        Ok(Self { slices: places.iter().map(|place| place[frame].clone()).collect(), frames, untimed })
    }

    pub fn placement(&self) -> Parsed<Option<Placement>> {
        let first = &self.slices[0];
        let Some([row_mm, column_mm]) = first.pixel_mm else { return Ok(None) };
        let across = match self.is_spaced_by_positions() {
            true => even_step(&self.slices.iter().map(Slice::corner).collect::<Vec<_>>())?,
            false => first.normal().map(|part| part * first.spacing_mm.unwrap_or(column_mm).abs()),
        };
        let [down, along] = first.directions;
        let placement = Placement {
            origin_mm: first.corner(),
            steps_mm: [across, down.map(|part| part * row_mm), along.map(|part| part * column_mm)],
            frame: if first.position.is_some() { Frame::Patient } else { Frame::Unknown },
        };
        if placement.is_sound() { Ok(Some(placement)) } else { Err(damaged("its orientation is impossible")) }
    }

    fn is_spaced_by_positions(&self) -> bool {
        let is_placed = match is_one_stacked_file(&self.slices) {
            true => self.slices[0].depth.is_some_and(|depth| depth.listed),
            false => self.slices.iter().all(|slice| slice.position.is_some()),
        };
        is_placed && self.slices.len() > 1
    }

    pub fn warnings(&self) -> Vec<String> {
        let first = &self.slices[0];
        let is_guessed =
            self.slices.len() > 1 && first.spacing_mm.is_none() && !self.is_spaced_by_positions();
        let warnings = [
            (
                self.untimed,
                "Slices at one position have no time or gate to tell them apart, so they are taken as frames in \
                 the order of their instance numbers. Remove any duplicate files.",
            ),
            (
                first.pixel_mm.is_some_and(|sizes| sizes.iter().any(|&mm| mm < 0.0)),
                "Its pixel spacing is negative, which was taken to reverse that axis. If the image is mirrored, \
                 give it a \"flip\".",
            ),
            (
                is_guessed && first.pixel_mm.is_some(),
                "It does not say how far apart its slices are, so the width of a pixel was used. Give its \
                 \"voxel_mm\".",
            ),
        ];
        warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.into()).collect()
    }
}

fn is_one_stacked_file(slices: &[Slice]) -> bool {
    slices.iter().all(|slice| slice.file == slices[0].file && slice.depth.is_some())
}

fn even_step(positions: &[Vector]) -> Parsed<Vector> {
    let between = |from: Vector, to: Vector| -> Vector { from_fn(|along| to[along] - from[along]) };
    let gaps = positions.windows(2).map(|pair| between(pair[0], pair[1])).map(|gap| dot(gap, gap).sqrt());
    let (least, most) =
        gaps.fold((f64::INFINITY, 0.0f64), |(least, most), gap| (least.min(gap), most.max(gap)));
    if most > 1.1 * least {
        let mend = "Add the missing slices, or keep one evenly spaced run of them.";
        return Err(
            format!("Its slices are unevenly spaced, from {least:.2} to {most:.2} mm apart. {mend}").into()
        );
    }
    let last = positions.len() - 1;
    Ok(between(positions[0], positions[last]).map(|part| part / last as f64))
}

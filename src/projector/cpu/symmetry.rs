//! Which lines of a slice can be walked together.

use super::ray::{Direction, Frame, Orientation};
use crate::geometry::{Geometry, Subset};

/// Lines this close are the same line.
const SAME: f64 = 1e-10;

/// A distance from the axis, with the radial bins on its positive and negative side.
pub struct Offset {
    pub mm: f64,
    pub bins: [Option<usize>; 2],
}

/// Copies of a slice that share one frame, four to a vector, and the views that they serve.
pub struct Pass {
    /// Every second one is flipped across.
    pub orientations: Vec<Orientation>,
    pub frame: Frame,
    pub bundles: Vec<Bundle>,
}

/// Views that are one direction in their own copies.
pub struct Bundle {
    pub direction: Direction,
    pub members: Vec<Member>,
}

/// One side of one view.
#[derive(Clone, Copy)]
pub struct Member {
    /// Its place in the subset.
    pub view: usize,
    pub lane: usize,
    /// 0 for r ≥ 0, and 1 for r < 0.
    pub side: usize,
    pub reversed: bool,
}

pub fn offsets(geometry: &Geometry) -> Vec<Offset> {
    let scanner = &geometry.scanner;
    let mut bins: Vec<(f64, usize)> =
        (0..scanner.radial_bins).map(|bin| (scanner.offset_mm(bin), bin)).collect();
    bins.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let mut offsets: Vec<Offset> = Vec::new();
    for (mm, bin) in bins {
        let side = usize::from(mm < 0.0);
        if !offsets
            .last()
            .is_some_and(|last| mm.abs() - last.mm <= SAME * last.mm && last.bins[side].is_none())
        {
            offsets.push(Offset { mm: mm.abs(), bins: [None; 2] });
        }
        offsets.last_mut().expect("one was just added").bins[side] = Some(bin);
    }
    offsets
}

impl Pass {
    fn new(geometry: &Geometry, subset: Subset, keep: impl Fn(&Orientation) -> bool) -> Self {
        let all = (0..8).map(|bits| Orientation {
            transposed: bits & 4 != 0,
            flip_along: bits & 2 != 0,
            flip_across: bits & 1 != 0,
        });
        let (plain, flipped): (Vec<_>, Vec<_>) = all.filter(keep).partition(|other| !other.flip_across);
        let orientations: Vec<Orientation> =
            plain.into_iter().zip(flipped).flat_map(<[_; 2]>::from).collect();
        let mut sides: Vec<(Direction, Member)> = Vec::new();
        for view in 0..subset.len(geometry.scanner.views) {
            let transposed = !crate::projector::joseph::steps_along_rows(geometry, subset.view(view));
            let suited = orientations
                .iter()
                .enumerate()
                .filter(|(_, orientation)| orientation.transposed == transposed);
            let choices: Vec<_> = suited
                .map(|(lane, orientation)| (lane, orientation.direction(geometry, subset.view(view))))
                .collect();
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                // Where mirrors offer both signs of the angle, all views take the positive one and so meet.
                let best = choices
                    .iter()
                    .filter(|(_, direction)| direction.radial_sign == sign)
                    .max_by(|a, b| a.1.sin.total_cmp(&b.1.sin));
                sides.extend(best.map(|&(lane, direction)| {
                    (direction, Member { view, lane, side, reversed: direction.reversed })
                }));
            }
        }
        sides.sort_by(|a, b| a.0.sin.total_cmp(&b.0.sin));
        let mut bundles: Vec<Bundle> = Vec::new();
        for (direction, member) in sides {
            let joins = |bundle: &&mut Bundle| {
                let apart = direction.sin * bundle.direction.cos - direction.cos * bundle.direction.sin;
                apart.abs() <= SAME && bundle.members.iter().all(|other| other.lane != member.lane)
            };
            match bundles.last_mut().filter(joins) {
                Some(bundle) => bundle.members.push(member),
                None => bundles.push(Bundle { direction, members: vec![member] }),
            }
        }
        Self { frame: orientations[0].frame(&geometry.grid), orientations, bundles }
    }
}

/// The cheapest way to cover a subset, in up to eight copies of all the `images`.
/// Only a square slice can be turned by a right angle.
pub fn passes(geometry: &Geometry, subset: Subset, images: usize) -> Vec<Pass> {
    let ([_, rows, columns], [_, dy, dx]) = (geometry.grid.shape, geometry.grid.voxel_mm);
    if rows != columns || dy != dx {
        let passes = [false, true]
            .map(|transposed| Pass::new(geometry, subset, |other| other.transposed == transposed));
        return passes.into_iter().filter(|pass| !pass.bundles.is_empty()).collect();
    }
    let (turned, all) = (
        Pass::new(geometry, subset, |orientation| !orientation.is_mirror()),
        Pass::new(geometry, subset, |_| true),
    );
    vec![if images == 1 && 3 * all.bundles.len() < 2 * turned.bundles.len() { all } else { turned }]
}

//! Dead blocks and single crystals, found as runs of detectors that counted nothing in some rings.

use std::collections::{BTreeMap, BTreeSet};

use super::axial::Planes;
use super::transaxial::Lines;
use super::{TELLING_COUNTS, least_events};

/// The detectors on each side of a run that say how much it should have counted.
const NEIGHBOURS: usize = 4;

/// Each dead crystal's ring and detector.
pub type Crystals = BTreeSet<[usize; 2]>;

/// One end of a plane's lines lies in a band of rings. All planes that share the band give one fan
/// sum for each detector, and if that is 0 then the detector is dead in the whole band.
struct Band {
    /// Which ends of lines lie in it. Each covers only half of the detectors.
    ends: [bool; 2],
    sums: Vec<f64>,
    /// For each detector, the events that it surely counted.
    events: Vec<f64>,
}

pub fn find_dead(values: &[f32], planes: &Planes, lines: &Lines, counted: bool) -> Crystals {
    let detectors = lines.fans.len();
    let empty = || Band { ends: [false; 2], sums: vec![0.0; detectors], events: vec![0.0; detectors] };
    let mut bands = BTreeMap::<BTreeSet<usize>, Band>::new();
    for (plane, pairs) in values.chunks(lines.first_pairs.len()).zip(&planes.pairs) {
        for end in 0..2 {
            let band = bands.entry(pairs.iter().map(|pair| pair[end]).collect()).or_insert_with(empty);
            band.ends[end] = true;
            for (&value, pair) in plane.iter().zip(&lines.first_pairs) {
                band.sums[pair[end]] += f64::from(value.abs());
                band.events[pair[end]] += least_events(value, counted);
            }
        }
    }
    let (mut silent, mut is_unlit) = (Crystals::new(), vec![vec![false; detectors]; planes.rings]);
    for (rings, band) in bands.iter().filter(|(_, band)| band.ends == [true; 2]) {
        for (start, len) in band.telling_runs(lines.mashing) {
            let run = (start..start + len + lines.mashing - 1).map(|detector| detector % detectors);
            silent.extend(run.flat_map(|detector| rings.iter().map(move |&ring| [ring, detector])));
        }
        for detector in (0..detectors).filter(|&detector| band.sums[detector] == 0.0) {
            rings.iter().for_each(|&ring| is_unlit[ring][detector] = true);
        }
    }
    // Past the end of an object the next ring sees nothing either. Past a dead block it does.
    let is_enclosed = |&[ring, detector]: &[usize; 2]| {
        let is_other = |&other: &usize| !silent.contains(&[other, detector]);
        let nearest = [(0..ring).rev().find(is_other), (ring + 1..planes.rings).find(is_other)];
        nearest.into_iter().flatten().all(|other| !is_unlit[other][detector])
    };
    silent.iter().copied().filter(is_enclosed).collect()
}

impl Band {
    /// The start and length of each run of zeros round the ring that neither chance nor the object explains.
    fn telling_runs(&self, mashing: usize) -> Vec<(usize, usize)> {
        let (count, lit) = (self.sums.len(), self.sums.iter().filter(|&&sum| sum > 0.0).count());
        if count < 2 * NEIGHBOURS || 2 * lit <= count {
            return Vec::new();
        }
        let at = |detector: usize| self.sums[detector % count];
        let events_from = |first: usize| {
            (first..first + NEIGHBOURS).map(|next| self.events[next % count]).sum::<f64>() / NEIGHBOURS as f64
        };
        // An object fades out of a ring's sight, where a dead block has sharp edges.
        let least_edge = self.sums.iter().sum::<f64>() / (3 * lit * mashing) as f64;
        let is_telling = |&(start, len): &(usize, usize)| {
            let beside = events_from(start + count - NEIGHBOURS).min(events_from(start + len));
            let is_sharp = at(start + count - 1).min(at(start + len)) >= least_edge;
            // Mashed fans take turns at the radial bins, so a small source can miss a few in a row.
            is_sharp && len >= mashing && len as f64 * beside >= TELLING_COUNTS
        };
        let starts = (0..count).filter(|&start| at(start) == 0.0 && at(start + count - 1) != 0.0);
        starts
            .map(|start| (start, (start..).take_while(|&next| at(next) == 0.0).count()))
            .filter(is_telling)
            .collect()
    }
}

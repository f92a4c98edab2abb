//! Which detector pairs each line of a plane sums, and which detectors are dead in every ring.

use super::TELLING_COUNTS;
use super::evidence::{Evidence, Triple};
use crate::geometry::{Ring, Scanner};

/// A point source can make a few lines look like anything.
const LEAST_TRIPLES: f64 = 10.0;
/// Beyond this, one dead detector changes a line less than real detectors differ.
const MOST_MASHING: usize = 8;
/// The detectors from one gap to the next that are looked for.
const GAP_PERIODS: std::ops::RangeInclusive<usize> = 4..=32;

pub struct Lines {
    /// For each line, the first of the `mashing` detector pairs that it sums.
    pub first_pairs: Vec<[usize; 2]>,
    pub mashing: usize,
    /// For each detector, the lines that end on it.
    pub fans: Vec<Vec<usize>>,
    /// Whether the lines are the detectors' own, and not resampled.
    pub is_raw: bool,
    bins: usize,
    /// For each line, its sum over the planes.
    totals: Vec<f64>,
    counted: bool,
}

impl Lines {
    /// `values` has one for each line of each plane.
    pub fn new(values: &[f32], scanner: &Scanner, ring: &Ring, counted: bool) -> Self {
        let (views, bins, detectors) = (scanner.views, scanner.radial_bins, ring.detectors);
        let mashing = (detectors / (2 * views)).max(1);
        let first_pair = |line: usize| {
            scanner.detector_pair(detectors, line / bins * detectors / (2 * views), line % bins)
        };
        let first_pairs: Vec<_> = (0..views * bins).map(first_pair).collect();
        let (mut fans, mut totals) = (vec![Vec::new(); detectors], vec![0.0; views * bins]);
        for (line, pair) in first_pairs.iter().enumerate() {
            let ends = pair.iter().flat_map(|&first| first..first + mashing);
            ends.for_each(|detector| fans[detector % detectors].push(line));
        }
        for plane in values.chunks(views * bins) {
            totals.iter_mut().zip(plane).for_each(|(total, &value)| *total += f64::from(value));
        }
        let is_raw = !ring.arc_corrected && detectors == 2 * views * mashing && bins >= 2 * mashing;
        Self { first_pairs, mashing, fans, is_raw, bins, totals, counted }
    }

    /// The part of a line's detector pairs that `counts`.
    pub fn live_fraction(&self, line: usize, counts: impl Fn([usize; 2]) -> bool) -> f32 {
        let pairs = (0..self.mashing)
            .map(|step| self.first_pairs[line].map(|first| (first + step) % self.fans.len()));
        pairs.filter(|&pair| counts(pair)).count() as f32 / self.mashing as f32
    }

    pub fn live_fractions(&self, dead: &[bool]) -> Vec<f32> {
        (0..self.totals.len()).map(|line| self.live_fraction(line, |[a, b]| !dead[a] && !dead[b])).collect()
    }

    /// Sets each line against the same bin of the views beside it.
    fn evidence(
        &self,
        lines: impl IntoIterator<Item = usize>,
        assumed: impl Fn(usize) -> f32,
        proposed: impl Fn(usize) -> f32,
    ) -> Evidence {
        let inner =
            lines.into_iter().filter(|&line| line >= self.bins && line + self.bins < self.totals.len());
        let triple = |line: usize| {
            let lines = [line - self.bins, line, line + self.bins];
            Triple::at(lines, &self.totals, |line| assumed(line).into(), |line| proposed(line).into())
        };
        Evidence::of(inner.map(triple), self.counted)
    }

    /// Whether lines that lie wholly in gaps hold as much as their neighbours.
    pub fn gaps_are_filled(&self, live: &[f32]) -> bool {
        self.evidence(0..live.len(), |line| live[line].ceil(), |_| 1.0).favours(LEAST_TRIPLES)
    }

    /// Whether mashed lines that lie partly in gaps do.
    pub fn partial_lines_are_whole(&self, live: &[f32]) -> bool {
        self.evidence(0..live.len(), |line| live[line], |line| live[line].ceil()).favours(LEAST_TRIPLES)
    }

    /// The detectors that counted nothing in the whole scan, where the median one counted enough to tell.
    pub fn silent_detectors(&self) -> Vec<usize> {
        let fan_sum = |fan: &Vec<usize>| fan.iter().map(|&line| self.totals[line].abs()).sum::<f64>();
        let sums: Vec<f64> = self.fans.iter().map(fan_sum).collect();
        let mut sorted = sums.clone();
        sorted.sort_by(f64::total_cmp);
        let is_telling = self.mashing == 1 && sorted[sorted.len() / 2] >= TELLING_COUNTS;
        (0..sums.len()).filter(|&detector| is_telling && sums[detector] == 0.0).collect()
    }

    /// Adds to `dead` what only the pattern of the counts shows: in mashed data a dead detector takes
    /// just a part of each line, and in sparse data only all gaps together are telling.
    pub fn find_hidden(&self, dead: &mut [bool]) {
        let detectors = dead.len();
        if self.mashing > MOST_MASHING {
            return;
        }
        if !dead.contains(&true) {
            let periods =
                GAP_PERIODS.filter(|&period| detectors.is_multiple_of(period) && period < detectors);
            let gaps = periods.flat_map(|period| {
                (0..period).map(move |first| (first..detectors).step_by(period).collect())
            });
            self.add_confirmed(gaps.collect(), dead);
        }
        if self.mashing > 1 {
            self.add_confirmed((0..detectors).map(|detector| vec![detector]).collect(), dead);
        }
    }

    /// The best goes first, since a dead detector's neighbours share most of its lines.
    fn add_confirmed(&self, proposals: Vec<Vec<usize>>, dead: &mut [bool]) {
        let mut live = self.live_fractions(dead);
        let weighed = proposals.into_iter().filter_map(|more| Some((self.gain(&more, dead, &live)?, more)));
        let mut confirmed: Vec<_> = weighed.collect();
        confirmed.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, more) in confirmed {
            if self.gain(&more, dead, &live).is_some() {
                more.iter().for_each(|&detector| dead[detector] = true);
                live = self.live_fractions(dead);
            }
        }
    }

    /// `None` unless the counts confirm that `more` detectors are dead, in raw or in normalised data.
    fn gain(&self, more: &[usize], dead: &[bool], live: &[f32]) -> Option<f64> {
        let mut dead = dead.to_vec();
        more.iter().for_each(|&detector| dead[detector] = true);
        let proposed = |line| self.live_fraction(line, |[a, b]| !dead[a] && !dead[b]);
        let lines = || more.iter().flat_map(|&detector| self.fans[detector].iter().copied());
        if lines().any(|line| self.totals[line] != 0.0 && live[line] > 0.0 && proposed(line) == 0.0) {
            return None;
        }
        let raw = self.evidence(lines(), |line| live[line], proposed);
        if raw.confirms(LEAST_TRIPLES) {
            return Some(raw.gain);
        }
        let emptied = lines().filter(|&line| self.totals[line] == 0.0);
        let normalised = self.evidence(emptied, |line| live[line].ceil(), |line| proposed(line).ceil());
        (more.len() > 1 && normalised.confirms(LEAST_TRIPLES)).then_some(normalised.gain)
    }
}

//! Chains of segments in the plane, in a tree of boxes so that a long stroke costs little more than a short one.

use super::solid::{Solid, dot, nearest_on_segment};

type Point = [f64; 2];

const LEAF_SEGMENTS: usize = 4;

/// Everything within `radius` of the path through `points`.
pub fn stroke(points: &[Point], radius: f64) -> Solid {
    let path = Path::new(points);
    Solid::new(move |[x, y, _]| path.distance([x, y]) - radius)
}

/// The inside of a closed path, by the non-zero winding rule that browsers draw with.
pub fn polygon(corners: &[Point]) -> Solid {
    let path = Path::new(&[corners, &corners[..1]].concat());
    Solid::new(move |[x, y, _]| path.distance([x, y]) * if path.winding([x, y]) == 0 { 1.0 } else { -1.0 })
}

struct Path {
    low: Point,
    high: Point,
    content: Content,
}

enum Content {
    Segments(Vec<[Point; 2]>),
    Halves(Box<[Path; 2]>),
}

impl Path {
    fn new(points: &[Point]) -> Self {
        let mut segments: Vec<[Point; 2]> = points.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        if let [dot] = points {
            segments.push([*dot; 2]);
        }
        Self::enclosing(&mut segments)
    }

    fn enclosing(segments: &mut [[Point; 2]]) -> Self {
        let along = |axis: usize| segments.iter().flatten().map(move |point| point[axis]);
        let low = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let high = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        if segments.len() <= LEAF_SEGMENTS {
            return Self { low, high, content: Content::Segments(segments.to_vec()) };
        }
        let (axis, middle) = (usize::from(high[1] - low[1] > high[0] - low[0]), segments.len() / 2);
        let position = |[from, to]: &[Point; 2]| from[axis] + to[axis];
        segments.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
        let (first, second) = segments.split_at_mut(middle);
        Self { low, high, content: Content::Halves(Box::new([first, second].map(Self::enclosing))) }
    }

    fn distance(&self, point: Point) -> f64 {
        self.nearer(point, f64::INFINITY).sqrt()
    }

    /// The squared distance to the path, or `best` if that is less.
    fn nearer(&self, point: Point, best: f64) -> f64 {
        match &self.content {
            Content::Segments(segments) => segments.iter().fold(best, |best, &[from, to]| {
                let (_, offset) = nearest_on_segment(point, from, to);
                best.min(dot(offset, offset))
            }),
            Content::Halves(halves) => {
                let gaps = [0, 1].map(|half| halves[half].squared_gap(point));
                let order = if gaps[0] <= gaps[1] { [0, 1] } else { [1, 0] };
                let visit = |best, half: usize| {
                    if gaps[half] < best { halves[half].nearer(point, best) } else { best }
                };
                order.into_iter().fold(best, visit)
            }
        }
    }

    fn squared_gap(&self, point: Point) -> f64 {
        let gap =
            [0, 1].map(|axis| (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0.0));
        dot(gap, gap)
    }

    /// The signed count of crossings by a ray from the point towards +x.
    fn winding(&self, [x, y]: Point) -> i32 {
        if y < self.low[1] || y > self.high[1] || x > self.high[0] {
            return 0;
        }
        let crossing = |&[from, to]: &[Point; 2]| {
            let direction = i32::from(to[1] > y) - i32::from(from[1] > y);
            let side = (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
            if side * f64::from(direction) > 0.0 { direction } else { 0 }
        };
        match &self.content {
            Content::Segments(segments) => segments.iter().map(crossing).sum(),
            Content::Halves(halves) => halves.iter().map(|half| half.winding([x, y])).sum(),
        }
    }
}

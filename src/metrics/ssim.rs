//! Structural similarity (Wang et al., 2004) of each slice, with a plain window as in scikit-image.

use crate::geometry::{Blur, Grid};
use crate::numeric::{elementwise, peak, sum};

const WINDOW: usize = 7;

/// The truth's side of the comparison, in units of its range.
pub struct Similarity {
    shape: [usize; 3],
    window: Blur,
    scale: f32,
    truth: Vec<f32>,
    means: Vec<f32>,
    squares: Vec<f32>,
}

fn products(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

impl Similarity {
    /// `None` for a flat truth, or one smaller than the window.
    pub fn new(grid: &Grid, truth: &[f32]) -> Option<Self> {
        let range = peak(truth) - truth.iter().copied().fold(f32::INFINITY, f32::min);
        (range > 0.0 && grid.shape[1].min(grid.shape[2]) >= WINDOW).then(|| {
            let (window, scale) = (Blur::square_mean(grid.shape, WINDOW), range.recip());
            let truth: Vec<f32> = truth.iter().map(|value| value * scale).collect();
            let (means, squares) = (window.apply(&truth), window.apply(&products(&truth, &truth)));
            Self { shape: grid.shape, window, scale, truth, means, squares }
        })
    }

    /// The mean over the windows that lie wholly inside the image.
    pub fn of(&self, image: &[f32]) -> f64 {
        const SAMPLE: f32 = (WINDOW * WINDOW) as f32 / (WINDOW * WINDOW - 1) as f32;
        const STEADYING: [f32; 2] = [0.01 * 0.01, 0.03 * 0.03];
        // The offset is lost to rounding where there is activity, and keeps squares from going subnormal.
        let image: Vec<f32> = image.iter().map(|value| value * self.scale + 1e-12).collect();
        let [squares, crossed] =
            [&image, &self.truth].map(|other| self.window.apply(&products(&image, other)));
        let mut map = self.window.apply(&image);
        elementwise!((x in &mut map, &y in &self.means, &xx in &squares, &yy in &self.squares, &xy in &crossed) {
            let (cross, level) = (*x * y, *x * *x + y * y);
            let structure = (2.0 * SAMPLE * (xy - cross) + STEADYING[1]) / (SAMPLE * (xx + yy - level) + STEADYING[1]);
            *x = structure * (2.0 * cross + STEADYING[0]) / (level + STEADYING[0]);
        });
        let ([slices, rows, columns], rim) = (self.shape, WINDOW / 2);
        let inner =
            map.chunks(columns).enumerate().filter(|(row, _)| (rim..rows - rim).contains(&(row % rows)));
        let total: f64 = inner.map(|(_, row)| sum(&row[rim..columns - rim])).sum();
        total / (slices * (rows - 2 * rim) * (columns - 2 * rim)) as f64
    }
}

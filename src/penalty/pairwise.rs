//! Thesis (2.14): R = ½ Σⱼ Σₖ ωⱼₖ ψ(fⱼ, fₖ) over neighbours, for any potential ψ.

use rayon::prelude::*;

use super::{Context, Curvature, Penalty};
use crate::geometry::Grid;
use crate::numeric::sum;
use crate::settings::Setting;

pub const NEIGHBOURS: Setting = Setting::choice(
    "neighbours",
    "Neighbours",
    &["4", "8", "6", "26"],
    "4 or 6 are those that share a face, in 2-D or 3-D; 8 or 26 add the diagonals.",
);

/// Voxels that one task works on at the least.
const TASK: usize = 1 << 13;

/// A symmetric ψ(a, b). Derivatives are with respect to a.
pub trait Potential: Send + Sync + 'static {
    fn value_and_slope(&self, a: f32, b: f32) -> (f32, f32);

    /// ψ′(x)/x for a function of the difference x.
    fn slope_over_difference(&self, a: f32, b: f32) -> f32;

    fn second_derivative(&self, a: f32, b: f32) -> f32;
}

/// The offset of a neighbour in z, y and x, and its weight ω.
#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    steps: [isize; 3],
    omega: f32,
}

impl Neighbour {
    /// Opposite neighbours lie equally far from the two ends of the list.
    pub fn all(grid: &Grid, diagonals: bool) -> Vec<Self> {
        let neighbour = |steps: [isize; 3]| {
            let moves = steps.iter().filter(|&&step| step != 0).count();
            let squares = steps.iter().zip(grid.voxel_mm).map(|(step, mm)| (step * step) as f64 * mm * mm);
            let omega = (grid.voxel_mm[2] / squares.sum::<f64>().sqrt()) as f32;
            let counts = (moves == 1 || (diagonals && moves > 1)) && (grid.is_3d() || steps[0] == 0);
            counts.then_some(Self { steps, omega })
        };
        (0..27).filter_map(|code| neighbour([code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1])).collect()
    }

    /// This neighbour of a voxel, if the grid has it.
    pub fn of(&self, voxel: usize, [slices, rows, columns]: [usize; 3]) -> Option<usize> {
        let moved = |index: usize, axis: usize, len: usize| {
            index.checked_add_signed(self.steps[axis]).filter(|&i| i < len)
        };
        let (z, y) = (moved(voxel / columns / rows, 0, slices)?, moved(voxel / columns % rows, 1, rows)?);
        Some((z * rows + y) * columns + moved(voxel % columns, 2, columns)?)
    }
}

pub struct Pairwise<P> {
    potential: P,
    shape: [usize; 3],
    neighbours: Vec<Neighbour>,
    kappa: Vec<f32>,
    /// For each voxel, a bit for each neighbour that it picks. A pair counts half for each pick.
    picks: Option<Vec<u32>>,
}

impl<P: Potential> Pairwise<P> {
    /// Over the neighbours that the [`NEIGHBOURS`] setting names.
    pub fn boxed(potential: P, context: Context) -> Box<dyn Penalty> {
        let diagonals = matches!(context.settings.choice("neighbours").as_str(), "8" | "26");
        Box::new(Self::new(
            potential,
            context.grid,
            context.kappa,
            Neighbour::all(context.grid, diagonals),
            None,
        ))
    }

    pub fn new(
        potential: P,
        grid: &Grid,
        kappa: Option<&[f32]>,
        neighbours: Vec<Neighbour>,
        picks: Option<Vec<u32>>,
    ) -> Self {
        let kappa = kappa.map_or_else(|| vec![1.0; grid.len()], <[f32]>::to_vec);
        Self { potential, shape: grid.shape, neighbours, kappa, picks }
    }

    /// `term` gives two numbers for a pair of voxels. Weighted by βωⱼₖκⱼκₖ, the first is summed over all pairs
    /// and returned, and the second is summed over each voxel's neighbours into `output`.
    /// A voxel writes only to itself, so rows can run in parallel.
    fn gather(
        &self,
        image: &[f32],
        beta: f32,
        output: &mut [f32],
        term: impl Fn(f32, f32) -> (f32, f32) + Sync,
    ) -> f64 {
        let columns = self.shape[2];
        let rows = output.par_chunks_mut(columns).enumerate().with_min_len(TASK.div_ceil(columns));
        let scratch = || (vec![0.0; columns], vec![0.0; columns]);
        let gather_row = |(weights, values): &mut (Vec<f32>, Vec<f32>),
                          (row, output): (usize, &mut [f32])| {
            values.fill(0.0);
            for (index, neighbour) in self.neighbours.iter().enumerate() {
                let (skip, len) =
                    (usize::from(neighbour.steps[2] < 0), columns - neighbour.steps[2].unsigned_abs());
                let here = row * columns + skip;
                let Some(there) = neighbour.of(here, self.shape) else { continue };
                self.weigh(index, [here, there], beta, &mut weights[..len]);
                let pairs =
                    image[here..here + len].iter().zip(&image[there..there + len]).zip(&weights[..len]);
                for ((output, value), ((&a, &b), weight)) in
                    output[skip..].iter_mut().zip(&mut *values).zip(pairs)
                {
                    let (summed, gathered) = term(a, b);
                    *value += weight * summed;
                    *output += weight * gathered;
                }
            }
            sum(values)
        };
        rows.map_init(scratch, gather_row).collect::<Vec<f64>>().iter().sum()
    }

    /// βωⱼₖκⱼκₖ for a stretch of pairs.
    fn weigh(&self, index: usize, [here, there]: [usize; 2], beta: f32, weights: &mut [f32]) {
        let scale = beta * self.neighbours[index].omega;
        for (weight, (a, b)) in weights.iter_mut().zip(self.kappa[here..].iter().zip(&self.kappa[there..])) {
            *weight = scale * (a * b);
        }
        let Some(picks) = &self.picks else { return };
        let opposite = self.neighbours.len() - 1 - index;
        for (weight, (a, b)) in weights.iter_mut().zip(picks[here..].iter().zip(&picks[there..])) {
            *weight *= 0.5 * ((a >> index & 1) + (b >> opposite & 1)) as i32 as f32;
        }
    }
}

impl<P: Potential> Penalty for Pairwise<P> {
    fn add_gradient(&self, image: &[f32], beta: f32, gradient: &mut [f32]) -> f64 {
        // Kim (21): β∇R = β Σₖ ωⱼₖ ψ′(fⱼ − fₖ). Each pair is visited twice, so the value is halved.
        self.gather(image, beta, gradient, |a, b| self.potential.value_and_slope(a, b)) / 2.0
    }

    fn add_curvature(&self, image: &[f32], kind: Curvature, beta: f32, curvature: &mut [f32]) {
        let potential = &self.potential;
        match kind {
            // Kim (22): d_R = 2β Σₖ ωⱼₖ ψ′(x)/x
            Curvature::Separable => {
                self.gather(image, 2.0 * beta, curvature, |a, b| (0.0, potential.slope_over_difference(a, b)))
            }
            Curvature::Diagonal => {
                self.gather(image, beta, curvature, |a, b| (0.0, potential.second_derivative(a, b)))
            }
        };
    }
}

//! Bowsher's penalty: the quadratic, over the neighbours that are most alike in the anatomy.

use super::pairwise::{Neighbour, Pairwise};
use super::quadratic::Quadratic;
use super::{Context, Kind, Penalty};
use crate::settings::Setting;

pub const KIND: Kind = Kind {
    name: "bowsher",
    title: "Bowsher",
    summary: "Smooths each voxel only towards the neighbours that are most like it in the anatomy.",
    formula: &[
        r"R = \tfrac12 \sum_j \sum_k \omega_{jk} \frac{b_{jk} + b_{kj}}{2}\, \tfrac12 (f_j - f_k)^2",
        r"b_{jk} = 1 \text{ for the } k \text{ with the least } |z_j - z_k|",
    ],
    reference: "Bowsher et al. (2004), Utilizing MRI information to estimate F18-FDG distributions in rat flank tumors",
    settings: &[
        Setting::integer(
            "keep",
            "Neighbours kept",
            [1.0, 26.0],
            "3 of 8 in 2-D and 7 of 26 in 3-D by default; ties are all kept.",
        ),
        Setting::choice(
            "neighbours",
            "Neighbours",
            &["8", "4", "26", "6"],
            "Those to pick from: 8 or 26 with the diagonals, 4 or 6 without.",
        ),
    ],
    linear: false,
    majorised: true,
    needs_anatomy: true,
    default_strength: crate::fitted::BOWSHER_STRENGTH,
    build,
};

fn build(context: Context) -> Box<dyn Penalty> {
    let diagonals = matches!(context.settings.choice("neighbours").as_str(), "8" | "26");
    let neighbours = Neighbour::all(context.grid, diagonals);
    let keep = context.settings.number_or("keep", || (neighbours.len() / 4 + 1) as f64) as usize;
    let anatomy = context.anatomy.unwrap_or_default();
    let pick = |voxel: usize| {
        let anatomical_difference = |neighbour: &Neighbour| {
            neighbour
                .of(voxel, context.grid.shape)
                .map_or(f32::INFINITY, |other| (anatomy[voxel] - anatomy[other]).abs())
        };
        let scores: Vec<f32> = neighbours.iter().map(anatomical_difference).collect();
        let worst_kept = *scores.clone().select_nth_unstable_by(keep.min(scores.len()) - 1, f32::total_cmp).1;
        // Keeping every tie stops a flat anatomy from favouring one direction.
        scores.iter().enumerate().map(|(index, &score)| u32::from(score <= worst_kept) << index).sum()
    };
    let picks = (0..anatomy.len()).map(pick).collect();
    Box::new(Pairwise::new(
        Quadratic { curvature: 1.0 },
        context.grid,
        context.kappa,
        neighbours,
        Some(picks),
    ))
}

//! Smoothed total variation, which is parallel level sets without an anatomy.

use super::Kind;
use super::pls::{EPSILON, ParallelLevelSets};

pub const KIND: Kind = Kind {
    name: "tv",
    title: "Total variation",
    summary: "Favours flat patches with sharp edges. Gradient methods round its corner by ε; the TV methods take it exactly.",
    formula: &[r"R = \sum_j \sqrt{\varepsilon^2 + \|\nabla f\|_j^2}"],
    reference: "Rudin, Osher and Fatemi (1992), Nonlinear total variation based noise removal algorithms",
    settings: &[EPSILON],
    linear: true,
    majorised: true,
    needs_anatomy: false,
    default_strength: crate::fitted::TV_STRENGTH,
    build: |context| Box::new(ParallelLevelSets::unguided(context)),
};

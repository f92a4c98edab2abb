//! De Pierro's penalised EM. It minimises the EM surrogate plus a separable paraboloid above the
//! penalty, voxel by voxel, and with one subset never raises Φ.

use super::algorithm::{TOLERANCE, UNIFORM_START, needs_majoriser};
use super::em::{self, EmSubsets};
use super::published::{Published, WHOLE_SQUARE};
use super::subsets::SUBSETS;
use super::{Algorithm, Problem, Solver, Stop, SubIteration};
use crate::numeric::{elementwise, positive_root};
use crate::penalty::Curvature;
use crate::settings::Fixed;

pub const DE_PIERRO: Algorithm = Algorithm {
    name: "de-pierro",
    title: "De Pierro’s EM",
    summary: "EM with a paraboloid above the penalty: each voxel solves a quadratic equation.",
    formula: &[
        r"d_R f_+^2 + (s + \beta\nabla R - d_R f)\, f_+ - f\, A^\top \frac{g}{\bar g} = 0",
        r"d_R = 2\beta \sum_k \omega_{jk}\, \psi'(x)/x",
    ],
    reference: "De Pierro (1995), A modified expectation maximization algorithm for penalized likelihood \
                estimation in emission tomography",
    settings: &[SUBSETS.default(1.0), UNIFORM_START, TOLERANCE],
    published: Some(Published {
        source: "Kim et al. (2019), section III.C",
        settings: &[("subsets", Fixed::Number(8.0)), ("start", Fixed::Choice("ones"))],
        penalty: &[WHOLE_SQUARE],
        misprints: &[],
    }),
    refusal: needs_majoriser,
    start: |setup, settings| {
        Ok(Box::new(DePierro { image: setup.start(settings), subsets: EmSubsets::new(setup, settings) }))
    },
    ..em::OSL
};

struct DePierro {
    image: Vec<f32>,
    subsets: EmSubsets,
}

impl Solver for DePierro {
    fn step(&mut self, problem: &Problem, at: SubIteration) -> Result<(), Stop> {
        let (back, sensitivity) = self.subsets.expectation(problem, &self.image, at);
        let penalty_gradient = problem.prior.gradient(&self.image);
        let penalty_curvature = problem.prior.curvature(&self.image, Curvature::Separable);
        // De Pierro (1995): f₊ is the root of d_R·f₊² + (s + β∇R − d_R·f)·f₊ − f·Aᵀ(g/ḡ), with d_R from Kim (22)
        elementwise!((f in &mut self.image, &back in &back, &s in sensitivity, &gradient in &penalty_gradient, &d in &penalty_curvature) {
            *f = if s > 0.0 { positive_root(d, s + gradient - d * *f, *f * back) } else { *f };
        });
        self.subsets.whole.keep_positive(&mut self.image);
        Ok(())
    }

    fn substeps(&self) -> usize {
        self.subsets.len()
    }

    fn image(&self) -> &[f32] {
        &self.image
    }
}

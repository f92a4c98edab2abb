//! De Pierro's penalised EM. It minimises the EM surrogate plus a separable paraboloid above the
//! penalty, voxel by voxel, and with one subset never raises Φ.

use super::algorithm::needs_majoriser;
use super::em::{self, EmSubsets};
use super::{Algorithm, Problem, Solver, Stop, SubIteration};
use crate::numeric::{elementwise, positive_root};
use crate::penalty::Curvature;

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
        let (back, sensitivity) = self.subsets.expect(problem, &self.image, at);
        let slopes = problem.prior.gradient(&self.image);
        let curvatures = problem.prior.curvature(&self.image, Curvature::Separable);
        elementwise!((f in &mut self.image, &back in &back, &s in sensitivity, &slope in &slopes, &d in &curvatures) {
            *f = if s > 0.0 { positive_root(d, s + slope - d * *f, *f * back) } else { *f };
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

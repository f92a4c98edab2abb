use crate::geometry::Subset;
use crate::numeric::quotient;
use crate::solver::{Algorithm, Fit, Problem, Solver, Stop, Turn, arrays};

pub const ISRA: Algorithm = Algorithm {
    name: "isra",
    title: "ISRA",
    family: "Least squares",
    summary: "A multiplicative update for non-negative least squares.",
    formula: &[r"f \leftarrow f\, \frac{A^\top g}{A^\top \bar g}"],
    arrays: &[arrays::RESIDUAL],
    fit: Fit::Nothing,
    refusal: |_| Some("It takes no penalty. Use ls-tv."),
    start: |problem, _| {
        let image = problem.uniform();
        let measured = problem.likelihood.back(&image, Subset::ALL, |_, bin| bin.count);
        Ok(Box::new(Isra { image, measured }))
    },
    ..Algorithm::USUAL
};

struct Isra {
    image: Vec<f32>,
    /// Aᵀg.
    measured: Vec<f32>,
}

impl Solver for Isra {
    fn step(&mut self, problem: &Problem, _: Turn) -> Result<(), Stop> {
        let expected = problem.likelihood.back(&self.image, Subset::ALL, |mean, _| mean);
        for ((value, &measured), expected) in self.image.iter_mut().zip(&self.measured).zip(expected) {
            *value *= quotient(measured, expected);
        }
        Ok(())
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn objective(&self, problem: &Problem) -> f64 {
        problem.likelihood.total(&self.image, |mean, bin| (mean - bin.count) * (mean - bin.count) / 2.0)
    }
}

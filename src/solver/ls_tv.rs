//! Least squares with exact total variation, ½‖Af + n − g‖² + βTV(f), by splitting w = ∇f.
//! It weighs all bins alike, which Poisson data do not deserve.

use super::algorithm::{OSEM_START, TOLERANCE, needs_tv};
use super::arrays::{ArrayInfo, RESIDUAL};
use super::denoise::{self, EDGES, ExactTv};
use super::{Algorithm, CostFunction, Problem, Setup, Solver, Stop, SubIteration};
use crate::acquisition::Buffer;
use crate::data_term::SinogramTerm;
use crate::geometry::Subset;
use crate::numeric::{dot, elementwise, larger, peak};
use crate::settings::{Setting, Settings};

const SHRUNK: ArrayInfo = ArrayInfo::image("shrunk", "Length of the shrunk gradient", r"\|w\|");

pub const LS_TV: Algorithm = Algorithm {
    name: "ls-tv",
    title: "LS-TV",
    family: denoise::FAMILY,
    summary: "Least squares with total variation: shrinks the image's gradient, then takes a Barzilai–Borwein step.",
    formula: &[
        r"w \leftarrow \mathrm{shrink}(\nabla f - v/\rho,\; \beta/\rho)",
        r"f \leftarrow \bigl[f - \alpha\,\bigl(A^\top(Af + n - g) + \nabla^\top(\rho\,(\nabla f - w) - v)\bigr)\bigr]_+",
        r"v \leftarrow v - \rho\,(\nabla f - w)",
    ],
    reference: denoise::REFERENCE,
    settings: &[
        Setting::number(
            "coupling",
            "Coupling ρ",
            [1e-4, 1e4],
            "How tightly w is tied to ∇f, over β per typical activity.",
        )
        .default(10.0)
        .slider(0.1, 100.0),
        Setting::flag(
            "data_multiplier",
            "Multiplier on the data",
            false,
            "Feeds the residual back, as the paper does. The image then fits the noise unless it is stopped early.",
        ),
        OSEM_START,
        TOLERANCE,
    ],
    arrays: &[RESIDUAL, EDGES, SHRUNK],
    iterations: 150,
    cost: CostFunction::LeastSquares,
    default_penalty: Some("tv"),
    refusal: needs_tv,
    memory: |_| [4, 28],
    start: |setup, settings| Ok(Box::new(LsTv::new(setup, settings)?)),
    ..Algorithm::USUAL
};

struct LsTv {
    data: SinogramTerm,
    image: Vec<f32>,
    /// Af + n − g, kept up to date from the projections of the steps.
    residual: Buffer,
    /// The sum of past residuals, which is the data's multiplier.
    fed_back: Option<Vec<f32>>,
    shrunk: Vec<f32>,
    /// v/ρ.
    multiplier: Vec<f32>,
    rho: f32,
    step: f32,
    tv: ExactTv,
}

impl LsTv {
    fn new(setup: &Setup, settings: &Settings) -> crate::Result<Self> {
        let data = setup.sinogram("name")?.duplicate();
        let (image, tv, pilot) = (setup.start(settings), ExactTv::new(&setup.problem), setup.pilot());
        let mut residual = data.project(&image, Subset::ALL);
        data.map(Subset::ALL, &mut residual, |projection, bin| bin.mean(projection) - bin.count);
        let curvature = peak(setup.least_squares_curvature()?);
        let rho = (settings.number("coupling") * pilot.mean_of(&tv.weights) / pilot.typical) as f32;
        Ok(Self {
            data,
            image,
            fed_back: settings.flag("data_multiplier").then(|| vec![0.0; residual.len()]),
            residual,
            shrunk: tv.difference.zero_field(),
            multiplier: tv.difference.zero_field(),
            rho: larger(rho, 1e-9 * curvature),
            step: curvature.recip(),
            tv,
        })
    }

    /// Sets w, and returns the gradient in f of the augmented Lagrangian.
    fn shrink_and_differentiate(&mut self, problem: &Problem) -> Vec<f32> {
        self.shrunk = self.tv.difference.apply(&self.image);
        elementwise!((w in &mut self.shrunk, &v in &self.multiplier) *w -= v);
        // Shrinking a vector takes from it its part within the threshold.
        let mut excess = self.shrunk.clone();
        self.tv.clip(&mut excess, self.rho.recip());
        elementwise!((w in &mut self.shrunk, &excess in &excess) *w -= excess);

        let mut weighted = self.data.select(&self.residual, Subset::ALL);
        if let Some(past) = &self.fed_back {
            elementwise!((value in &mut *weighted, &past in past) *value += past);
        }
        let mut gradient = self.data.adjoint(weighted, Subset::ALL);
        self.tv.difference.add_transpose(&excess, self.rho, &mut gradient);
        problem.masked(gradient)
    }

    /// A projected Barzilai–Borwein step. The function is quadratic, so a step that would raise it
    /// is cut to the exact minimum along its line.
    fn descend(&mut self, gradient: &[f32]) {
        let change: Vec<f32> =
            self.image.iter().zip(gradient).map(|(f, slope)| larger(-self.step * slope, -f)).collect();
        let mut projected = self.data.model().project(&change, Subset::ALL);
        let data_bend = self.data.map_sum(&mut projected, |value, bin| {
            let trues = bin.factor * value;
            (trues * trues, trues)
        });
        let slopes = self.tv.difference.apply(&change);
        let bend = data_bend + f64::from(self.rho) * dot(&slopes, &slopes);
        if bend <= 0.0 {
            return;
        }
        let best = (-dot(gradient, &change) / bend) as f32;
        let length = if best >= 0.5 { 1.0 } else { best };
        elementwise!((f in &mut self.image, &change in &change) *f = larger(*f + length * change, 0.0));
        elementwise!((residual in &mut *self.residual, &change in &*projected) *residual += length * change);
        self.step = (dot(&change, &change) / bend) as f32;
    }
}

impl Solver for LsTv {
    fn step(&mut self, problem: &Problem, _: SubIteration) -> Result<(), Stop> {
        // The data's multiplier moves a little each pass, since one step does not finish the inner problem.
        const FEEDBACK: f32 = 0.05;
        let gradient = self.shrink_and_differentiate(problem);
        self.descend(&gradient);
        let slopes = self.tv.difference.apply(&self.image);
        elementwise!((v in &mut self.multiplier, &slope in &slopes, &w in &self.shrunk) *v -= slope - w);
        if let Some(past) = &mut self.fed_back {
            elementwise!((past in past, &residual in &*self.residual) *past += FEEDBACK * residual);
        }
        Ok(())
    }

    fn image(&self) -> &[f32] {
        &self.image
    }

    fn objective(&self, _: &Problem) -> f64 {
        dot(&self.residual, &self.residual) / 2.0 + self.tv.value(&self.image)
    }

    fn array(&self, _: &Problem, name: &str) -> Option<Vec<f32>> {
        match name {
            "edges" => Some(self.tv.edges(&self.image)),
            "shrunk" => Some(self.tv.difference.lengths(&self.shrunk)),
            _ => None,
        }
    }
}

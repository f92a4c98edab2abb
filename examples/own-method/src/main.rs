//! Adds a solver and a penalty to petlab, and races the solver against L-BFGS-B-PC under that penalty.

use petlab::ndarray::{ArrayD, ArrayViewD, ArrayViewMutD, Axis, Slice, Zip};
use petlab::{Experiment, NoFiles, Objective, Operator, Penalty, Result, Session, Solver};

/// Lange's (1990) edge-preserving potential ψ(x) = δ²(|x|/δ − log(1 + |x|/δ)), between neighbours along each axis.
#[derive(Clone, Copy)]
struct Fair {
    delta: f32,
}

impl Fair {
    /// ψ′(x)/x.
    fn weight(self, x: f32) -> f32 {
        1.0 / (1.0 + x.abs() / self.delta)
    }
}

/// Adds `term` of each pair's difference to its second voxel, and `sign` times that to its first.
fn add_over_pairs(
    image: ArrayViewD<f32>,
    mut sums: ArrayViewMutD<f32>,
    sign: f32,
    mut term: impl FnMut(f32) -> f32,
) {
    let (first, second) = (Slice::from(..-1), Slice::from(1..));
    for axis in (0..image.ndim()).map(Axis) {
        let terms = (&image.slice_axis(axis, second) - &image.slice_axis(axis, first)).mapv(&mut term);
        sums.slice_axis_mut(axis, second).scaled_add(1.0, &terms);
        sums.slice_axis_mut(axis, first).scaled_add(sign, &terms);
    }
}

impl Penalty for Fair {
    fn value_and_gradient(&self, image: ArrayViewD<f32>, gradient: ArrayViewMutD<f32>) -> f64 {
        let mut value = 0.0;
        add_over_pairs(image, gradient, -1.0, |x| {
            let (delta, size) = (f64::from(self.delta), f64::from(x.abs() / self.delta));
            value += delta * delta * (size - size.ln_1p());
            x * self.weight(x)
        });
        value
    }

    fn curvature(&self, image: ArrayViewD<f32>, curvature: ArrayViewMutD<f32>) {
        add_over_pairs(image, curvature, 1.0, |x| 2.0 * self.weight(x));
    }
}

/// Gradient descent with EM's preconditioner, f ← [f − α·(f/Aᵀ1)·∇Φ]₊, which halves α until Φ falls.
#[derive(Default)]
struct ScaledGradient {
    sensitivity: Option<ArrayD<f32>>,
}

impl Solver for ScaledGradient {
    fn step(&mut self, objective: &Objective, mut f: ArrayViewMutD<f32>) -> Result<()> {
        let sensitivity = match &mut self.sensitivity {
            Some(known) => known,
            unknown => {
                let system = objective.system([0, 1])?;
                unknown.insert(system.adjoint(ArrayD::ones(system.range()).view())?)
            }
        };
        let (value, gradient) = objective.value_and_gradient(f.view())?;
        for alpha in [2.0, 1.0, 0.5, 0.25, 0.125] {
            let trial = Zip::from(&f).and(&gradient).and(&*sensitivity).map_collect(|&f, &slope, &s| {
                if s > 0.0 { (f - alpha * f / s * slope).max(0.1 * f) } else { 0.0 }
            });
            if objective.value_and_gradient(trial.view())?.0 < value {
                f.assign(&trial);
                break;
            }
        }
        Ok(())
    }
}

const EXPERIMENT: &str = r#"{
    "grid": { "shape": [32, 32] },
    "acquisition": { "counts": 2e5, "true_to_background": 2 },
    "runs": [
        { "label": "own", "algorithm": { "name": "mlem" } },
        { "label": "built-in", "algorithm": { "name": "lbfgsb-pc" } }
    ]
}"#;

fn main() -> Result<()> {
    let mut session = Session::new(&Experiment::parse(EXPERIMENT.as_bytes())?, &NoFiles)?;
    session.use_solver("own", ScaledGradient::default)?;
    println!("run,iteration,projections,objective,nrmse");
    for label in ["own", "built-in"] {
        session.use_penalty(label, Fair { delta: 0.2 }, 5.0)?;
        session.step(label, 60)?;
        let history = session.history(label)?;
        for row in &history.rows {
            let cells = history.columns.iter().zip(row);
            let shown = cells.filter(|(name, _)| {
                ["iteration", "projections", "objective", "nrmse"].contains(&name.as_str())
            });
            let shown: Vec<String> = shown.map(|(_, cell)| cell.unwrap_or(f64::NAN).to_string()).collect();
            println!("{label},{}", shown.join(","));
        }
    }
    Ok(())
}

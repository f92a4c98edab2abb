//! The operators, the objective and the traits that researchers build on.

use petlab::ndarray::{ArrayD, ArrayViewD, ArrayViewMutD, Dimension};
use petlab::{Error, Objective, Operator, Penalty, Result, Solver};
use serde_json::{Value, json};

use crate::support::*;

fn scans() -> [Value; 2] {
    let blurred =
        with(&small(), json!({ "scanner": { "psf_fwhm_mm": 15 }, "runs": [run("mlem", &Value::Null)] }));
    let rings =
        json!({ "grid": { "shape": [5, 12, 12] }, "scanner": { "views": 10, "rings": 3, "radius_mm": 400 } });
    [with(&blurred, tof()), with(&blurred, rings)]
}

fn scattered(shape: &[usize], seed: usize) -> ArrayD<f32> {
    let hash = |index: &[usize]| index.iter().fold(seed, |hash, place| (hash * 31 + place + 7).pow(2) % 1009);
    ArrayD::from_shape_fn(shape, |index| hash(index.slice()) as f32 / 1009.0)
}

fn dot(a: &ArrayD<f32>, b: &ArrayD<f32>) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

#[test]
fn every_operator_has_its_adjoint() -> Result<()> {
    for scan in scans() {
        let objective = open(&scan).objective("mlem")?;
        let subset = [1, 3];
        let operators: [&dyn Operator; 6] = [
            &objective.blur()?,
            &objective.projector(subset)?,
            &objective.factors(subset)?,
            &objective.system(subset)?,
            &objective.difference(),
            &objective.blur()?.then(objective.difference()),
        ];
        for operator in operators {
            let (x, y) = (scattered(operator.domain(), 1), scattered(operator.range(), 2));
            let (of_x, of_y) = (operator.forward(x.view())?, operator.adjoint(y.view())?);
            let scale = (dot(&of_x, &of_x) * dot(&y, &y)).sqrt();
            assert!(scale > 0.0 && (dot(&of_x, &y) - dot(&x, &of_y)).abs() < 1e-5 * scale);
        }
    }
    Ok(())
}

#[test]
fn the_system_gives_the_noiseless_counts_whatever_the_strides() -> Result<()> {
    let mut session = open(&with(&scans()[0], json!({ "acquisition": { "noise": false } })));
    let (truth, objective) = (session.array("truth", None)?, session.objective("mlem")?);
    let truth = ArrayD::from_shape_vec(truth.shape, truth.values).unwrap();
    let by_columns = truth.t().as_standard_layout().into_owned();
    let mean = objective.system([2, 5])?.forward(by_columns.t())? + objective.background([2, 5])?;
    let counts = objective.counts([2, 5])?;
    assert!(relative_error(mean.as_slice().unwrap(), counts.as_slice().unwrap(), 1.0) < 1e-5);
    assert!(objective.value_and_gradient(truth.view())?.0.abs() < 0.01);
    assert_eq!(objective.value_and_gradient(counts.view()).unwrap_err().subject(), "image");
    assert!(objective.system([0, 0]).is_err() && objective.counts([5, 5]).is_err());
    Ok(())
}

/// MLEM, which fails once it has done the iterations that it is given.
struct Em(usize);

impl Solver for Em {
    fn step(&mut self, objective: &Objective, mut f: ArrayViewMutD<f32>) -> Result<()> {
        self.0 = self.0.checked_sub(1).ok_or(Error::new("em", "It is spent."))?;
        let system = objective.system([0, 1])?;
        let ratios =
            objective.counts([0, 1])? / (system.forward(f.view())? + objective.background([0, 1])?);
        let sensitivity = system.adjoint(ArrayD::ones(system.range()).view())?;
        f *= &(system.adjoint(ratios.view())? / sensitivity);
        Ok(())
    }
}

#[test]
fn a_solver_of_ones_own_runs_like_the_built_in_one() -> Result<()> {
    let [mut own, mut built_in] = [0; 2].map(|_| open(&scans()[0]));
    own.use_solver("mlem", || Em(4))?;
    let (status, expected) = (own.step("mlem", 4)?, built_in.step("mlem", 4)?);
    assert!((status.metrics["nrmse"] / expected.metrics["nrmse"] - 1.0).abs() < 1e-4);
    assert_eq!(status.projections, expected.projections + 4.0);
    assert!(relative_error(&own.image("mlem")?.values, &built_in.image("mlem")?.values, 1.0) < 1e-5);
    assert_eq!(own.step("mlem", 1).unwrap_err().problem(), "It is spent.");
    assert_eq!(own.step("mlem", 4)?.metrics["nrmse"], status.metrics["nrmse"]);
    Ok(())
}

/// ½‖f‖².
struct Ridge;

impl Penalty for Ridge {
    fn value_and_gradient(&self, image: ArrayViewD<f32>, mut gradient: ArrayViewMutD<f32>) -> f64 {
        gradient.assign(&image);
        image.iter().map(|&value| f64::from(value).powi(2) / 2.0).sum()
    }

    fn curvature(&self, _: ArrayViewD<f32>, mut curvature: ArrayViewMutD<f32>) {
        curvature.fill(1.0);
    }
}

#[test]
fn built_in_solvers_minimise_with_a_penalty_of_ones_own() -> Result<()> {
    let runs = ["de-pierro", "lbfgsb", "mlem", "mlaa"].map(|name| run(name, &Value::Null));
    let document = with(&small(), json!({ "convergence": true, "runs": runs }));
    let mut session = open(&document);
    session.use_penalty("de-pierro", Ridge, 50.0)?;
    session.use_penalty("lbfgsb", Ridge, 50.0)?;
    let m = session.step("de-pierro", 1500)?.metrics["m"];
    assert!(m < 0.01, "{m}");
    let image = session.image("de-pierro")?;
    let image = ArrayD::from_shape_vec(image.shape, image.values).unwrap();
    let (value, gradient) = session.objective("de-pierro")?.penalty(image.view())?;
    assert!((value / (25.0 * dot(&image, &image)) - 1.0).abs() < 1e-9 && gradient == 50.0 * &image);
    for refused in ["mlem", "mlaa"] {
        assert!(session.use_penalty(refused, Ridge, 1.0).unwrap_err().problem().contains(refused));
    }
    assert_eq!(session.use_penalty("lbfgsb", Ridge, f64::NAN).unwrap_err().subject(), "beta");
    session.update(&parse(&document)?, &petlab::NoFiles)?;
    assert_eq!(session.objective("de-pierro")?.penalty(image.view())?.0, 0.0);
    Ok(())
}

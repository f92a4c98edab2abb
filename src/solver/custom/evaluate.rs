//! Evaluates a program's expressions on a problem.

use std::sync::Arc;

use super::arrays::Value;
use super::machine::Machine;
use crate::data_term::Measurements;
use crate::geometry::{Blur, Difference, Subset};
use crate::language::{Binary, Expression, Given, Kind, Node, Operation, Position, kind, names};
use crate::numeric::{dot, larger, smaller, sum};
use crate::penalty::Curvature;
use crate::solver::{Problem, subsets};
use crate::{Result, limits};

pub fn measurements(problem: &Problem) -> &dyn Measurements {
    problem.data.measurements().expect("a program starts only on data that have them")
}

impl Machine {
    /// Its result may hold NaN or infinity, for `where` to discard.
    pub fn evaluate(&mut self, problem: &Problem, expression: &Expression) -> Result<Value> {
        let at = expression.at;
        let (operation, operands) = match &expression.node {
            Node::Number(number) => return Ok(Value::Number(*number)),
            Node::Variable(variable) => return self.read(problem, *variable, at),
            Node::Apply(operation, operands) => (*operation, operands),
        };
        if operation == Operation::Choose {
            let holds = self.number(problem, &operands[0], kind::as_condition)? != 0.0;
            return self.finite(problem, &operands[if holds { 1 } else { 2 }]);
        }
        let mut values = Vec::with_capacity(operands.len());
        for operand in operands {
            let evaluate = if operation.is_elementwise() { Self::evaluate } else { Self::finite };
            values.push(evaluate(self, problem, operand)?);
        }
        self.apply(problem, operation, values, at)
    }

    /// Evaluates what `rule` holds to be one number.
    pub fn number(
        &mut self,
        problem: &Problem,
        expression: &Expression,
        rule: fn(Kind) -> std::result::Result<Kind, String>,
    ) -> Result<f64> {
        let value = self.finite(problem, expression)?;
        rule(value.kind()).map(|_| value.at(0)).map_err(|why| expression.at.mistake(why))
    }

    fn read(&mut self, problem: &Problem, variable: usize, at: Position) -> Result<Value> {
        if let Some(value) = self.variables[variable].get(self.at) {
            return Ok(value.clone());
        }
        let name = &self.program.names[variable];
        let given = name.given.ok_or_else(|| at.mistake(names::not_yet(&name.text)))?;
        let (data, subset) = (measurements(problem), self.subset());
        Ok(match given {
            Given::Counts => self.sinogram(problem, |values| data.write_counts(subset, values)),
            Given::Background => self.sinogram(problem, |values| data.write_background(subset, values)),
            Given::Iteration => Value::Number(self.at.map_or(0, |at| at.iteration) as f64),
            Given::Subsets => Value::Number(self.subsets.len() as f64),
            Given::Share => {
                Value::Number(f64::from(subsets::weight(&problem.data.statistics(), subset)).recip())
            }
            Given::Beta => Value::Number(problem.prior.beta.into()),
            Given::FieldOfView => Value::new(Kind::Image, problem.support.clone()),
            Given::Anatomy => {
                let missing = || at.mistake("There is no anatomical image. Give phantom.anatomy.");
                Value::Array(Kind::Image, self.anatomy.clone().ok_or_else(missing)?)
            }
            Given::VoxelSize => Value::Number(problem.grid().voxel_mm[2]),
            Given::SliceSpacing => Value::Number(problem.grid().voxel_mm[0]),
        })
    }

    fn sinogram(&mut self, problem: &Problem, write: impl FnOnce(&mut [f32])) -> Value {
        let mut values = self.workspace.buffer(Kind::Sinogram, measurements(problem).count(self.subset()));
        write(&mut values);
        Value::new(Kind::Sinogram, values)
    }

    /// An image or a number, as the problem sees it: zero outside the field of view.
    pub fn estimate(&mut self, problem: &Problem, value: Value, at: Position) -> Result<Vec<f32>> {
        if !(value.at(0) as f32).is_finite() {
            return Err(at.mistake("This number is too large for an image. Keep it below 1e38."));
        }
        Ok(problem.masked(self.workspace.owned(value, Kind::Image, problem.support.len())))
    }

    /// Aᵀ1 of the present subset. Like the built-in methods, a program pays for it once.
    fn sensitivity(&mut self, problem: &Problem) -> Value {
        let subset = self.subset();
        let place = if subset == Subset::ALL { 0 } else { 1 + subset.index };
        let compute = || Arc::new(problem.masked(problem.data.sensitivity(subset)));
        Value::Array(Kind::Image, self.sensitivities[place].get_or_insert_with(compute).clone())
    }

    fn apply(
        &mut self,
        problem: &Problem,
        operation: Operation,
        values: Vec<Value>,
        at: Position,
    ) -> Result<Value> {
        let kinds: Vec<Kind> = values.iter().map(Value::kind).collect();
        let kind = kind::result(operation, &kinds).map_err(|why| at.mistake(why))?;
        let mut values = values.into_iter();
        let [x, y, z] = [(); 3].map(|()| values.next().unwrap_or(Value::Number(0.0)));
        let (subset, voxels) = (self.subset(), problem.support.len());
        let difference = Difference::new(&problem.grid());
        let field = difference.axes().len() * voxels;
        let array = |values| Value::new(kind, values);
        Ok(match operation {
            Operation::Unary(unary) => self.workspace.unary(unary, x),
            Operation::Binary(binary) => self.workspace.binary(binary, x, y),
            Operation::Where | Operation::Choose => self.workspace.select(kind, [x, y, z]),
            Operation::Sum | Operation::Mean | Operation::Greatest | Operation::Least | Operation::Norm => {
                let reduced = reduce(operation, &x);
                self.workspace.recycle(x);
                Value::Number(reduced)
            }
            Operation::Dot => Value::Number(self.dot(x, y)),
            Operation::Forward => {
                let image = self.estimate(problem, x, at)?;
                self.sinogram(problem, |values| measurements(problem).write_forward(&image, subset, values))
            }
            Operation::Back if x.kind() == Kind::Number => {
                let sensitivity = self.sensitivity(problem);
                self.workspace.binary(Binary::Multiply, sensitivity, x)
            }
            Operation::Back => {
                let image = measurements(problem).transpose(x.elements(), subset);
                self.workspace.recycle(x);
                array(problem.masked(image))
            }
            Operation::Objective => Value::Number(problem.objective(&self.estimate(problem, x, at)?)),
            Operation::PenaltyGradient => {
                array(problem.masked(problem.prior.gradient(&self.estimate(problem, x, at)?)))
            }
            Operation::PenaltyCurvature => array(
                problem
                    .masked(problem.prior.curvature(&self.estimate(problem, x, at)?, Curvature::Separable)),
            ),
            Operation::Blur => {
                let (fwhm_mm, [least, most]) = (y.at(0), limits::FWHM_MM);
                if !(least..=most).contains(&fwhm_mm) {
                    return Err(at.mistake(format!(
                        "The width of this blur is out of range. Use {least} to {most} mm."
                    )));
                }
                let image = self.workspace.spread(x, Kind::Image, voxels);
                array(Blur::new(&problem.grid(), fwhm_mm).apply(image.elements()))
            }
            Operation::Gradient => {
                array(difference.apply(self.workspace.spread(x, Kind::Image, voxels).elements()))
            }
            Operation::GradientTranspose => {
                let mut image = problem.zeros();
                difference.add_transpose(
                    self.workspace.spread(x, Kind::Field, field).elements(),
                    1.0,
                    &mut image,
                );
                array(image)
            }
            Operation::Magnitude => {
                array(difference.lengths(self.workspace.spread(x, Kind::Field, field).elements()))
            }
            Operation::Inner => {
                let [p, q] = [x, y].map(|value| self.workspace.spread(value, Kind::Field, field));
                array(difference.inner(p.elements(), q.elements()))
            }
        })
    }

    fn dot(&mut self, a: Value, b: Value) -> f64 {
        let (long, short) = if a.elements().len() >= b.elements().len() { (a, b) } else { (b, a) };
        let product = match &short {
            Value::Number(number) => number * reduce(Operation::Sum, &long),
            Value::Array(_, values) => {
                long.elements().chunks(values.len()).map(|part| dot(part, values)).sum()
            }
        };
        self.workspace.recycle(long);
        self.workspace.recycle(short);
        product
    }
}

fn reduce(operation: Operation, value: &Value) -> f64 {
    let values = match value {
        Value::Number(number) => return if operation == Operation::Norm { number.abs() } else { *number },
        Value::Array(_, values) => &values[..],
    };
    match operation {
        Operation::Mean => sum(values) / values.len() as f64,
        Operation::Greatest => values.iter().copied().fold(f32::NEG_INFINITY, larger).into(),
        Operation::Least => values.iter().copied().fold(f32::INFINITY, smaller).into(),
        Operation::Norm => dot(values, values).sqrt(),
        _ => sum(values),
    }
}

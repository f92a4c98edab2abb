//! Keeps NaN and infinity out of variables and projections, and finds the operation that first gave one.

use super::arrays::Value;
use super::machine::Machine;
use crate::language::{Binary, Expression, Kind, Node, Operation, Unary, names};
use crate::numeric::elementwise;
use crate::solver::Problem;
use crate::{Error, Result};

fn short(number: f64) -> String {
    if number == 0.0 || (1e-3..1e6).contains(&number.abs()) {
        let digits = format!("{:.4}", number + 0.0);
        digits.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        format!("{number:.2e}")
    }
}

fn advice(operation: Operation, operands: &[f64]) -> &'static str {
    match (operation, operands) {
        (Operation::Binary(Binary::Divide | Binary::FloorDivide | Binary::Remainder), [_, 0.0]) => {
            "Keep the divisor from zero, or write where(b > 0, a / b, 0)."
        }
        (Operation::Unary(Unary::Log | Unary::Log1p), _) => {
            "A logarithm needs a positive number. Guard it with where or maximum."
        }
        (Operation::Unary(Unary::Sqrt) | Operation::Binary(Binary::Power), [base, ..]) if *base <= 0.0 => {
            "Keep the number positive, with maximum or abs."
        }
        _ => "The numbers have grown too large. If the iteration diverges, shorten its step.",
    }
}

impl Machine {
    /// Evaluates an expression whose result is kept or passed on.
    pub fn finite(&mut self, problem: &Problem, expression: &Expression) -> Result<Value> {
        let value = self.evaluate(problem, expression)?;
        let kind = value.kind();
        match value {
            Value::Number(number) if !number.is_finite() => return Err(self.blame(problem, expression, 0)?),
            _ if !value.any(|element| !element.is_finite()) => return Ok(value),
            _ => {}
        }
        let len = value.elements().len();
        let mut values = self.workspace.owned(value, kind, len);
        // Nothing is estimated outside the field of view, where 1 / back(1) would be infinite.
        for image in values.chunks_mut(problem.support.len()).filter(|_| kind != Kind::Sinogram) {
            elementwise!((value in image, &inside in &problem.support) {
                *value = if inside > 0.0 || value.is_finite() { *value } else { 0.0 };
            });
        }
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(self.blame(problem, expression, index)?),
            None => Ok(Value::new(kind, values)),
        }
    }

    /// Follows one bad element back to the operation whose operands were sound there.
    fn blame(&mut self, problem: &Problem, expression: &Expression, index: usize) -> Result<Error> {
        let Node::Apply(operation, operands) = &expression.node else {
            return Ok(expression.at.mistake("This holds NaN or infinity. Check the scale of the data."));
        };
        let mut elements = Vec::new();
        for operand in operands.iter().filter(|_| operation.is_elementwise()) {
            elements.push(self.evaluate(problem, operand)?.at(index));
        }
        let is_used = |operand: usize| {
            *operation != Operation::Where || operand == if elements[0] != 0.0 { 1 } else { 2 }
        };
        if let Some(bad) =
            (0..elements.len()).find(|&operand| is_used(operand) && !elements[operand].is_finite())
        {
            return self.blame(problem, &operands[bad], index);
        }
        let (result, spelling) = (self.evaluate(problem, expression)?, names::spelling(*operation));
        let shown: Vec<String> = elements.iter().map(|&element| short(element)).collect();
        let written = match operation {
            Operation::Binary(binary) if binary.symbol().is_some() => shown.join(&format!(" {spelling} ")),
            _ if shown.is_empty() => format!("{spelling}(…)"),
            _ => format!("{spelling}({})", shown.join(", ")),
        };
        let outcome = if result.at(index).is_nan() { "NaN" } else { "infinity" };
        let place = match result.kind() {
            Kind::Number => "",
            Kind::Sinogram => " in a bin",
            Kind::Image | Kind::Field => " in a voxel",
        };
        let when = self.at.map_or(String::new(), |at| format!(", in iteration {}", at.iteration + 1));
        let advice = advice(*operation, &elements);
        Ok(expression.at.mistake(format!("{written} gave {outcome}{place}{when}. {advice}")))
    }
}

//! A parsed program. Its statements are a flat list, so that a run can pause between any two.

use super::names::{self, Given};
use super::{Operation, Position, Result};
use crate::limits;

#[derive(Debug, Clone)]
pub struct Expression {
    /// Of its operator, or of its name.
    pub at: Position,
    pub node: Node,
    /// Bounded, since evaluation recurses.
    pub(super) height: usize,
}

#[derive(Debug, Clone)]
pub enum Node {
    Number(f64),
    /// An index into the program's names.
    Variable(usize),
    Apply(Operation, Vec<Expression>),
}

impl Expression {
    /// Its value, if it is made of numbers alone.
    pub(super) fn constant(&self) -> Option<f64> {
        match &self.node {
            Node::Number(number) => Some(*number),
            Node::Apply(Operation::Unary(unary), x) => Some(unary.of(x[0].constant()?)),
            Node::Apply(Operation::Binary(binary), x) => Some(binary.of(x[0].constant()?, x[1].constant()?)),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Instruction {
    pub at: Position,
    pub action: Action,
}

/// A loop is `Enter`, `Next`, its body, a `Jump` back to `Next`, and `Leave`.
#[derive(Debug, Clone)]
pub enum Action {
    Assign {
        variable: usize,
        value: Expression,
    },
    Branch {
        condition: Expression,
        otherwise: usize,
    },
    Jump(usize),
    /// `range` is the start, the stop and the stride.
    Enter {
        range: Box<[Expression; 3]>,
        may_break: bool,
    },
    Next {
        variable: usize,
        exit: usize,
    },
    Leave,
}

#[derive(Debug, Clone)]
pub struct Name {
    pub text: String,
    /// What it means until it is assigned.
    pub given: Option<Given>,
    pub assigned: bool,
}

#[derive(Debug, Clone)]
pub struct Program {
    /// The set-up, and then the step.
    pub code: Vec<Instruction>,
    pub step_start: usize,
    pub names: Vec<Name>,
}

impl Program {
    /// The index of `f` among the names.
    pub const IMAGE: usize = 0;

    pub(super) fn empty() -> Self {
        let image = Name { text: names::IMAGE.into(), given: None, assigned: true };
        Self { code: Vec::new(), step_start: 0, names: vec![image] }
    }

    pub(super) fn variable(&mut self, text: &str, at: Position) -> Result<usize> {
        if let Some(known) = self.names.iter().position(|name| name.text == text) {
            return Ok(known);
        }
        if self.names.len() == limits::PROGRAM_VARIABLES {
            let most = limits::PROGRAM_VARIABLES;
            return Err(
                at.mistake(format!("A program has at most {most} variables. Use some of them again."))
            );
        }
        self.names.push(Name { text: text.into(), given: names::given(text), assigned: false });
        Ok(self.names.len() - 1)
    }
}

/// How many turns a `range` has. `outer` is the product of the turns of the loops round it.
pub fn turns([start, stop, stride]: [f64; 3], outer: usize, at: Position) -> Result<usize> {
    if [start, stop, stride].iter().any(|bound| bound.fract() != 0.0) || stride == 0.0 {
        return Err(
            at.mistake("range takes whole numbers, and a stride other than 0. Divide with // to get one.")
        );
    }
    let turns = ((stop - start) / stride).ceil().max(0.0);
    if turns * outer as f64 > limits::PROGRAM_TURNS as f64 {
        return Err(at.mistake(format!(
            "A loop turns at most {} times, counting the loops round it. Use fewer turns, and more iterations.",
            limits::PROGRAM_TURNS
        )));
    }
    Ok(turns as usize)
}

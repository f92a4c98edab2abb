//! The language of the algorithm `custom`: array arithmetic in Python's syntax.
//!
//! Text becomes tokens, then a flat list of instructions, which is checked before anything runs.
//! A program can name only its own variables and the entries of [`names`], so it can do nothing but compute.

mod check;
mod code;
mod expression;
pub mod kind;
pub mod names;
mod operation;
mod statement;
mod tokens;

pub use check::Demand;
pub use code::{Action, Expression, Instruction, Node, Program, turns};
pub use kind::Kind;
pub use names::Given;
pub use operation::{Binary, Operation, Unary};

use crate::Error;

/// `setup` runs once, and `step` for each subset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Setup,
    Step,
}

/// Lines and columns count from 1, and a column is one character.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub part: Part,
    pub line: usize,
    pub column: usize,
}

pub type Result<T> = crate::Result<T>;

impl Position {
    /// The page reads the line and column from the start of this message.
    pub fn mistake(self, problem: impl AsRef<str>) -> Error {
        let subject = if self.part == Part::Setup { "setup" } else { "step" };
        Error::new(subject, format!("Line {}, column {}: {}", self.line, self.column, problem.as_ref()))
    }
}

impl Program {
    /// Reads and checks both parts, and finds what they demand of the machine.
    pub fn compile(setup: &str, step: &str) -> Result<(Self, Demand)> {
        let mut program = Self::empty();
        statement::parse(setup, Part::Setup, &mut program)?;
        program.step_start = program.code.len();
        statement::parse(step, Part::Step, &mut program)?;
        let demand = check::check(&program)?;
        Ok((program, demand))
    }
}

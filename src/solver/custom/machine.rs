//! Runs a program's instructions, and holds its variables.

use std::sync::Arc;

use super::arrays::{Value, Workspace};
use super::evaluate::measurements;
use crate::Result;
use crate::geometry::Subset;
use crate::language::{Action, Instruction, Kind, Position, Program, kind, turns};
use crate::solver::{Problem, Setup, SubIteration};

/// Voxels of `f` below this share of the uniform image are set to zero: subnormal numbers are slow.
const NEGLIGIBLE: f32 = 1e-24;

/// With subsets, a step reads and writes only its own subset's part of a sinogram.
#[derive(Clone, Default)]
pub struct Variable {
    /// Beside `parts` it is a number, which stands for those not yet written.
    pub whole: Option<Value>,
    /// In the order of the subsets. Empty for anything but a sinogram.
    pub parts: Vec<Option<Value>>,
    pub signed: bool,
}

impl Variable {
    pub fn get(&self, at: Option<SubIteration>) -> Option<&Value> {
        at.and_then(|at| self.parts.get(at.substep)?.as_ref()).or(self.whole.as_ref())
    }
}

struct Loop {
    value: f64,
    stride: f64,
    left: usize,
    /// Its turns, times those of the loops round it.
    nested_turns: usize,
}

pub struct Machine {
    pub program: Arc<Program>,
    pub variables: Vec<Variable>,
    pub subsets: Vec<Subset>,
    /// `None` in the set-up.
    pub at: Option<SubIteration>,
    pub workspace: Workspace,
    /// Aᵀ1 of all the data, and then of each subset by its index.
    pub sensitivities: Vec<Option<Arc<Vec<f32>>>>,
    pub anatomy: Option<Arc<Vec<f32>>>,
    /// The instruction that is due.
    next: usize,
    loops: Vec<Loop>,
    negligible: f32,
}

impl Machine {
    /// Runs the program's set-up.
    pub fn start(program: Program, setup: &Setup, subsets: Vec<Subset>) -> Result<Self> {
        let mut machine = Self {
            variables: vec![Variable::default(); program.names.len()],
            program: Arc::new(program),
            at: None,
            workspace: Workspace::default(),
            sensitivities: vec![None; 1 + subsets.len()],
            subsets,
            anatomy: setup.ct.anatomy.clone(),
            next: 0,
            loops: Vec::new(),
            negligible: NEGLIGIBLE * setup.sensitivity().level,
        };
        machine.variables[Program::IMAGE].whole = Some(Value::new(Kind::Image, setup.uniform()));
        machine.sensitivities[0] = Some(Arc::new(setup.sensitivity().image.clone()));
        while machine.next < machine.program.step_start {
            machine.execute(&setup.problem)?;
        }
        machine.deal_sinograms(&setup.problem);
        Ok(machine)
    }

    pub fn subset(&self) -> Subset {
        self.at.map_or(Subset::ALL, |at| self.subsets[at.substep])
    }

    pub fn image(&self) -> &[f32] {
        self.variables[Program::IMAGE].whole.as_ref().map_or(&[], Value::elements)
    }

    /// Where the step goes on, or `None` at its end.
    pub fn position(&self) -> Option<Position> {
        self.program.code.get(self.next).map(|instruction| instruction.at)
    }

    /// Runs the step's next statement, and the jumps that follow it.
    pub fn run_statement(&mut self, problem: &Problem, at: SubIteration) -> Result<()> {
        self.at = Some(at);
        let mut done = false;
        while let Some(instruction) = self.program.code.get(self.next) {
            let is_jump = matches!(instruction.action, Action::Jump(_) | Action::Leave);
            if done && !is_jump {
                break;
            }
            done |= !is_jump && !matches!(instruction.action, Action::Enter { .. });
            self.execute(problem)?;
        }
        Ok(())
    }

    /// Runs what is left of the step, and goes back to its beginning.
    pub fn finish_step(&mut self, problem: &Problem, at: SubIteration) -> Result<()> {
        while self.position().is_some() {
            self.run_statement(problem, at)?;
        }
        self.next = self.program.step_start;
        Ok(())
    }

    fn execute(&mut self, problem: &Problem) -> Result<()> {
        let program = self.program.clone();
        let Instruction { at, action } = &program.code[self.next];
        self.next += 1;
        match action {
            Action::Assign { variable, value } => {
                let result = self.finite(problem, value)?;
                self.assign(problem, *variable, result, value.at)?;
            }
            Action::Branch { condition, otherwise } => {
                if self.number(problem, condition, kind::as_condition)? == 0.0 {
                    self.next = *otherwise;
                }
            }
            Action::Jump(target) => self.next = *target,
            Action::Enter { range, .. } => {
                let mut bounds = [0.0; 3];
                for (bound, expression) in bounds.iter_mut().zip(range.iter()) {
                    *bound = self.number(problem, expression, kind::as_bound)?;
                }
                let outer = self.loops.last().map_or(1, |outer| outer.nested_turns);
                let left = turns(bounds, outer, *at)?;
                self.loops.push(Loop {
                    value: bounds[0],
                    stride: bounds[2],
                    left,
                    nested_turns: outer * left,
                });
            }
            Action::Next { variable, exit } => match self.loops.last_mut().filter(|open| open.left > 0) {
                Some(open) => {
                    let value = Value::Number(open.value);
                    (open.value, open.left) = (open.value + open.stride, open.left - 1);
                    self.assign(problem, *variable, value, *at)?;
                }
                None => self.next = *exit,
            },
            Action::Leave => drop(self.loops.pop()),
        }
        Ok(())
    }

    fn assign(&mut self, problem: &Problem, index: usize, mut value: Value, at: Position) -> Result<()> {
        if index == Program::IMAGE {
            kind::as_image(value.kind()).map_err(|why| at.mistake(why))?;
            let (mut image, least) = (self.estimate(problem, value, at)?, self.negligible);
            image.iter_mut().for_each(|voxel| *voxel = if voxel.abs() < least { 0.0 } else { *voxel });
            value = Value::new(Kind::Image, image);
        }
        let (variable, signed) = (&mut self.variables[index], value.any(|element| element < 0.0));
        let old = match self.at.filter(|_| value.kind() == Kind::Sinogram && self.subsets.len() > 1) {
            Some(at) => {
                variable.signed = signed || (variable.signed && !variable.parts.is_empty());
                variable.whole.take_if(|whole| whole.kind() != Kind::Number);
                variable.parts.resize(self.subsets.len(), None);
                vec![variable.parts[at.substep].replace(value)]
            }
            None => {
                variable.signed = signed;
                variable.parts.drain(..).chain([variable.whole.replace(value)]).collect()
            }
        };
        old.into_iter().flatten().for_each(|old| self.workspace.recycle(old));
        Ok(())
    }

    /// Splits the set-up's sinograms among the subsets.
    fn deal_sinograms(&mut self, problem: &Problem) {
        if self.subsets.len() == 1 {
            return;
        }
        self.workspace = Workspace::default();
        for variable in &mut self.variables {
            let Some(whole) = variable.whole.take_if(|whole| whole.kind() == Kind::Sinogram) else {
                continue;
            };
            let part = |&subset: &Subset| {
                let stretches = measurements(problem).stretches(subset);
                let stretches: Vec<&[f32]> =
                    stretches.into_iter().map(|stretch| &whole.elements()[stretch]).collect();
                Some(Value::new(Kind::Sinogram, stretches.concat()))
            };
            variable.parts = self.subsets.iter().map(part).collect();
        }
    }
}

//! Finds mistakes before a program runs, and what it will demand.
//!
//! It follows the kinds that each variable may hold at each instruction. Only what is wrong for all of
//! them is refused here: the machine catches the rest, by the same rules.

use super::{
    Action, Expression, Given, Kind, Node, Operation, Position, Program, Result, kind, names, turns,
};

/// The turns that a loop is taken to make if they are not known, and if it can end early.
const UNKNOWN_TURNS: usize = 10;
const TURNS_BEFORE_BREAK: usize = 3;
/// The images in a vector field, at the most.
const AXES: usize = 3;

/// What a program asks of the machine. Pairs are of sinograms and images.
#[derive(Debug, Clone, Copy, Default)]
pub struct Demand {
    variables: [usize; 2],
    /// The most intermediate results that exist at once.
    temporaries: [usize; 2],
    /// Of the set-up, and of one iteration.
    work: [Work; 2],
    pub uses_penalty: bool,
}

impl Demand {
    /// The most sinograms and images that the run holds at once.
    pub fn memory(&self, subsets: usize) -> [usize; 2] {
        // The data term's own working and remembered sinograms, and the sensitivities and filters' copies.
        let run = [2, 12 + subsets];
        pairwise(
            pairwise(self.variables, self.temporaries, usize::saturating_add),
            run,
            usize::saturating_add,
        )
    }

    /// The work of the set-up and of an iteration, in projections. `costs` are those of a pass over a
    /// sinogram and over an image.
    pub fn projections(&self, costs: [f64; 2], subsets: usize) -> [f64; 2] {
        let total = |work: Work, steps: f64| {
            work.projections + work.passes[0] * costs[0] + steps * work.passes[1] * costs[1]
        };
        [total(self.work[0], 1.0), total(self.work[1], subsets as f64)]
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Work {
    projections: f64,
    /// Element-wise passes over sinograms and over images.
    passes: [f64; 2],
}

/// A set of kinds. It is empty for a variable that cannot have a value yet.
#[derive(Clone, Copy, Default, PartialEq)]
struct Kinds(u8);

impl Kinds {
    fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn has(self, kind: Kind) -> bool {
        self.or(Self::of(kind)) == self
    }

    fn each(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |&kind| self.has(kind))
    }

    /// The sinograms and images that one such value may take.
    fn size(self) -> [usize; 2] {
        let images = if self.has(Kind::Field) { AXES } else { self.has(Kind::Image).into() };
        [self.has(Kind::Sinogram).into(), images]
    }
}

fn pairwise(a: [usize; 2], b: [usize; 2], join: fn(usize, usize) -> usize) -> [usize; 2] {
    [join(a[0], b[0]), join(a[1], b[1])]
}

/// What `rule` gives for every choice of the operands' kinds. It fails if it refuses them all.
fn outcomes(
    operands: &[Kinds],
    at: Position,
    rule: impl Fn(&[Kind]) -> std::result::Result<Kind, String>,
) -> Result<Kinds> {
    let mut choices = vec![Vec::new()];
    for operand in operands {
        let longer =
            |start: &Vec<Kind>| operand.each().map(|kind| [&start[..], &[kind]].concat()).collect::<Vec<_>>();
        choices = choices.iter().flat_map(longer).collect();
    }
    let (mut found, mut refusal) = (Kinds::default(), None);
    for choice in choices {
        match rule(&choice) {
            Ok(kind) => found = found.or(Kinds::of(kind)),
            Err(problem) => refusal = Some(problem),
        }
    }
    refusal.filter(|_| found == Kinds::default()).map_or(Ok(found), |problem| Err(at.mistake(problem)))
}

/// The examination of one instruction.
struct Visit<'a> {
    program: &'a Program,
    variables: &'a [Kinds],
    /// The first mistake. The visit goes on past it, since a later pass may find more kinds.
    mistake: Option<crate::Error>,
    work: Work,
    temporaries: [usize; 2],
    uses_penalty: bool,
}

impl<'a> Visit<'a> {
    fn new(program: &'a Program, variables: &'a [Kinds]) -> Self {
        Self {
            program,
            variables,
            mistake: None,
            work: Work::default(),
            temporaries: [0; 2],
            uses_penalty: false,
        }
    }

    fn noting(&mut self, result: Result<Kinds>) -> Kinds {
        result.unwrap_or_else(|mistake| {
            self.mistake.get_or_insert(mistake);
            Kinds::default()
        })
    }

    fn read(&self, variable: usize, at: Position) -> Result<Kinds> {
        let name = &self.program.names[variable];
        let text = name.text.as_str();
        if self.variables[variable] != Kinds::default() {
            return Ok(self.variables[variable]);
        }
        if name.assigned {
            return Err(at.mistake(names::not_yet(text)));
        }
        if let Some(function) = names::functions().find(|function| function.name == text) {
            return Err(at.mistake(format!("{text} is a function. Write {}.", function.usage())));
        }
        let own = self.program.names.iter().filter(|name| name.assigned).map(|name| name.text.as_str());
        let nearest = names::nearest(text, own.chain(names::NAMES.iter().map(|info| info.name)));
        Err(at.mistake(format!(
            "\"{text}\" is not known. Did you mean \"{nearest}\"? If not, assign it first."
        )))
    }

    /// `held` is what the expressions round this one keep meanwhile.
    fn kinds(&mut self, expression: &Expression, held: [usize; 2]) -> Kinds {
        let kinds = match &expression.node {
            Node::Number(_) => Ok(Kinds::of(Kind::Number)),
            Node::Variable(variable) => {
                self.uses_penalty |= self.program.names[*variable].given == Some(Given::Beta);
                self.read(*variable, expression.at)
            }
            Node::Apply(operation, operands) => self.apply(*operation, operands, held, expression.at),
        };
        let kinds = self.noting(kinds);
        self.temporaries = pairwise(self.temporaries, self.holding(held, expression, kinds), usize::max);
        kinds
    }

    /// A variable is read in place, but the data are copied out of their store.
    fn holding(&self, held: [usize; 2], expression: &Expression, kinds: Kinds) -> [usize; 2] {
        match expression.node {
            Node::Variable(variable) if self.program.names[variable].given.is_none() => held,
            _ => pairwise(held, kinds.size(), usize::saturating_add),
        }
    }

    fn apply(
        &mut self,
        operation: Operation,
        operands: &[Expression],
        mut held: [usize; 2],
        at: Position,
    ) -> Result<Kinds> {
        let mut kinds = Vec::new();
        for operand in operands {
            let found = self.kinds(operand, held);
            held = self.holding(held, operand, found);
            kinds.push(found);
        }
        let size = kinds.iter().fold(Kinds::default(), |all, &each| all.or(each)).size();
        let passes = match operation {
            Operation::Blur | Operation::PenaltyGradient | Operation::PenaltyCurvature => 20.0,
            _ => 1.0,
        };
        (0..2).for_each(|space| self.work.passes[space] += passes * size[space] as f64);
        if matches!(operation, Operation::Forward | Operation::Back | Operation::Objective) {
            self.work.projections += 1.0;
        }
        self.uses_penalty |= matches!(
            operation,
            Operation::PenaltyGradient | Operation::PenaltyCurvature | Operation::Objective
        );
        if operation == Operation::Choose {
            return outcomes(&kinds[..1], at, |kinds| kind::as_condition(kinds[0]))
                .map(|_| kinds[1].or(kinds[2]));
        }
        outcomes(&kinds, at, |kinds| kind::result(operation, kinds))
    }

    fn require(&mut self, value: &Expression, rule: fn(Kind) -> std::result::Result<Kind, String>) -> Kinds {
        let kinds = self.kinds(value, [0; 2]);
        self.noting(outcomes(&[kinds], value.at, |kinds| rule(kinds[0])))
    }

    /// The variable that the instruction assigns, and the kinds that it gives it.
    fn action(&mut self, action: &Action) -> Option<(usize, Kinds)> {
        match action {
            Action::Assign { variable: Program::IMAGE, value } => _ = self.require(value, kind::as_image),
            Action::Assign { variable, value } => return Some((*variable, self.kinds(value, [0; 2]))),
            Action::Branch { condition, .. } => _ = self.require(condition, kind::as_condition),
            Action::Enter { range, .. } => {
                range.iter().for_each(|bound| _ = self.require(bound, kind::as_bound))
            }
            Action::Next { variable, .. } => return Some((*variable, Kinds::of(Kind::Number))),
            Action::Jump(_) | Action::Leave => {}
        }
        None
    }
}

/// The kinds of all variables before each instruction. `None` where it is never reached.
fn flow(program: &Program) -> Vec<Option<Vec<Kinds>>> {
    let end = program.code.len();
    let mut first: Vec<Kinds> = program
        .names
        .iter()
        .map(|name| name.given.map_or(Kinds::default(), |given| Kinds::of(given.kind())))
        .collect();
    first[Program::IMAGE] = Kinds::of(Kind::Image);
    let (mut states, mut due) = (vec![None; end + 1], std::collections::BTreeSet::from([0]));
    states[0] = Some(first);
    while let Some(index) = due.pop_first() {
        let mut state: Vec<Kinds> = states[index].clone().unwrap_or_default();
        let action = program.code.get(index).map(|instruction| &instruction.action);
        if let Some((variable, kinds)) = action.and_then(|action| Visit::new(program, &state).action(action))
        {
            state[variable] = kinds;
        }
        let successors = match action {
            None => vec![program.step_start],
            Some(Action::Jump(target)) => vec![*target],
            Some(Action::Branch { otherwise: target, .. } | Action::Next { exit: target, .. }) => {
                vec![index + 1, *target]
            }
            Some(_) => vec![index + 1],
        };
        for next in successors {
            let joined = states[next]
                .as_ref()
                .map_or(state.clone(), |known| known.iter().zip(&state).map(|(a, b)| a.or(*b)).collect());
            if states[next].as_ref() != Some(&joined) {
                states[next] = Some(joined);
                due.insert(next);
            }
        }
    }
    states
}

pub fn check(program: &Program) -> Result<Demand> {
    let (mut demand, mut ever) = (Demand::default(), vec![Kinds::default(); program.names.len()]);
    // For each open loop, with those round it: the turns that are certain, and those that are likely.
    let mut loops = vec![[1, 1]];
    for (index, (instruction, state)) in program.code.iter().zip(flow(program)).enumerate() {
        let [certain, likely] = loops[loops.len() - 1];
        if let Some(state) = state {
            let mut visit = Visit::new(program, &state);
            if let Some((variable, kinds)) = visit.action(&instruction.action) {
                ever[variable] = ever[variable].or(kinds);
            }
            visit.mistake.map_or(Ok(()), Err)?;
            let work = &mut demand.work[usize::from(index >= program.step_start)];
            work.projections += likely as f64 * visit.work.projections;
            (0..2).for_each(|space| work.passes[space] += likely as f64 * visit.work.passes[space]);
            demand.temporaries = pairwise(demand.temporaries, visit.temporaries, usize::max);
            demand.uses_penalty |= visit.uses_penalty;
        }
        match &instruction.action {
            Action::Enter { range, may_break } => {
                let known = match range.each_ref().map(Expression::constant) {
                    [Some(start), Some(stop), Some(stride)] => {
                        Some(turns([start, stop, stride], certain, instruction.at)?)
                    }
                    _ => None,
                };
                let guess = known.unwrap_or(UNKNOWN_TURNS).min(if *may_break {
                    TURNS_BEFORE_BREAK
                } else {
                    usize::MAX
                });
                loops.push([certain.saturating_mul(known.unwrap_or(1)), likely.saturating_mul(guess)]);
            }
            Action::Leave => drop(loops.pop()),
            _ => {}
        }
    }
    demand.variables =
        ever.iter().fold([0; 2], |all, kinds| pairwise(all, kinds.size(), usize::saturating_add));
    Ok(demand)
}

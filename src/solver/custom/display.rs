//! A program's variables, as the run shows them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use super::arrays::Value;
use super::evaluate::measurements;
use super::machine::{Machine, Variable};
use crate::geometry::Subset;
use crate::language::Kind;
use crate::solver::Problem;
use crate::solver::arrays::{ArrayInfo, ArrayKind};

/// Where a user's program stands. Its images and sinograms are among the run's arrays.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ProgramStatus {
    /// The line of `step` that runs next, from 1.
    pub line: Option<usize>,
    /// The variables that hold one number.
    pub numbers: BTreeMap<String, f64>,
    /// The names, among the run's arrays, of the other variables but `f`.
    pub variables: Vec<&'static str>,
    #[serde(skip)]
    pub(crate) arrays: Vec<ArrayInfo>,
}

/// The arrays that a run has of its own. A variable of such a name is listed with `.variable` after it.
const TAKEN: [&str; 6] =
    ["activity", "attenuation", "difference", "attenuation_difference", "converged", "perturbation"];

/// An array's description borrows its text for good, so each distinct name is kept, once.
fn kept(text: String) -> &'static str {
    static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.get(text.as_str()).copied().unwrap_or_else(|| {
        let text: &'static str = text.leak();
        kept.insert(text);
        text
    })
}

impl Machine {
    /// Each array that can be shown, with its variable and, for a field, its axis.
    fn shown(&self, problem: &Problem) -> Vec<(ArrayInfo, &Variable, usize)> {
        let mut shown = Vec::new();
        // `f` comes first, and is the run's activity.
        for (name, variable) in self.program.names.iter().zip(&self.variables).skip(1) {
            let kind = if variable.parts.is_empty() {
                variable.whole.as_ref().map(Value::kind)
            } else {
                Some(Kind::Sinogram)
            };
            let (kind, suffixes): (_, &[&str]) = match kind {
                Some(Kind::Image) => (ArrayKind::Image, &[""]),
                Some(Kind::Sinogram) if problem.data.sinogram().is_some() => (ArrayKind::Sinogram, &[""]),
                Some(Kind::Field) if problem.grid().is_3d() => (ArrayKind::Image, &[".x", ".y", ".z"]),
                Some(Kind::Field) => (ArrayKind::Image, &[".x", ".y"]),
                _ => continue,
            };
            for (axis, suffix) in suffixes.iter().enumerate() {
                let title = kept(format!("{}{suffix}", name.text));
                let name = if TAKEN.contains(&title) { kept(format!("{title}.variable")) } else { title };
                let info = ArrayInfo::image(name, title, "").kind(kind);
                shown.push((if variable.signed { info.signed() } else { info }, variable, axis));
            }
        }
        shown
    }

    pub fn status(&self, problem: &Problem) -> ProgramStatus {
        let numbers = self.program.names.iter().zip(&self.variables).filter_map(|(name, variable)| {
            match variable.whole {
                Some(Value::Number(number)) if variable.parts.is_empty() => Some((name.text.clone(), number)),
                _ => None,
            }
        });
        let arrays: Vec<ArrayInfo> = self.shown(problem).into_iter().map(|(info, ..)| info).collect();
        ProgramStatus {
            line: self.position().map(|at| at.line),
            numbers: numbers.collect(),
            variables: arrays.iter().map(|info| info.name).collect(),
            arrays,
        }
    }

    pub fn array(&self, problem: &Problem, name: &str) -> Option<Vec<f32>> {
        let (info, variable, axis) = self.shown(problem).into_iter().find(|(info, ..)| info.name == name)?;
        if variable.parts.is_empty() {
            let values = variable.whole.as_ref()?.elements();
            let len = if info.kind == ArrayKind::Image { problem.support.len() } else { values.len() };
            return Some(values[axis * len..][..len].to_vec());
        }
        let (data, unwritten) =
            (measurements(problem), variable.whole.as_ref().map_or(0.0, |number| number.at(0)));
        let mut whole = vec![unwritten as f32; data.count(Subset::ALL)];
        for (part, &subset) in variable.parts.iter().zip(&self.subsets) {
            let places = data.stretches(subset).into_iter().flatten();
            places
                .zip(part.iter().flat_map(Value::elements))
                .for_each(|(place, &value)| whole[place] = value);
        }
        Some(whole)
    }
}

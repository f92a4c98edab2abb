//! Octave's text format, which its `save` writes unless told otherwise, even to a `.mat` file.
//! Each variable is some `# key: value` lines and then its numbers.

use super::binary;
use super::refusal::{Parsed, choose, damaged, excerpt};
use crate::formats::{Dataset, FileOptions, shape_text};

const FORMAT: &str = "Octave text";

#[derive(Default)]
struct Variable<'a> {
    name: &'a str,
    keys: Vec<(String, &'a str)>,
    /// Each with its line's number.
    lines: Vec<(usize, &'a str)>,
}

/// The key, in lower case, and the value of a comment line.
fn key_of(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim().to_lowercase(), value.trim()))
}

pub fn matches(start: &str) -> bool {
    let keys: Vec<String> = start.lines().filter_map(key_of).map(|(key, _)| key).collect();
    let types = start.lines().filter_map(key_of).filter(|(key, _)| key == "type");
    let is_known = |kind: &str| {
        ["matrix", "scalar", "string", "struct", "cell", "range", "bool", "handle"]
            .iter()
            .any(|word| kind.contains(word))
    };
    keys.windows(2).any(|pair| pair == ["name", "type"])
        && types.take(1).any(|(_, kind)| is_known(&kind.to_lowercase()))
}

pub fn read(text: &str, options: &FileOptions) -> Parsed<Dataset> {
    let mut arrays = Vec::new();
    for variable in outermost(variables(text))?.into_iter().filter(Variable::is_real_array) {
        let shape = variable.shape()?;
        arrays.extend((!shape.contains(&0)).then_some((variable, shape)));
    }
    if arrays.is_empty() {
        return Err(super::mat::NO_ARRAY.into());
    }
    let listed: Vec<_> =
        arrays.iter().map(|(variable, shape)| (variable.name.into(), shape.clone())).collect();
    let (variable, shape) = &arrays[choose(&listed, options.variable.as_deref())?];
    let (count, values) = (binary::count(shape)?, variable.values()?);
    if values.len() != count {
        let (name, shape, held) = (excerpt(variable.name), shape_text(shape), values.len());
        return Err(damaged(format!("\"{name}\" is {shape}, but has {held} values")));
    }
    // A matrix is written as it looks, and an array with "ndims" a column at a time.
    Ok(match variable.key("ndims") {
        Some(_) => binary::from_column_major(FORMAT, shape, values),
        None => Dataset::bare(FORMAT, shape.clone(), values),
    })
}

fn variables(text: &str) -> Vec<Variable<'_>> {
    let mut variables: Vec<Variable> = Vec::new();
    for (line, number) in text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty()) {
        match (key_of(line), variables.last_mut()) {
            (Some((key, name)), _) if key == "name" => {
                variables.push(Variable { name, ..Variable::default() })
            }
            (Some(key), Some(variable)) => variable.keys.push(key),
            (None, Some(variable)) if !line.starts_with(['#', '%']) => variable.lines.push((number, line)),
            _ => {}
        }
    }
    variables
}

/// Without the members of structs and cells, which follow their container as variables do.
fn outermost(variables: Vec<Variable<'_>>) -> Parsed<Vec<Variable<'_>>> {
    let (mut kept, mut members_due) = (Vec::new(), 0usize);
    for variable in variables {
        let (is_member, members) = (members_due > 0, variable.members()?);
        members_due = members_due.saturating_sub(1).saturating_add(members);
        kept.extend((!is_member).then_some(variable));
    }
    Ok(kept)
}

impl Variable<'_> {
    fn key(&self, wanted: &str) -> Option<&str> {
        self.keys.iter().find(|(key, _)| key == wanted).map(|(_, value)| *value)
    }

    fn kind(&self) -> String {
        self.key("type").unwrap_or_default().to_lowercase().trim_start_matches("global ").into()
    }

    fn is_real_array(&self) -> bool {
        let kind = self.kind();
        let is_class =
            |word: &str| ["float", "bool"].contains(&word) || word.trim_start_matches('u').starts_with("int");
        match kind.split_whitespace().collect::<Vec<_>>()[..] {
            ["matrix" | "scalar" | "bool"] => true,
            [class, "matrix" | "scalar"] => is_class(class),
            _ => false,
        }
    }

    fn size(&self, text: &str) -> Parsed<usize> {
        text.parse().map_err(|_| damaged(format!("\"{}\" has no proper size", excerpt(self.name))))
    }

    fn shape(&self) -> Parsed<Vec<usize>> {
        if self.key("ndims").is_some() {
            let sides = self.lines.first().map_or("none", |(_, line)| line);
            return sides.split_whitespace().map(|side| self.size(side)).collect();
        }
        ["rows", "columns"].iter().map(|key| self.size(self.key(key).unwrap_or("1"))).collect()
    }

    fn members(&self) -> Parsed<usize> {
        match self.kind().as_str() {
            "cell" => Ok(self.shape()?.into_iter().fold(1, usize::saturating_mul)),
            "struct" | "scalar struct" | "class" | "function handle" => {
                self.size(self.key("length").unwrap_or("0"))
            }
            _ => Ok(0),
        }
    }

    fn values(&self) -> Parsed<Vec<f32>> {
        let lines = self.lines.iter().skip(self.key("ndims").is_some().into());
        let words = lines.flat_map(|&(line, text)| text.split_whitespace().map(move |word| (line, word)));
        let value = |(line, word): (usize, &str)| match word.parse::<f64>() {
            Ok(value) => Ok(value as f32),
            Err(_) if word == "NA" => Ok(f32::NAN),
            Err(_) => {
                Err(format!("Line {line} has \"{}\" where a number should be. Correct it.", excerpt(word))
                    .into())
            }
        };
        words.map(value).collect()
    }
}

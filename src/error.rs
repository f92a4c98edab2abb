//! The one error type: what was wrong, why, and how to mend it.

/// A refusal of bad input. Its message names the field or file, the cause and the mend.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{subject}: {problem}")]
pub struct Error {
    subject: String,
    problem: String,
}

/// The result of anything that can refuse its input.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// `problem` gives the cause and then the mend, in whole sentences.
    pub fn new(subject: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { subject: subject.into(), problem: problem.into() }
    }

    /// The field (such as `runs[0].penalty.beta`) or the file at fault.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The cause and the mend.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// Places a field's name under the field that holds it.
    pub(crate) fn within(self, parent: &str) -> Self {
        Self { subject: format!("{parent}.{}", self.subject), ..self }
    }

    /// Refuses a name that is not among `known`, offering the nearest.
    pub(crate) fn unknown<'a>(subject: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let name: String = name.chars().take(60).collect();
        let lower = name.to_lowercase();
        let likeness = |other: &str| {
            strsim::jaro_winkler(&lower, other) + strsim::normalized_damerau_levenshtein(&lower, other)
        };
        let mend = match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(nearest) => format!("Did you mean \"{nearest}\"? Known names: {}.", known.join(", ")),
            None => "Remove it: there is nothing to choose here.".into(),
        };
        Self::new(subject, format!("\"{name}\" is not known. {mend}"))
    }
}

/// Refuses a value outside `[low, high]`, and NaN.
pub(crate) fn check_range(subject: &str, value: f64, [low, high]: [f64; 2]) -> Result<()> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    let [value, low, high] = [value, low, high].map(readable);
    Err(Error::new(subject, format!("{value} is out of range. Use a value from {low} to {high}.")))
}

fn readable(number: f64) -> String {
    let plain = number == 0.0 || (1e-4..1e7).contains(&number.abs());
    if plain { number.to_string() } else { format!("{number:e}") }
}

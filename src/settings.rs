//! The settings of algorithms and penalties: how they are declared, checked and read.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use crate::error::{Error, Result, check_range};

/// One setting, as the catalogue lists it.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(rename = "SettingInfo"))]
pub struct Setting {
    name: &'static str,
    title: &'static str,
    help: &'static str,
    kind: SettingKind,
    /// `null` where it follows the data.
    #[cfg_attr(feature = "schema", schemars(with = "Value"))]
    default: Option<Fixed>,
    /// The values accepted.
    range: Option<[f64; 2]>,
    /// The values that a slider should span; none for a setting that is better typed.
    slider: Option<[f64; 2]>,
    choices: &'static [&'static str],
    /// Whether it is among the few that matter.
    primary: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum SettingKind {
    Number,
    Integer,
    Flag,
    Choice,
    /// Lines of text.
    Program,
}

/// A setting's value, where the catalogue states it.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum Fixed {
    Number(f64),
    Flag(bool),
    Choice(&'static str),
}

/// The range of a positive setting whose unit follows the phantom's.
pub const POSITIVE: [f64; 2] = [1e-15, 1e15];

impl Setting {
    const fn new(name: &'static str, title: &'static str, kind: SettingKind, help: &'static str) -> Self {
        Self {
            name,
            title,
            help,
            kind,
            default: None,
            range: None,
            slider: None,
            choices: &[],
            primary: false,
        }
    }

    pub const fn number(
        name: &'static str,
        title: &'static str,
        range: [f64; 2],
        help: &'static str,
    ) -> Self {
        Self { range: Some(range), ..Self::new(name, title, SettingKind::Number, help) }
    }

    pub const fn integer(
        name: &'static str,
        title: &'static str,
        range: [f64; 2],
        help: &'static str,
    ) -> Self {
        Self { range: Some(range), ..Self::new(name, title, SettingKind::Integer, help) }
    }

    pub const fn flag(name: &'static str, title: &'static str, default: bool, help: &'static str) -> Self {
        Self { default: Some(Fixed::Flag(default)), ..Self::new(name, title, SettingKind::Flag, help) }
    }

    /// The first choice is the default.
    pub const fn choice(
        name: &'static str,
        title: &'static str,
        choices: &'static [&'static str],
        help: &'static str,
    ) -> Self {
        let default = Some(Fixed::Choice(choices[0]));
        Self { default, choices, ..Self::new(name, title, SettingKind::Choice, help) }
    }

    pub const fn program(
        name: &'static str,
        title: &'static str,
        default: &'static str,
        help: &'static str,
    ) -> Self {
        Self { default: Some(Fixed::Choice(default)), ..Self::new(name, title, SettingKind::Program, help) }
    }

    pub const fn default(self, value: f64) -> Self {
        Self { default: Some(Fixed::Number(value)), ..self }
    }

    pub const fn slider(self, low: f64, high: f64) -> Self {
        Self { slider: Some([low, high]), ..self }
    }

    pub const fn primary(self) -> Self {
        Self { primary: true, ..self }
    }

    pub const fn secondary(self) -> Self {
        Self { primary: false, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    fn check(&self, value: &Value) -> Result<()> {
        let refuse =
            |wanted: &str| Err(Error::new(self.name, format!("{value} is not {wanted}. Write {wanted}.")));
        match (self.kind, value.as_f64(), self.range) {
            (SettingKind::Flag, ..) if !value.is_boolean() => refuse("true or false"),
            (SettingKind::Program, ..) if !value.is_string() => {
                Err(Error::new(self.name, "It is not text. Write one string, with \\n between its lines."))
            }
            (SettingKind::Choice, ..) if !self.choices.contains(&spelling(value).as_str()) => {
                Err(Error::unknown(self.name, &spelling(value), self.choices.iter().copied()))
            }
            (SettingKind::Number | SettingKind::Integer, None, _) => refuse("a number"),
            (SettingKind::Integer, Some(number), _) if number.fract() != 0.0 => refuse("a whole number"),
            (_, Some(number), Some(range)) => check_range(self.name, number, range),
            _ => Ok(()),
        }
    }
}

/// A choice such as the number of neighbours may be written as a number or as text.
fn spelling(value: &Value) -> String {
    match (value.as_str(), value.as_f64()) {
        (Some(text), _) => text.to_owned(),
        (_, Some(number)) => number.to_string(),
        _ => value.to_string(),
    }
}

/// Checked values. Defaults that follow the data are recorded as they are resolved.
///
/// Reading a name that was declared with no default, or not at all, as if it had one is a bug and panics.
#[derive(Debug, Clone)]
pub struct Settings {
    values: RefCell<BTreeMap<String, Value>>,
    /// See [`Self::report`].
    reported: RefCell<BTreeMap<String, Value>>,
}

impl Settings {
    pub fn check<'a>(
        declared: impl Iterator<Item = &'a Setting> + Clone,
        given: &BTreeMap<String, Value>,
    ) -> Result<Self> {
        let defaults = declared
            .clone()
            .filter_map(|s| Some((s.name.to_owned(), serde_json::to_value(s.default?).ok()?)));
        let mut values: BTreeMap<String, Value> = defaults.collect();
        for (name, value) in given {
            let Some(setting) = declared.clone().find(|setting| setting.name == name) else {
                return Err(Error::unknown(name, name, declared.map(|setting| setting.name)));
            };
            if !value.is_null() {
                setting.check(value)?;
                values.insert(name.clone(), value.clone());
            }
        }
        Ok(Self { values: RefCell::new(values), reported: RefCell::default() })
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        self.values.borrow().get(name).and_then(Value::as_f64)
    }

    pub fn number(&self, name: &str) -> f64 {
        self.optional(name).expect("the setting is declared with a default")
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn number_or(&self, name: &str, default: impl FnOnce() -> f64) -> f64 {
        self.optional(name).unwrap_or_else(|| {
            let value = default();
            self.values.borrow_mut().insert(name.into(), value.into());
            value
        })
    }

    /// Shows the user what a default came to, without fixing it for another solver with these settings.
    pub fn report(&self, name: &str, value: f64) {
        self.reported.borrow_mut().insert(name.into(), value.into());
    }

    pub fn flag(&self, name: &str) -> bool {
        self.values.borrow()[name] == true
    }

    /// A flag that only some of those who share this code declare. It is off for the others.
    pub fn is_on(&self, name: &str) -> bool {
        self.values.borrow().get(name).is_some_and(|value| value == true)
    }

    pub fn choice(&self, name: &str) -> String {
        spelling(&self.values.borrow()[name])
    }

    pub fn values(&self) -> BTreeMap<String, Value> {
        let mut values = self.reported.borrow().clone();
        values.extend(self.values.borrow().clone());
        values
    }
}

//! The `key := value` lines of an Interfile header.

use std::collections::BTreeMap;

use crate::formats::codec::refusal::{Parsed, Refusal, excerpt};

/// Opens a comment that holds one of our own keys, which other programs pass over.
pub const OWN_KEY: &str = "; petlab ";

pub struct Header(BTreeMap<String, String>);

/// Keys and keywords are compared without case, spaces, `_` or `!`.
pub fn plain(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| letter.is_whitespace() || matches!(letter, '_' | '!'), "")
}

impl Header {
    pub fn parse(text: &str) -> Self {
        let joined: String = (text.lines().map(str::trim))
            .map(|line| line.strip_suffix('\\').map_or_else(|| format!("{line}\n"), str::to_owned))
            .collect();
        let mut keys = BTreeMap::new();
        for (key, value) in joined.lines().filter_map(|line| line.split_once(":=")) {
            let key = plain(key);
            if key == "endofinterfile" {
                break;
            }
            // A semicolon opens a comment, except inside a list.
            let list_end = if value.trim_start().starts_with('{') { value.find('}').unwrap_or(0) } else { 0 };
            let value =
                value[list_end..].find(';').map_or(value, |comment| &value[..list_end + comment]).trim();
            if !value.is_empty() {
                keys.insert(key, value.trim_matches('"').to_owned());
            }
        }
        Self(keys)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(&plain(key)).map(String::as_str)
    }

    /// A value as [`plain`] writes it, or nothing.
    pub fn word(&self, key: &str) -> String {
        plain(self.text(key).unwrap_or_default())
    }

    pub fn has_key_starting(&self, start: &str) -> bool {
        self.0.keys().any(|key| key.starts_with(start))
    }

    /// One number, or a list in braces. A comma is a decimal mark wherever it cannot be a separator.
    pub fn numbers(&self, key: &str) -> Parsed<Option<Vec<f64>>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let separator = if text.starts_with('{') && !text.contains(';') { ',' } else { ';' };
        let parse = |item: &str| {
            let number = item.trim().replace(',', ".").replace('\u{2212}', "-").parse::<f64>();
            number.ok().filter(|number| number.is_finite())
        };
        let numbers: Option<Vec<f64>> = text.trim_matches(['{', '}']).split(separator).map(parse).collect();
        numbers.map(Some).ok_or_else(|| self.wrong(key, "a number"))
    }

    pub fn number(&self, key: &str) -> Parsed<Option<f64>> {
        match self.numbers(key)?.as_deref() {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(_) => Err(self.wrong(key, "one number")),
        }
    }

    /// STIR writes 0 or −1 for a length that it does not know.
    pub fn positive(&self, key: &str) -> Parsed<Option<f64>> {
        Ok(self.number(key)?.filter(|&number| number > 0.0))
    }

    pub fn integers(&self, key: &str) -> Parsed<Option<Vec<i32>>> {
        let whole = |number: f64| (number.fract() == 0.0 && number.abs() < 1e9).then_some(number as i32);
        let convert = |numbers: Vec<f64>| numbers.into_iter().map(whole).collect::<Option<Vec<_>>>();
        self.numbers(key)?
            .map(|list| convert(list).ok_or_else(|| self.wrong(key, "a whole number")))
            .transpose()
    }

    pub fn count(&self, key: &str) -> Parsed<Option<usize>> {
        self.number(key)?;
        Ok(self.integers(key)?.map(|list| list[0]).filter(|&count| count > 0).map(|count| count as usize))
    }

    pub fn size(&self, axis: usize) -> Parsed<usize> {
        let key = format!("matrix size [{axis}]");
        self.count(&key)?.ok_or_else(|| self.wrong(&key, "a size of at least 1"))
    }

    pub fn wrong(&self, key: &str, wanted: &str) -> Refusal {
        match self.text(key) {
            Some(value) => format!("\"{key}\" is \"{}\". Make it {wanted}.", excerpt(value)).into(),
            None => format!("The header has no \"{key}\". Add it, as {wanted}.").into(),
        }
    }
}

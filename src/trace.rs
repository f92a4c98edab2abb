//! What a step computes on its way, kept for whoever asks on this thread.
//!
//! Solvers name their intermediate values as they pass. Outside [`record`] that costs one test of a flag.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::edition;
use crate::geometry::Subset;

/// Named values. A single number is a series of one.
#[derive(Debug, Clone, Default)]
pub struct Record {
    /// A field holds one image for each component.
    pub images: BTreeMap<String, Vec<f32>>,
    pub sinograms: BTreeMap<String, Vec<f32>>,
    /// Sinograms without TOF bins.
    pub lines: BTreeMap<String, Vec<f32>>,
    pub series: BTreeMap<String, Vec<f64>>,
}

impl Record {
    pub(crate) fn set_image(&mut self, name: &str, values: Vec<f32>) {
        self.images.insert(name.into(), values);
    }

    pub(crate) fn set_series(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        self.series.insert(name.into(), values.into_iter().collect());
    }

    pub(crate) fn push(&mut self, name: &str, value: f64) {
        self.series.entry(name.into()).or_default().push(value);
    }

    /// The first of a series, or NaN where there is none.
    pub fn number(&self, name: &str) -> f64 {
        self.series.get(name).and_then(|series| series.first()).copied().unwrap_or(f64::NAN)
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.images.extend(other.images);
        self.sinograms.extend(other.sinograms);
        self.lines.extend(other.lines);
        self.series.extend(other.series);
    }
}

thread_local! {
    /// The record under way, and the prefix of its next names.
    static OPEN: RefCell<Option<(Record, String)>> = const { RefCell::new(None) };
}

/// Does `work`, and returns with its result all that it named. A name given twice keeps its last value.
pub fn record<T>(work: impl FnOnce() -> T) -> (T, Record) {
    let outer = OPEN.replace(Some(Default::default()));
    let result = work();
    (result, OPEN.replace(outer).unwrap_or_default().0)
}

#[inline(always)]
pub fn is_on() -> bool {
    edition::FULL && OPEN.with_borrow(Option::is_some)
}

fn write(name: &str, entry: impl FnOnce(&mut Record, String)) {
    OPEN.with_borrow_mut(|open| {
        open.as_mut().map(|(record, prefix)| entry(record, format!("{prefix}{name}")))
    });
}

/// Names that `work` gives become `scope.name`.
#[inline(always)]
pub fn within<T>(scope: &str, work: impl FnOnce() -> T) -> T {
    let swap = |next: String| {
        OPEN.with_borrow_mut(|open| open.as_mut().map(|(_, prefix)| std::mem::replace(prefix, next)))
    };
    let outer = if is_on() { swap(format!("{scope}.")) } else { None };
    let result = work();
    outer.map(swap);
    result
}

#[inline(always)]
pub fn image(name: &str, values: &[f32]) {
    image_with(name, || values.to_vec());
}

/// An image that is computed only for the record.
#[inline(always)]
pub fn image_with(name: &str, values: impl FnOnce() -> Vec<f32>) {
    if is_on() {
        let values = values();
        write(name, |record, name| drop(record.images.insert(name, values)));
    }
}

#[inline(always)]
pub fn sinogram(name: &str, values: &[f32]) {
    if is_on() {
        write(name, |record, name| drop(record.sinograms.insert(name, values.to_vec())));
    }
}

#[inline(always)]
pub fn lines(name: &str, values: &[f32]) {
    if is_on() {
        write(name, |record, name| drop(record.lines.insert(name, values.to_vec())));
    }
}

/// `values` is walked only for the record.
#[inline(always)]
pub fn series<T: Into<f64>>(name: &str, values: impl IntoIterator<Item = T>) {
    if is_on() {
        let values = values.into_iter().map(Into::into).collect();
        write(name, |record, name| drop(record.series.insert(name, values)));
    }
}

#[inline(always)]
pub fn number(name: &str, value: impl Into<f64>) {
    series(name, [value]);
}

/// The views that a step uses.
#[inline(always)]
pub fn subset(subset: Subset) {
    series("subset", [subset.index as f64, subset.count as f64]);
}

/// Lengthens a series.
#[inline(always)]
pub fn append<const N: usize>(name: &str, values: [f64; N]) {
    if is_on() {
        write(name, |record, name| record.series.entry(name).or_default().extend(values));
    }
}

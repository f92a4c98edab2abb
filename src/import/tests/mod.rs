mod fuzz;
mod images;
mod measured;

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Result;
use crate::formats::{Dataset, FileRef, Source};

/// Decoded files by name.
struct Given(Vec<(&'static str, Dataset)>);

impl Source for Given {
    fn dataset(&self, file: &FileRef) -> Result<Arc<Dataset>> {
        Ok(Arc::new(self.0.iter().find(|(name, _)| *name == file.name()).unwrap().1.clone()))
    }

    fn fingerprint(&self, _: &FileRef) -> u64 {
        0
    }
}

fn from<T: DeserializeOwned>(json: Value) -> T {
    serde_json::from_value(json).unwrap()
}

fn bare(shape: &[usize], values: Vec<f32>) -> Dataset {
    Dataset::bare("NumPy", shape.to_vec(), values)
}

fn total(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum()
}

fn warns(warnings: &[String], words: &str) -> bool {
    warnings.iter().any(|warning| warning.contains(words))
}

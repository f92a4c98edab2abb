//! Helpers shared by the unit tests.

use std::path::PathBuf;

use crate::random::{Purpose, Random};

pub fn random(seed: u32) -> Random {
    Random::new(seed, Purpose::Counts, 0)
}

/// Values between 0 and 1.
pub fn random_values(seed: u32, len: usize) -> Vec<f32> {
    let mut random = random(seed);
    (0..len).map(|_| random.uniform() as f32).collect()
}

/// A path in the public test data, or `None` where that is absent and the test should skip.
pub fn shared_data(path: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path);
    if path.exists() {
        return Some(path);
    }
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
    eprintln!("skipped: {} is missing", path.display());
    None
}

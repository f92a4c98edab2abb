//! Helpers shared by the unit tests.

mod shared_data;

pub use shared_data::shared_data;

use crate::random::{Purpose, Random};

pub fn random(seed: u32) -> Random {
    Random::new(seed, Purpose::Counts, 0)
}

/// Values between 0 and 1.
pub fn random_values(seed: u32, len: usize) -> Vec<f32> {
    let mut random = random(seed);
    (0..len).map(|_| random.uniform() as f32).collect()
}

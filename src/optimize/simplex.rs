//! Projection onto a simplex, which also gives the projection onto an ℓ¹ ball.

/// The t for which max(value − t, 0) adds up to `total` (Michelot, 1986).
///
/// Subtracting it and clipping projects onto the simplex; where it is positive, shrinking
/// lengths by it projects onto the ball.
pub fn simplex_threshold(values: impl IntoIterator<Item = f32>, total: f64) -> f32 {
    let mut above: Vec<f32> = values.into_iter().collect();
    loop {
        let count = above.len();
        let threshold = (crate::numeric::sum(&above) - total) / count as f64;
        above.retain(|&value| f64::from(value) > threshold);
        if above.len() == count || above.is_empty() {
            return threshold as f32;
        }
    }
}

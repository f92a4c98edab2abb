//! The arrays on show that follow from an image alone, whichever solver made it.

use super::{Setup, arrays};
use crate::geometry::Subset;
use crate::numeric::{larger, quotient};

pub fn common_array(setup: &Setup, name: &str, image: &[f32]) -> Option<Vec<f32>> {
    let (problem, data) = (&setup.problem, &*setup.problem.data);
    let per_bin = |value: fn(f32, f32) -> f32| {
        let sinogram = data.sinogram()?;
        let mut values = sinogram.model().project(image, Subset::ALL);
        sinogram.map(Subset::ALL, &mut values, move |projection, bin| {
            value(bin.count, larger(bin.mean(projection), bin.floor))
        });
        Some(values.into_vec())
    };
    Some(match name {
        _ if name == arrays::RATIO.name => per_bin(quotient)?,
        _ if name == arrays::RESIDUAL.name => per_bin(|count, mean| mean - count)?,
        _ if name == arrays::SENSITIVITY.name => setup.sensitivity().image.clone(),
        _ if name == arrays::CORRECTION.name => {
            let back = data.aside(|| data.back_ratio(image, Subset::ALL));
            back.into_iter()
                .zip(&setup.sensitivity().image)
                .map(|(back, &seen)| quotient(back, seen))
                .collect()
        }
        _ if name == arrays::GRADIENT.name => {
            problem.masked(data.aside(|| problem.subset_gradient(image, Subset::ALL)))
        }
        _ if name == arrays::PENALTY_GRADIENT.name => problem.masked(problem.prior.gradient(image)),
        _ if name == arrays::KAPPA.name => {
            let estimated = || setup.kappa_squared().iter().map(|square| square.sqrt()).collect();
            problem.masked(problem.prior.kappa.clone().unwrap_or_else(estimated))
        }
        _ => return None,
    })
}

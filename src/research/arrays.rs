//! Callers' arrays as checked slices, and results as arrays.

use std::borrow::Cow;

use ndarray::{ArrayD, ArrayViewD};

use crate::numeric::sum;
use crate::{Error, Result};

pub fn check_values(subject: &str, values: &[f32], shape: &[usize]) -> Result<()> {
    let wanted: usize = shape.iter().product();
    if values.len() != wanted {
        let problem = format!("It has {} values. Give the {wanted} of the shape {shape:?}.", values.len());
        return Err(Error::new(subject, problem));
    }
    if !sum(values).is_finite() {
        return Err(Error::new(subject, "It holds NaN or infinity. Replace those by numbers."));
    }
    Ok(())
}

/// The values in C order, whatever the view's strides.
pub fn values_of<'a>(subject: &str, view: &ArrayViewD<'a, f32>, shape: &[usize]) -> Result<Cow<'a, [f32]>> {
    if view.shape() != shape {
        return Err(Error::new(subject, format!("Its shape is {:?}. Give {shape:?}.", view.shape())));
    }
    let values: Cow<[f32]> = view.to_slice().map_or_else(|| view.iter().copied().collect(), Cow::from);
    check_values(subject, &values, shape)?;
    Ok(values)
}

pub fn array_of(shape: &[usize], values: Vec<f32>) -> ArrayD<f32> {
    ArrayD::from_shape_vec(shape, values).expect("the values fill their shape")
}

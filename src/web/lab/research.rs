//! A run's objective and forward model, for methods written in JavaScript.

use ndarray::{ArrayD, ArrayViewD};
use wasm_bindgen::prelude::*;

use super::host::in_pool;
use super::session::Session;
use super::values::{Answer, values_to_js};
use crate::research::check_values;
use crate::{Operator, Result};

fn shaped<'a>(subject: &str, values: &'a [f32], shape: &[usize]) -> Result<ArrayViewD<'a, f32>> {
    check_values(subject, values, shape)?;
    Ok(ArrayViewD::from_shape(shape, values).expect("the values fill their shape"))
}

fn answer(array: ArrayD<f32>, value: Option<f64>) -> Answer {
    values_to_js(array.as_slice().expect("results are in C order"), array.shape(), value)
}

#[wasm_bindgen]
impl Session {
    pub fn objective(&mut self, label: &str, image: &[f32]) -> Answer {
        let (value, gradient) = in_pool(|| {
            let objective = self.0.objective(label)?;
            objective.value_and_gradient(shaped("image", image, &self.0.image_shape())?)
        })?;
        answer(gradient, Some(value))
    }

    pub fn forward(&mut self, label: &str, image: &[f32], index: usize, count: usize) -> Answer {
        let trues = in_pool(|| {
            let model = self.0.model_of(label)?;
            let system = model.system([index, count])?;
            system.forward(shaped("image", image, system.domain())?)
        });
        answer(trues?, None)
    }

    pub fn back(&mut self, label: &str, sinogram: &[f32], index: usize, count: usize) -> Answer {
        let image = in_pool(|| {
            let model = self.0.model_of(label)?;
            let system = model.system([index, count])?;
            system.adjoint(shaped("sinogram", sinogram, system.range())?)
        });
        answer(image?, None)
    }
}

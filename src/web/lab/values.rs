//! Rust results as JavaScript values.

use js_sys::Float32Array;
use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

use super::host::PetlabError;

/// Its error is thrown.
pub type Answer<T = JsValue> = Result<T, PetlabError>;

pub fn to_js(value: &impl Serialize) -> Answer {
    Ok(value.serialize(&Serializer::json_compatible()).expect("reports are plain data"))
}

pub fn array_to_js(array: crate::Array) -> Answer {
    values_to_js(&array.values, &array.shape, None)
}

/// `{ data, shape }`, and the `value` of a function whose gradient they are.
pub fn values_to_js(values: &[f32], shape: &[usize], value: Option<f64>) -> Answer {
    #[derive(Serialize)]
    struct NdArray<'a> {
        #[serde(with = "serde_wasm_bindgen::preserve")]
        data: Float32Array,
        shape: &'a [usize],
        #[serde(skip_serializing_if = "Option::is_none")]
        value: Option<f64>,
    }
    to_js(&NdArray { data: Float32Array::from(values), shape, value })
}

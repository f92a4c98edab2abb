//! Rust results as JavaScript values.

use js_sys::Float32Array;
use ndarray::ArrayD;
use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

use super::host::PetlabError;

/// Its error is thrown.
pub type Answer<T = JsValue> = Result<T, PetlabError>;

pub fn to_js(value: &impl Serialize) -> Answer {
    Ok(value.serialize(&Serializer::json_compatible()).expect("reports are plain data"))
}

pub fn array_to_js(array: ArrayD<f32>) -> Answer {
    #[derive(Serialize)]
    struct NdArray<'a> {
        #[serde(with = "serde_wasm_bindgen::preserve")]
        data: Float32Array,
        shape: &'a [usize],
    }
    let array = array.as_standard_layout();
    let values = array.as_slice().expect("the layout is standard");
    to_js(&NdArray { data: Float32Array::from(values), shape: array.shape() })
}

//! The exports of the readers' module, which loads when a file is first opened or saved.
//! Each answers with an object, which has a `problem` if the input was refused.

use std::borrow::Cow;

use js_sys::{Float32Array, Object, Reflect, Uint8Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_wasm_bindgen::{Serializer, preserve};
use wasm_bindgen::prelude::*;

use crate::formats::codec::{self, Parsed, Store};
use crate::formats::{Dataset, FileOptions, Info};
use crate::{Error, limits};

/// Contents by name. A folder is the start that names share.
struct Held(Object);

impl Held {
    fn under(&self, folder: &str) -> Vec<String> {
        let names = Object::keys(&self.0).into_iter().filter_map(|name| name.as_string());
        let mut names: Vec<String> = names.filter(|name| name.starts_with(folder)).collect();
        names.sort();
        names
    }
}

impl Store for Held {
    fn find(&self, name: &str) -> Parsed<Option<Cow<'_, [u8]>>> {
        let find = |name: &str| Reflect::get(&self.0, &name.into()).ok()?.dyn_into::<Uint8Array>().ok();
        let Some(bytes) = find(name).or_else(|| find(name.strip_prefix("./")?)) else { return Ok(None) };
        codec::check_bytes(bytes.length().into())?;
        Ok(Some(bytes.to_vec().into()))
    }

    fn siblings(&self, folder: &str) -> Vec<String> {
        let inner = self.under(folder).into_iter().map(|name| name[folder.len()..].to_owned());
        inner.filter(|name| !name.contains('/')).collect()
    }

    fn files_in(&self, folder: &str) -> Parsed<Option<Vec<String>>> {
        let folder = format!("{}/", folder.trim_end_matches('/'));
        let (names, most) = (self.under(folder.strip_prefix("./").unwrap_or(&folder)), limits::FOLDER_FILES);
        if names.len() > most {
            return Err(format!("It holds over {most} files. Open the folder of one series.").into());
        }
        Ok(Some(names).filter(|names| !names.is_empty()))
    }
}

fn answer(result: Parsed<impl Serialize>) -> JsValue {
    let serializer = Serializer::json_compatible();
    let value =
        result.map_or_else(|refusal| refusal.serialize(&serializer), |value| value.serialize(&serializer));
    value.expect("answers are plain data")
}

fn parse<T: DeserializeOwned>(json: &str) -> Parsed<T> {
    serde_json::from_str(json)
        .map_err(|error| format!("Its options are wrong ({error}). Correct them.").into())
}

#[derive(Serialize)]
struct Decoded<Facts> {
    facts: Facts,
    #[serde(with = "preserve")]
    data: Float32Array,
}

/// A file as its reader returns it, for the laboratory's module.
#[wasm_bindgen]
pub fn decode(files: Object, options: &str) -> JsValue {
    answer(parse(options).and_then(|options| codec::read(&Held(files), &options)).map(|dataset| Decoded {
        facts: serde_json::to_string(&dataset).expect("a dataset is plain data"),
        data: dataset.values[..].into(),
    }))
}

/// A file with its options applied, and its description.
#[wasm_bindgen]
pub fn read(files: Object, options: &str) -> JsValue {
    answer(parse(options).and_then(|options: FileOptions| {
        let dataset = codec::read(&Held(files), &options)?;
        let dataset = dataset.adjusted(&options).map_err(|error: Error| error.problem().to_owned())?;
        Ok(Decoded { facts: Info::of(&dataset), data: dataset.values[..].into() })
    }))
}

/// The files that hold an array in the format that `name`'s extension names.
#[wasm_bindgen]
pub fn write(name: &str, shape: Vec<usize>, data: Vec<f32>, place: &str) -> JsValue {
    #[derive(Serialize)]
    struct Bytes(#[serde(with = "preserve")] Uint8Array);
    #[derive(Serialize)]
    struct Written {
        files: std::collections::BTreeMap<String, Bytes>,
        warnings: Vec<String>,
    }
    answer(parse(place).and_then(|place| {
        let written = codec::write(name, &Dataset::laid_out(shape, data, place))?;
        let files = written.files.into_iter().map(|(name, bytes)| (name, Bytes(bytes[..].into()))).collect();
        Ok(Written { files, warnings: written.warnings })
    }))
}

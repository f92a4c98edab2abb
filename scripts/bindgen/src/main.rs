//! Runs wasm-bindgen at the version in the lock file, which a separately installed one need not match.
//! It first fits the module to threads, or to a page without them.

mod spin;

use std::error::Error;

use walrus::{Module, ModuleConfig};
use wasm_bindgen_cli_support::Bindgen;

const USAGE: &str = "usage: petlab-bindgen MODULE shared|own FOLDER";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, memory, folder] = arguments.as_slice() else { return Err(USAGE.into()) };
    let mut module = ModuleConfig::new()
        .strict_validate(false)
        .generate_name_section(std::env::var_os("PETLAB_KEEP_NAMES").is_some())
        .generate_producers_section(false)
        .parse_file(path)?;
    match memory.as_str() {
        "shared" => spin::spin_before_waiting(&mut module),
        "own" => give_own_memory(&mut module),
        _ => return Err(USAGE.into()),
    }
    Bindgen::new()
        .input_module("petlab", module)
        .web(true)?
        .typescript(false)
        .omit_default_module_path(true)
        .split_linked_modules(true)
        .generate(folder)?;
    Ok(())
}

/// Makes a module run where memory cannot be shared. Atomic instructions are valid on ordinary memory,
/// except for waiting, which a lone thread never does. So one compilation serves both builds.
fn give_own_memory(module: &mut Module) {
    for memory in module.memories.iter_mut() {
        (memory.shared, memory.maximum) = (false, None);
        if let Some(import) = memory.import.take() {
            module.imports.delete(import);
        }
    }
}

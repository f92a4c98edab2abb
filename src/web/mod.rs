//! The wasm-bindgen surface. The .d.ts files in www/src/lib declare it for TypeScript.

#[cfg(feature = "web")]
mod lab;
#[cfg(feature = "readers")]
mod readers;
#[cfg(feature = "web")]
mod source;

//! The wasm-bindgen surface. www/src/lib/worker/wasm.d.ts declares it for TypeScript.

#[cfg(feature = "web")]
mod lab;

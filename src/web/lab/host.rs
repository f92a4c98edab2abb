//! What the core needs from the worker that it runs in: www/src/lib/worker/host.ts.

use wasm_bindgen::prelude::*;

use crate::{Error, progress};

#[wasm_bindgen(raw_module = "#host")]
extern "C" {
    pub type PetlabError;

    #[wasm_bindgen(constructor)]
    fn new(subject: &str, message: &str) -> PetlabError;

    /// In ms, from an origin that differs between threads.
    pub fn now() -> f64;

    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(stage: &str, fraction: f64);

    #[wasm_bindgen(js_name = reportPanic)]
    fn report_panic(message: &str);

    /// Blocks until the GPU has done the job. False if the GPU is gone.
    #[wasm_bindgen(js_name = runOnGpu)]
    pub fn run_on_gpu(job: &[u32]) -> bool;

    /// Tells of projectors that take up the GPU or, when negative, leave it.
    #[wasm_bindgen(js_name = reportGpuUse)]
    pub fn report_gpu_use(projectors: i32);
}

impl From<Error> for PetlabError {
    fn from(error: Error) -> Self {
        Self::new(error.subject(), &error.to_string())
    }
}

pub fn forward_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let (literal, formatted) = (panic.payload().downcast_ref(), panic.payload().downcast_ref());
        report_panic(literal.copied().or(formatted.map(String::as_str)).unwrap_or("a panic"));
        console_error_panic_hook::hook(panic);
    }));
}

pub fn forward_progress() {
    progress::listen(Some(Box::new(report_progress)));
}

/// Runs `work` on a thread of the pool. From outside it, every parallel loop would pay to wake a thread
/// and then to be woken, which costs as much as a small subset's projection.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| {
        forward_progress();
        work()
    })
}

pub fn fastest_ms(repeats: usize, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = now();
        work();
        now() - start
    };
    (0..repeats).map(time).fold(f64::INFINITY, f64::min)
}

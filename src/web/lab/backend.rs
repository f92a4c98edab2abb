//! Chooses between the processor and the GPU.

use std::sync::{Arc, Mutex};

use super::host;
use crate::edition;
use crate::geometry::{Geometry, Subset};
use crate::projector::gpu::{Device, GpuProjector, HandedToCpu};
use crate::projector::{Backend, Projector, cpu, has_exact_lengths};

/// A calibration projects a subset of about this many voxel-line steps: a tenth of a second's work.
const CALIBRATION_STEPS: u64 = 200_000_000;
/// The GPU must win clearly, because its results are not the same bits on every device.
const CLEAR_WIN: f64 = 0.8;
const VERDICTS_KEPT: usize = 16;

pub fn named(name: &str) -> Backend {
    match name {
        "webgpu" => Arc::new(gpu),
        "auto" => faster(),
        _ => cpu(),
    }
}

/// One projector's use of the host's GPU, counted so that the lab can say what is really in use.
struct Lease(());

impl Lease {
    fn new() -> Self {
        host::report_gpu_use(1);
        Self(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        host::report_gpu_use(-1);
    }
}

impl Device for Lease {
    fn run(&self, job: [u32; 7]) -> bool {
        static MAILBOX: Mutex<()> = Mutex::new(());
        let _turn = MAILBOX.lock().expect("a panic ends the worker");
        host::run_on_gpu(&job)
    }
}

fn gpu(geometry: &Geometry) -> Arc<dyn Projector> {
    // The library starts a lab that wants the GPU on the full core.
    edition::assert_full();
    if has_exact_lengths(geometry) {
        return Arc::new(HandedToCpu::new(geometry));
    }
    Arc::new(GpuProjector::new(geometry, Lease::new()))
}

/// Races the two on each new geometry.
fn faster() -> Backend {
    edition::assert_full();
    let verdicts = Mutex::new(Vec::<(Geometry, bool)>::new());
    Arc::new(move |geometry| {
        if has_exact_lengths(geometry) {
            return cpu()(geometry);
        }
        let verdicts = || verdicts.lock().expect("a panic ends the worker");
        let (gpu, cpu) = (gpu(geometry), cpu()(geometry));
        let known = verdicts().iter().find(|(raced, _)| raced == geometry).map(|&(_, wins)| wins);
        let gpu_wins = known.unwrap_or_else(|| {
            let wins = race_ms(&*gpu) < CLEAR_WIN * race_ms(&*cpu);
            let mut verdicts = verdicts();
            verdicts.insert(0, (geometry.clone(), wins));
            verdicts.truncate(VERDICTS_KEPT);
            wins
        });
        if gpu_wins { gpu } else { cpu }
    })
}

/// The better of two forward and back-projections; the first also pays for tables and buffers.
fn race_ms(projector: &dyn Projector) -> f64 {
    let geometry = projector.geometry();
    let steps = geometry.lines(Subset::ALL) as u64 * geometry.grid.shape[2] as u64;
    let count = (steps.div_ceil(CALIBRATION_STEPS) as usize).min(geometry.scanner.views);
    let subset = Subset { index: 0, count };
    let image = vec![1.0; geometry.grid.len()];
    let (mut sinogram, mut result) = (vec![0.0; geometry.bins(subset)], image.clone());
    host::fastest_ms(2, || {
        projector.forward(&image, subset, &mut sinogram);
        projector.back(&sinogram, subset, &mut result);
    })
}

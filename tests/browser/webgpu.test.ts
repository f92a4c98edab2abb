/** The WGSL projector on Chromium's software adapter, which proves its results but says nothing of speed. */
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Experiment, LabOptions } from "../../www/src/lib/index.ts";
import { setUp } from "./support/index.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL, withSabotage } from "./support/library.ts";

const files = { ...EMPTY_PAGE_FILES };
const { open } = await setUp({ files, webgpu: true });
const { page, errors } = await open(EMPTY_PAGE);

const tof = { bins: 7, bin_mm: 50, fwhm_ps: 400 };
const volume = { shape: [7, 20, 23], voxel_mm: [9, 14, 12] };
const ring = { views: 16, radial_bins: 25, rings: 5, ring_spacing_mm: 16, radius_mm: 300, detectors: 96 };
const GEOMETRIES: Record<string, Experiment> = {
  square: { grid: SMALL.grid, scanner: SMALL.scanner },
  oblong: {
    grid: { shape: [31, 44], voxel_mm: [5, 3] },
    scanner: { views: 37, radial_bins: 90, radial_mm: 2, centre_bin: 40.3, first_view_deg: -77 },
  },
  tof: { grid: SMALL.grid, scanner: { ...SMALL.scanner, radial_mm: 11, tof } },
  stack: { grid: volume, scanner: { views: 9, radial_bins: 20, radial_mm: 14 } },
  oblique: { grid: volume, scanner: { ...ring, radial_mm: 12, span: 1, max_ring_difference: 4 } },
  "spanned, uncorrected, TOF": { grid: volume, scanner: { ...ring, span: 3, arc_corrected: false, tof } },
};

/** Each projection's greatest difference from the CPU's, as a fraction of its greatest value. */
async function checkProjections(page: Page, geometries: Record<string, Experiment>): Promise<void> {
  const { backend, differences } = await page.evaluate(async (geometries) => {
    const labs = await Promise.all([startLab({ threads: 1 }), startLab({ threads: 1, backend: "webgpu" })]);
    const rough = (length: number) => Float32Array.from({ length }, (_, i) => Math.abs(Math.sin(i * i)));
    const difference = ([cpu, gpu]: { data: Float32Array }[]) =>
      cpu.data.reduce((most, value, i) => Math.max(most, Math.abs(value - gpu.data[i])), 0) /
      cpu.data.reduce((most, value) => Math.max(most, value));
    const differences: Record<string, number> = {};
    for (const [name, geometry] of Object.entries(geometries)) {
      const sessions = await Promise.all(labs.map((lab) => lab.open(geometry)));
      const image = rough(sessions[0].summary.plan.grid.shape.reduce((a, b) => a * b));
      const sinograms = await Promise.all(sessions.map((session) => session.project(image)));
      const sinogram = rough(sinograms[0].data.length);
      const images = await Promise.all(sessions.map((session) => session.backproject(sinogram)));
      Object.assign(differences, {
        [`${name} forward`]: difference(sinograms),
        [`${name} back`]: difference(images),
      });
    }
    const { backend } = labs[1].info;
    labs.forEach((lab) => lab.close());
    return { backend, differences };
  }, geometries);
  assert.equal(backend, "webgpu");
  // Identical values would mean that the CPU had done the work.
  for (const [name, value] of Object.entries(differences))
    assert.ok(value > 0 && value < 1e-4, `${name}: ${value}`);
}

/** Reconstructs by subsets and by L-BFGS-B-PC, and gives each image's M from the CPU's. */
function reconstruct(page: Page, backend: LabOptions["backend"]) {
  const runs = [
    { label: "os", iterations: 2, algorithm: { name: "osem", subsets: 7 } },
    { label: "pc", iterations: 15, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic" } },
  ];
  return page.evaluate(
    async ({ experiment, backend }) => {
      const images = async (options: LabOptions) => {
        const lab = await startLab(options);
        const session = await lab.open(experiment);
        const images = [];
        for (const { label, iterations } of experiment.runs) {
          await session.step(label, iterations);
          images.push((await session.image(label)).data);
        }
        const { info } = lab;
        lab.close();
        return { images, info };
      };
      const [cpu, gpu] = [await images({ threads: 1 }), await images({ threads: 2, backend })];
      const m = cpu.images.map((reference, run) => {
        const mean = (values: Float32Array) => values.reduce((a, b) => a + b) / values.length;
        return (
          Math.sqrt(mean(reference.map((value, i) => (value - gpu.images[run][i]) ** 2))) / mean(reference)
        );
      });
      return { m: Math.max(...m), backend: gpu.info.backend, told: notices.splice(0).join("\n") };
    },
    { experiment: { ...SMALL, runs }, backend },
  );
}

test("projections agree with the CPU's to 1e-4 in every kind of geometry", async () => {
  await checkProjections(page, GEOMETRIES);
  assert.deepEqual(errors, []);
});

test("they still agree when arrays outgrow the buffers and dispatches", () =>
  withSabotage(
    files,
    "core/gpu.js",
    () => {
      const limit = (name: string, value: number) =>
        Object.defineProperty(GPUSupportedLimits.prototype, name, { value });
      limit("maxStorageBufferBindingSize", 10_000);
      limit("maxComputeWorkgroupsPerDimension", 25);
    },
    () => checkProjections(page, { oblique: GEOMETRIES.oblique, tof: GEOMETRIES.tof }),
  ));

test("reconstructions agree to M ≤ 0.01", async () => {
  const { m, backend, told } = await reconstruct(page, "webgpu");
  assert.deepEqual({ backend, told }, { backend: "webgpu", told: "" });
  assert.ok(m > 0 && m <= 0.01, `M = ${m}`);
});

test("Siddon's projector is handed to the CPU, with a warning", async () => {
  const experiment: Experiment = { ...SMALL, scanner: { ...SMALL.scanner, projector: "siddon" } };
  const [cpu, gpu] = await page.evaluate(async (experiment) => {
    const scan = async (backend: LabOptions["backend"]) => {
      const lab = await startLab({ threads: 1, backend });
      const session = await lab.open(experiment);
      const { data } = await session.project((await session.array("truth")).data);
      const { warnings } = session.summary;
      lab.close();
      return { values: [...data], warnings: warnings.join() };
    };
    return [await scan("cpu"), await scan("webgpu")];
  }, experiment);
  assert.deepEqual(gpu.values, cpu.values);
  assert.doesNotMatch(cpu.warnings, /Siddon/);
  assert.match(gpu.warnings, /Siddon's projector .* processor/);
});

const LOSSES = {
  "a lost device": () => {
    const { createCommandEncoder } = GPUDevice.prototype;
    let commands = 0;
    GPUDevice.prototype.createCommandEncoder = function () {
      if (++commands === 62) this.destroy();
      return createCommandEncoder.call(this);
    };
  },
  "a killed GPU worker": () => {
    const { submit } = GPUQueue.prototype;
    let submissions = 0;
    GPUQueue.prototype.submit = function (commands) {
      if (++submissions === 62) close();
      return submit.call(this, commands);
    };
  },
};

for (const [name, sabotage] of Object.entries(LOSSES)) {
  test(`${name} moves the run to the CPU without losing it`, async () => {
    const { m, backend, told } = await withSabotage(files, "core/gpu.js", sabotage, () =>
      reconstruct(page, "webgpu"),
    );
    assert.equal(backend, "cpu");
    assert.match(told, /^The graphics device was lost[^\n]*$/);
    assert.ok(m > 0 && m <= 0.01, `M = ${m}`);
  });
}

test("auto never takes a software adapter", async () => {
  assert.deepEqual(await reconstruct(page, "auto"), { m: 0, backend: "cpu", told: "" });
});

/** The core's clock decides each race: it gains or loses a minute with every job that the GPU is sent. */
for (const [winner, skewMs] of Object.entries({ cpu: 60_000, webgpu: -60_000 })) {
  test(`auto races an adapter that passes for hardware, and takes ${winner} when that wins`, async () => {
    const { page, close } = await open(EMPTY_PAGE);
    await page.evaluate(() => {
      const info = { isFallbackAdapter: false, architecture: "", description: "" };
      Object.defineProperty(GPUAdapter.prototype, "info", { value: info });
    });
    const skew = `() => {
      const [now, { notify }] = [performance.now.bind(performance), Atomics];
      let jobs = 0;
      Atomics.notify = (...place) => (jobs++, notify(...place));
      performance.now = () => now() + jobs * ${skewMs};
    }`;
    const { m, ...rest } = await withSabotage(files, "core/worker.js", skew, () => reconstruct(page, "auto"));
    assert.deepEqual(rest, { backend: winner, told: "" });
    assert.ok(m <= 0.01 && m > 0 === (winner === "webgpu"), `M = ${m}`);
    await close();
  });
}

test("a GPU that cannot be had is explained", async () => {
  const { page, close } = await open(EMPTY_PAGE);
  await page.evaluate(() => void (navigator.gpu.requestAdapter = async () => null));
  const { m, backend, told } = await reconstruct(page, "webgpu");
  assert.deepEqual({ m, backend }, { m: 0, backend: "cpu" });
  assert.match(told, /WebGPU cannot be used: the browser found no graphics adapter/);
  await close();
});

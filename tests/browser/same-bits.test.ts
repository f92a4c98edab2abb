/** One experiment gives one result: on any number of threads, in either build, in any engine, and natively. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import type { Experiment, RunSpec } from "../../www/src/lib/index.ts";
import { launchFirefox } from "./support/firefox.ts";
import { PETLAB, setUp } from "./support/index.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL } from "./support/library.ts";

const { site, open } = await setUp({ files: EMPTY_PAGE_FILES });

function run(name: string, penalty?: string, settings = {}): RunSpec {
  return {
    label: name,
    iterations: 3,
    algorithm: { name, ...settings },
    penalty: penalty ? { name: penalty } : undefined,
  };
}

const TOF = { bins: 9, bin_mm: 45, fwhm_ps: 500 };
const EXPERIMENTS: Experiment[] = [
  {
    ...SMALL,
    grid: { shape: [45, 51], voxel_mm: [8, 7.5] },
    scanner: { ...SMALL.scanner, psf_fwhm_mm: 9 },
    runs: [run("fbp"), run("osem"), run("sps", "log-cosh"), run("lbfgsb-pc", "pls"), run("poisson-tv")],
  },
  {
    ...SMALL,
    grid: { shape: [96, 96], voxel_mm: [4, 4] },
    scanner: { views: 96, radial_bins: 96, radial_mm: 4, tof: TOF },
    phantom: { preset: "thorax", mismatch: { breathing: 1 } },
    runs: [
      run("nusqs", "huber"),
      run("svrg", "rdp"),
      run("mlaa"),
      run("admm-saa"),
      { ...run("misalignment"), iterations: 1 },
    ],
  },
  {
    ...SMALL,
    grid: { shape: [9, 32, 32], voxel_mm: [8, 12, 12] },
    scanner: {
      views: 24,
      radial_bins: 32,
      radial_mm: 12,
      rings: 5,
      ring_spacing_mm: 16,
      radius_mm: 400,
      tof: TOF,
    },
    runs: [run("osem", undefined, { subsets: 4 }), run("lbfgsb-pc", "quadratic")],
  },
];

/** The hashes of a .npy file's values. */
function npyHash(path: string): string {
  const bytes = readFileSync(path);
  return createHash("sha256")
    .update(bytes.subarray(10 + bytes.readUInt16LE(8)))
    .digest("hex");
}

function nativeHashes(threads: number): string[] {
  const folder = mkdtempSync(join(tmpdir(), "petlab-"));
  const hashes = EXPERIMENTS.flatMap((experiment, index) => {
    const [file, out] = [join(folder, "experiment.json"), join(folder, String(index))];
    writeFileSync(file, JSON.stringify(experiment));
    execFileSync(PETLAB, ["run", file, "--out", out, "--threads", String(threads)], { stdio: "pipe" });
    const names = ["prompts", ...(experiment.runs ?? []).map(({ label }) => `${label}/activity`)];
    return names.map((name) => `${index} ${name} ${npyHash(join(out, `${name}.npy`))}`);
  });
  rmSync(folder, { recursive: true });
  return hashes;
}

/** Runs in the browser. */
async function browserHashes({ experiments, threads }: { experiments: Experiment[]; threads: number }) {
  const lab = await startLab({ threads });
  const hashes = [];
  for (const [index, experiment] of experiments.entries()) {
    const session = await lab.open(experiment);
    hashes.push(`${index} prompts ${await hashOf(await session.array("prompts"))}`);
    for (const { label, iterations } of session.summary.runs) {
      await session.step(label, iterations);
      hashes.push(`${index} ${label}/activity ${await hashOf(await session.image(label))}`);
    }
  }
  const used = lab.info.threads;
  lab.close();
  return { threads: used, hashes };
}

const hashes = nativeHashes(1);

test("natively, 5 threads give the bits of 1", () => assert.deepEqual(nativeHashes(5), hashes));

for (const threads of [1, 2, 5]) {
  test(`Chromium on ${threads} gives the native bits`, async () => {
    const { page, close } = await open(EMPTY_PAGE);
    assert.deepEqual(await page.evaluate(browserHashes, { experiments: EXPERIMENTS, threads }), {
      threads,
      hashes,
    });
    await close();
  });
}

test("Firefox gives the native bits in both builds", async (context) => {
  const firefox = await launchFirefox();
  context.after(() => firefox.close());
  const page = await firefox.newPage();
  await page.goto(site.url + EMPTY_PAGE);
  for (const threads of [1, 2]) {
    assert.deepEqual(await page.evaluate(browserHashes, { experiments: EXPERIMENTS, threads }), {
      threads,
      hashes,
    });
  }
});

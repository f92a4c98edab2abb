/** One experiment gives one result: on any number of threads, in either build, in any engine, and natively. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Catalogue, Experiment, RunSpec } from "../../www/src/lib/index.ts";
import { launchFirefox } from "./support/firefox.ts";
import { openTab, PETLAB, serve, setUp } from "./support/index.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL } from "./support/library.ts";

const { site, browser } = await setUp({ files: EMPTY_PAGE_FILES });
/** Without headers, so that the single-threaded build has no shared memory to lean on. */
const plainSite = await serve({ files: EMPTY_PAGE_FILES, headers: false });
after(plainSite.close);

const catalogue: Catalogue = JSON.parse(execFileSync(PETLAB, ["catalogue"], { encoding: "utf8" }));

function run(name: string, penalty?: string, settings = {}): RunSpec {
  return {
    label: [name, penalty].filter(Boolean).join("-"),
    iterations: name === "misalignment" ? 1 : 3,
    algorithm: { name, ...settings },
    penalty: penalty ? { name: penalty } : undefined,
  };
}

const tof = { bins: 9, bin_mm: 45, fwhm_ps: 500 };
const ring = { rings: 5, ring_spacing_mm: 16, radius_mm: 400 };
const VOLUME = { shape: [9, 32, 32], voxel_mm: [8, 12, 12] };
/** It has the functions that are not exactly rounded, and a sinogram that the subsets share. */
const PROGRAM = {
  subsets: 3,
  setup: "w = exp(-g / max(g)) ** 0.7",
  step: `
    p = grad(log(1 + f))
    f = f * back(w * g / (forward(f) + n)) / back(w) + grad_R(f) / max(back(1))
    f = abs(blur(f, 9 + k) - grad_T(p) * log1p(magnitude(p)) / (norm(p) + objective(f) ** 0.3))`,
};
const EXPERIMENTS: Experiment[] = [
  {
    ...SMALL,
    grid: { shape: [32, 32], voxel_mm: [12, 12] },
    scanner: { views: 32, radial_bins: 32, radial_mm: 12, tof },
    phantom: { preset: "thorax", mismatch: { breathing: 1 } },
    runs: catalogue.algorithms.map(({ name }) => run(name)),
  },
  {
    ...SMALL,
    grid: { shape: [45, 51], voxel_mm: [8, 7.5] },
    scanner: { ...SMALL.scanner, psf_fwhm_mm: 9 },
    runs: catalogue.penalties.map(({ name }) => run("lbfgsb-pc", name)),
  },
  // Large enough for every loop to be shared between threads.
  {
    ...SMALL,
    grid: { shape: [176, 176], voxel_mm: [2, 2] },
    scanner: { views: 48, radial_bins: 176, radial_mm: 2, tof },
    runs: [run("lbfgsb-pc", "log-cosh"), run("custom", "huber", PROGRAM)],
  },
  {
    ...SMALL,
    grid: VOLUME,
    scanner: { views: 24, radial_bins: 32, radial_mm: 12, ...ring },
    runs: [run("fbp"), run("osem", undefined, { subsets: 4 }), run("lbfgsb-pc", "pls")],
  },
  {
    ...SMALL,
    grid: VOLUME,
    scanner: { views: 12, radial_bins: 32, radial_mm: 12, ...ring, tof },
    runs: [run("nusqs", "huber", { subsets: 3 }), run("custom", "rdp", PROGRAM)],
  },
];

/** The hash of a .npy file's values. */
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

const address = (threads: number) => (threads > 1 ? site : plainSite).url + EMPTY_PAGE;
const hashes = nativeHashes(1);

test("natively, 5 threads give the bits of 1", () => assert.deepEqual(nativeHashes(5), hashes));

for (const threads of [1, 2, 5]) {
  test(`Chromium on ${threads} gives the native bits`, async () => {
    const { page, close } = await openTab(browser, address(threads));
    assert.deepEqual(await page.evaluate(browserHashes, { experiments: EXPERIMENTS, threads }), {
      threads,
      hashes,
    });
    await close();
  });
}

test("Firefox", async (context) => {
  const firefox = await launchFirefox();
  context.after(() => firefox.close());
  const page = await firefox.newPage();
  const errors: unknown[] = [];
  page.on("pageerror", (error) => errors.push(error));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));

  for (const threads of [1, 2]) {
    await context.test(`on ${threads} gives the native bits`, async () => {
      await page.goto(address(threads));
      const found = await page.evaluate(browserHashes, { experiments: EXPERIMENTS, threads });
      assert.deepEqual(found, { threads, hashes });
    });
  }

  await context.test("gains threads on a plain host, and plays the first screen to its end", async () => {
    await page.evaluate((url) => void setTimeout(() => location.assign(url)), plainSite.url);
    const isOver = () => crossOriginIsolated && document.body.innerText.includes("Replay");
    const deadline = Date.now() + 120_000;
    // The page reloads itself, which interrupts a question.
    while (!(await page.evaluate(isOver).catch(() => false))) {
      assert.ok(Date.now() < deadline, "The runs did not finish.");
      await sleep(250);
    }
    assert.deepEqual(errors, []);
  });
});

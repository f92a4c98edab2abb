/** The projector on one thread, beside native tools and across the workloads. */
import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { JSHandle } from "playwright-core";
import type { Session } from "../../www/src/lib/index.ts";
import { calls, medianOf, newLab, open, projections, type BenchPage } from "./measure.ts";
import { duration, ratio, type Row, times } from "./report.ts";
import { LINES, WORKLOADS } from "./workloads.ts";

function startNative() {
  const { radial_bins, radial_mm } = WORKLOADS.W1.scanner;
  const python = spawn(
    process.env.PETLAB_PYTHON ?? "python3",
    [join(import.meta.dirname, "native.py"), `${radial_bins}`, `${radial_mm}`],
    { stdio: ["pipe", "pipe", "inherit"], env: { ...process.env, OMP_NUM_THREADS: "1" } },
  );
  const answers = createInterface(python.stdout)[Symbol.asyncIterator]();
  async function ask<Answer>(request: string | number[]): Promise<Answer> {
    python.stdin.write(`${JSON.stringify(request)}\n`);
    const line = await answers.next();
    if (line.done) throw new Error("scripts/benchmark/native.py stopped. Run scripts/setup --bench.");
    return JSON.parse(line.value) as Answer;
  }
  return {
    project: (image: number[]) => ask<number[]>(image),
    trial: (tool: string) => async () => (await ask<number | null>(tool)) ?? Infinity,
    close: () => python.stdin.end(),
  };
}

/** The comparison is fair only if the matrix is our operator. */
async function checkSameOperator(
  session: JSHandle<Session>,
  project: (image: number[]) => Promise<number[]>,
) {
  const [rows, columns] = WORKLOADS.W1.grid.shape;
  const image = Array.from({ length: rows * columns }, (_, voxel) => (voxel * voxel) % 101);
  const ours = await session.evaluate(
    async (session, image) => [...(await session.project(new Float32Array(image))).data],
    image,
  );
  const theirs = await project(image);
  if (!ours.every((value, bin) => Math.abs(value - theirs[bin]) <= 1e-4 * value)) {
    throw new Error("The SciPy matrix and the projector disagree.");
  }
}

export async function projectors(stage: BenchPage): Promise<Row[]> {
  const native = startNative();
  try {
    const lab = await newLab(stage, 1);
    const [w1, w2, w3, w4] = await Promise.all(
      Object.values(WORKLOADS).map((workload) => open(lab, workload)),
    );
    await checkSameOperator(w1, native.project);
    const modelled = await open(lab, { ...WORKLOADS.W1, runs: [{ algorithm: { name: "mlem" } }] });
    const [siddon1, siddon2, siddon4] = await Promise.all(
      [WORKLOADS.W1, WORKLOADS.W2, WORKLOADS.W4].map(({ grid, scanner }) =>
        open(lab, { grid, scanner: { ...scanner, projector: "siddon" } }),
      ),
    );
    const quick = {
      S1: projections(siddon1, 20),
      S2: projections(siddon2, 5),
      called: calls(w1, 20),
      modelled: calls(modelled, 20, "mlem"),
      W1: projections(w1, 20),
      W2: projections(w2, 5),
      W3: projections(w3),
      scipy: native.trial("scipy"),
    };
    const slow = {
      beside: projections(w1, 600),
      W4: projections(w4),
      S4: projections(siddon4),
      astra: native.trial("astra"),
      skimage: native.trial("skimage"),
    };
    const { called, modelled: withFactors, W1, W2, W3, S1, S2, scipy } = await medianOf(41, quick);
    const { beside, W4, S4, astra, skimage } = await medianOf(5, slow);
    const [line4, line1] = [W4 / LINES.W4, beside / LINES.W1].map((ms) => 1e6 * ms);
    return [
      ratio("SciPy CSR / W1, by `project` and `backproject`", [scipy, called], { least: 4 }),
      ratio("SciPy CSR / W1, by `forward` and `back`", [scipy, withFactors], { least: 4 }),
      ratio("SciPy CSR / W1, inside the core", [scipy, W1]),
      astra < Infinity
        ? ratio("astra-toolbox / W1", [astra, beside])
        : { name: "astra-toolbox / W1", measured: "not installed" },
      ratio("scikit-image / W1", [skimage, beside]),
      ratio("W2 / W1", [W2, W1], { most: 4 }),
      ratio("W3 / W2", [W3, W2], { most: 8 }),
      ratio("Siddon / Joseph, W1", [S1, W1], { most: 2 }),
      ratio("Siddon / Joseph, W2", [S2, W2], { most: 2 }),
      ratio("Siddon / Joseph, W4", [S4, W4]),
      {
        name: "W4 / W1, for each line",
        measured: `${line4.toFixed(0)} ns (${duration(W4)} in all) / ${line1.toFixed(0)} ns`,
        result: times(line4 / line1),
        target: "≤ 1×",
        met: line4 <= line1,
      },
    ];
  } finally {
    native.close();
  }
}

import type { Experiment, History, Lab, OpenOptions, RunReport, StudyReport } from "../lib/index.ts";
import type { Source } from "./layout.ts";
import { type ComputeOptions, factsOf, loadCache, type Results } from "./results.ts";

const CONVERGED_M = 0.01;
const NO_ROWS: History = { columns: [], rows: [] };

function projectionsToConverge({ columns, rows }: History): number | null {
  const [m, projections] = [columns.indexOf("m"), columns.indexOf("projections")];
  const reached = rows.find((row) => (row[m] ?? Infinity) <= CONVERGED_M);
  return reached ? reached[projections]! - rows[0][projections]! : null;
}

/** The results of an experiment without a study: every run at the iteration that it asks for. */
export async function openSessionResults(
  lab: Lab,
  experiment: Experiment,
  options: OpenOptions,
): Promise<Results> {
  const session = await lab.open(experiment, options);
  const statusOf = (label: string) => session.summary.runs.find((run) => run.label === label)!;
  const labels = session.summary.runs.map(({ label }) => label);
  const runs: RunReport[] = [];
  const report: StudyReport = { fraction: 0, sweeps: [], cases: [{ labels: [], values: [], runs }] };
  /** As of each run's end, whatever iteration it has been rewound to since. */
  let summary = session.summary;
  const cached = loadCache();
  /** Loads may rewind a run, so they take turns. */
  let turn: Promise<unknown> = Promise.resolve();

  async function compute({ signal, onReport }: ComputeOptions = {}) {
    for (const label of labels.slice(runs.length)) {
      const onProgress = ({ fraction }: { fraction: number }) => {
        report.fraction = Math.max(report.fraction, (runs.length + 0.99 * fraction) / labels.length);
        onReport?.();
      };
      const { iteration, iterations } = statusOf(label);
      const status = await session.step(label, iterations - iteration, { signal, onProgress });
      summary = { ...summary, runs: summary.runs.with(runs.length, status) };
      const mean = await session.history(label);
      runs.push({
        label,
        realisations: 1,
        settings: { ...status.settings, iterations: status.iterations },
        automatic: [],
        mean,
        histories: [],
        deviation: NO_ROWS,
        spread: NO_ROWS,
        projections_to_converge: projectionsToConverge(mean),
        arrays: status.arrays.map(({ name }) => name),
        notes: status.notes,
      });
    }
    report.fraction = 1;
    onReport?.();
  }

  async function moveTo(label: string, wanted = statusOf(label).iterations) {
    const { iteration, iterations, stopped } = statusOf(label);
    if (wanted > iterations) throw new Error(`“${label}” ends at iteration ${iterations}, before ${wanted}.`);
    if (wanted === iteration || (wanted > iteration && stopped)) return;
    if (wanted < iteration) await session.reset(label);
    await session.step(label, wanted - statusOf(label).iteration);
  }

  async function load(source: Source, plane?: number) {
    const { run, array, iteration } = source;
    if (report.fraction < 1 && run !== undefined && !runs.some(({ label }) => label === run))
      return undefined;
    const facts = factsOf(results, source);
    const [planes, , , tofBins] = results.plan.sinogram_shape;
    const cut = {
      ...(facts.kind !== "image" && planes > 1 && { plane: Math.min(plane ?? planes >> 1, planes - 1) }),
      ...(facts.kind === "sinogram" && tofBins > 1 && { tof: "sum" as const }),
    };
    const fetch = async () => {
      if (run !== undefined) await moveTo(run, iteration);
      return { ...(await session.array(array, { run, ...cut })), facts, voxelMm: results.plan.grid.voxel_mm };
    };
    return cached(
      [run, array, iteration, cut],
      () => (turn = turn.then(fetch, fetch)) as ReturnType<typeof fetch>,
    );
  }

  const results: Results = {
    experiment,
    catalogue: lab.catalogue,
    backend: lab.info.backend,
    plan: summary.plan,
    get summary() {
      return summary;
    },
    session,
    report,
    compute,
    arrays: (run) =>
      ((run === undefined ? summary : summary.runs.find(({ label }) => label === run))?.arrays ?? []).filter(
        ({ kind }) => kind !== "field",
      ),
    load,
    close: () => session.close(),
  };
  return results;
}

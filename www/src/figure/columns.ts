/** The figures that a run reports, by column name. */
import type { Catalogue, History, RunReport, StudyReport } from "../lib/index.ts";

export type Cell = number | null;

export const TO_CONVERGE = "projections_to_converge";
const SUB_ITERATION = "sub_iteration";

const TITLES = new Map([
  [TO_CONVERGE, "Projections after set-up to M ≤ 0.01"],
  ["bias", "Relative bias"],
  ["deviation", "Relative deviation"],
  ["attenuation_bias", "Relative bias of μ"],
  ["attenuation_deviation", "Relative deviation of μ"],
]);

export const sweepColumn = (index: number): string => `sweep:${index}`;

export function sweepOf(column: string): number | undefined {
  return /^sweep:\d+$/.test(column) ? Number(column.slice("sweep:".length)) : undefined;
}

export const metricOf = (column: string, { metrics }: Catalogue) =>
  metrics.find(({ name }) => name === column.split(":")[0]);

export function columnTitle(column: string, catalogue: Catalogue, { sweeps }: StudyReport): string {
  const [metric, ...region] = column.split(":");
  const title = metricOf(column, catalogue)?.title ?? metric;
  return (
    sweeps[sweepOf(column) ?? -1] ??
    TITLES.get(column) ??
    (region.length ? `${title}, ${region.join(":")}` : title)
  );
}

/** Every column that some run has. */
export function columnsOf({ cases }: StudyReport): string[] {
  const of = ({ mean, spread }: RunReport) => [
    ...mean.columns,
    ...(mean.subsets?.columns ?? []),
    ...spread.columns,
    ...(mean.columns.includes("m") ? [TO_CONVERGE] : []),
  ];
  return [...new Set(cases.flatMap(({ runs }) => runs.flatMap(of)))];
}

export function columnOf({ columns, rows }: History, name: string): Cell[] | undefined {
  const index = columns.indexOf(name);
  return index < 0 || rows.length === 0 ? undefined : rows.map((row) => row[index]);
}

/** A figure at the last iteration, and its deviation over realisations. */
export function outcome(run: RunReport, column: string): { value: Cell; deviation: Cell } {
  if (column === TO_CONVERGE) return { value: run.projections_to_converge, deviation: null };
  const last = (history: History) => columnOf(history, column)?.at(-1) ?? null;
  return { value: last(run.mean) ?? last(run.spread), deviation: last(run.deviation) };
}

/** Two columns against each other: at the checkpoints, if either is known only there. */
export function curve(
  run: RunReport,
  x: string,
  y: string,
): { x: Cell[]; y: Cell[]; deviation?: Cell[]; points?: boolean } {
  if (x === SUB_ITERATION && run.mean.subsets) {
    const [updates = [], figures = []] = [x, y].map((name) => columnOf(run.mean.subsets!, name));
    return {
      x: updates,
      y: figures,
      deviation: run.deviation.subsets ? columnOf(run.deviation.subsets, y) : undefined,
    };
  }
  const [across, up] = [columnOf(run.mean, x), columnOf(run.mean, y)];
  if (across && up) return { x: across, y: up, deviation: columnOf(run.deviation, y) };
  const checkpoints = columnOf(run.spread, "iteration") ?? [];
  const at = (name: string, history?: Cell[]) =>
    columnOf(run.spread, name) ??
    checkpoints.map((row) => history?.[Math.min(row!, history.length - 1)] ?? null);
  return { x: at(x, across), y: at(y, up), points: true };
}

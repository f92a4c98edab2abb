/** Reads a finished study's figures, and words them. */
import { formatNumber } from "../chart/axis.ts";
import { columnOf, outcome, TO_CONVERGE } from "../figure/columns.ts";
import type { StudyReport } from "../lib/index.ts";

export function readerOf({ cases }: StudyReport) {
  const runOf = (label: string, index: number) => cases[index].runs.find((run) => run.label === label)!;
  const history = (run: string, column: string, index = 0) =>
    columnOf(runOf(run, index).mean, column)!.map((value) => value ?? NaN);
  return {
    cases: [...cases.keys()],
    /** The mean over realisations, for each iteration from 0. */
    history,
    /** A run that ended earlier keeps its last figure. */
    at: (run: string, column: string, iteration: number, index = 0) =>
      history(run, column, index)
        .slice(0, iteration + 1)
        .at(-1)!,
    last: (run: string, column: string, index = 0) => outcome(runOf(run, index), column).value ?? NaN,
    /** Projections after set-up until M ≤ 0.01; infinite if the run ended before that. */
    cost: (run: string, index = 0) => outcome(runOf(run, index), TO_CONVERGE).value ?? Infinity,
  };
}

export type Reader = ReturnType<typeof readerOf>;

export const shown = (value: number): string =>
  Number.isFinite(value) ? formatNumber(value) : "not reached";
export const percent = (fraction: number): string => `${formatNumber(100 * fraction, 2)}%`;
export const listed = (values: number[], word = shown): string => values.map(word).join(" / ");
export const spread = (values: number[]): number => Math.max(...values) - Math.min(...values);
export const ratio = (values: number[]): number => Math.max(...values) / Math.min(...values);

/** The least to the greatest. */
export function range(values: number[], word = shown): string {
  const reached = values.filter(Number.isFinite);
  const ends =
    reached.length > 0
      ? [...new Set([Math.min(...reached), Math.max(...reached)].map((end) => word(end)))]
      : [];
  const missed = values.length - reached.length;
  return [ends.join(" to "), missed > 0 && `(not reached in ${missed} of ${values.length} cases)`]
    .filter(Boolean)
    .join(" ");
}

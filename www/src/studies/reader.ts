/** Reads a finished study's figures, realisation by realisation, and words them. */
import { formatNumber } from "../chart/axis.ts";
import { columnOf } from "../figure/columns.ts";
import type { History, RunReport, StudyReport } from "../lib/index.ts";
import { deviation, mean, type Sample } from "./verdict.ts";

/** A column of a history, from its start. */
export type Curve = number[];

const CONVERGED_M = 0.01;

const curveOf = (history: History, column: string): Curve =>
  columnOf(history, column)?.map((value) => value ?? NaN) ?? [NaN];

/** A run that ended earlier keeps its last figure. */
export const valueAt = (curve: Curve, step: number): number => curve[Math.min(step, curve.length - 1)];

function runReader(run: RunReport) {
  const curves = (column: string) => run.histories.map((history) => curveOf(history, column));
  const spent = curves("projections").map((curve) => curve.map((count) => count - curve[0]));
  /** Where `find` gives no row, the run ran out, and the projections that it had used are a lower bound. */
  function costTo(column: string, find: (curve: Curve, realisation: number) => number) {
    const rows = curves(column).map(find);
    return { projections: rows.map((row, at) => spent[at].at(row)!), ranOut: rows.includes(-1) };
  }
  return {
    settings: run.settings,
    curves,
    /** Projections after set-up, for each iteration. */
    spent,
    /** With a value for each sub-iteration. */
    subsetCurves: (column: string) => run.histories.map(({ subsets }) => curveOf(subsets!, column)),
    at: (column: string, iteration: number): Sample =>
      curves(column).map((curve) => valueAt(curve, iteration)),
    last: (column: string): Sample => curves(column).map((curve) => curve.at(-1)!),
    costTo,
    /** Projections after set-up until M ≤ 0.01. */
    cost: () => costTo("m", (curve) => curve.findIndex((m) => m <= CONVERGED_M)),
    /** At the last iteration. The noise that is left in a mean of few images is taken out of its bias. */
    ensemble(prefix = "") {
      const [bias, noise] = ["bias", "deviation"].map((name) => curveOf(run.spread, prefix + name).at(-1)!);
      return { bias: Math.sqrt(bias ** 2 - noise ** 2 / run.realisations), deviation: noise };
    },
  };
}

export type RunReader = ReturnType<typeof runReader>;
export type Cost = ReturnType<RunReader["cost"]>;

export function readerOf({ cases }: StudyReport) {
  /** A run in each of the cases that have all these labels. */
  const across = (run: string, ...labels: string[]): RunReader[] =>
    cases
      .filter((one) => labels.every((label) => one.labels.includes(label)))
      .map(({ runs }) => runReader(runs.find(({ label }) => label === run)!));
  return { across, run: (run: string, ...labels: string[]) => across(run, ...labels)[0] };
}

export type Reader = ReturnType<typeof readerOf>;

/** The mean and, over several realisations, the standard deviation. */
export function shown(sample: Sample, unit = ""): string {
  const centre = mean(sample);
  if (!Number.isFinite(centre)) return "undefined";
  const spread = sample.length > 1 ? `\u00a0±\u00a0${formatNumber(deviation(sample), 2)}` : "";
  return `${formatNumber(centre)}${spread}${unit}`;
}

export const percent = (sample: Sample): string =>
  shown(
    sample.map((share) => 100 * share),
    "%",
  );

export const shownCost = ({ projections, ranOut }: Cost): string =>
  `${ranOut ? "over " : ""}${shown(projections)}`;

export const listed = <T>(items: T[], word: (item: T) => string): string =>
  items.map((item) => word(item)).join(" / ");

/** From the least to the greatest, by `size`. */
function ends<T>(items: T[], size: (item: T) => number, word: (item: T) => string): string {
  const sorted = items.toSorted((a, b) => size(a) - size(b));
  return [...new Set([word(sorted[0]), word(sorted.at(-1)!)])].join(" to ");
}

export const range = (samples: Sample[], word: (sample: Sample) => string = shown): string =>
  ends(samples, mean, word);
export const costRange = (costs: Cost[]): string =>
  ends(costs, ({ projections }) => mean(projections), shownCost);

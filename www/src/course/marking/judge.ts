/** Holds a task's checks against the figures of a run. */
import type { Row } from "../../state/run-record.ts";
import type { Task } from "../format/blocks.ts";
import type { Check, Comparison, Quantity, Relation } from "../format/check.ts";
import { sameName, type Settings } from "../format/settings.ts";

export interface Outcome {
  settings: Settings;
  /** Each run's history, up to the iterations that the experiment asks for. */
  histories: Map<string, Row[]>;
}

export interface Reading {
  check: Check;
  /** Undefined if the run has no such figure, or never meets the check's `when`. */
  value?: number;
  /** The number that each bound comes to. */
  bounds: (number | undefined)[];
  met: boolean;
}

const HOLDS: Record<Relation, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "≤": (a, b) => a <= b,
  ">": (a, b) => a > b,
  "≥": (a, b) => a >= b,
  "=": (a, b) => a === b,
};

function figure(row: Row | undefined, column: string): number | undefined {
  return row && Object.entries(row).find(([name]) => sameName(name, column))?.[1];
}

/** A run that ended before `iteration` keeps its last figures. */
function valueOf(quantity: Quantity, { settings, histories }: Outcome, iteration: number) {
  if ("control" in quantity) return settings[quantity.control.path] as number | undefined;
  const rows = histories.get(quantity.run) ?? [];
  return figure(rows[Math.min(iteration, rows.length - 1)], quantity.column);
}

function compare({ quantity, bounds: given }: Comparison, outcome: Outcome, iteration: number) {
  const value = valueOf(quantity, outcome, iteration);
  const bounds = given.map(({ term }) => {
    const base = term.quantity ? valueOf(term.quantity, outcome, iteration) : 1;
    return base === undefined ? undefined : term.factor * base;
  });
  const met = bounds.every((bound, index) => HOLDS[given[index].relation](value ?? NaN, bound ?? NaN));
  return { value, bounds, met };
}

function read(check: Check, outcome: Outcome): Reading {
  const { when } = check;
  if (!when || !("run" in when.quantity)) return { check, ...compare(check, outcome, Infinity) };
  const rows = outcome.histories.get(when.quantity.run) ?? [];
  const first = rows.findIndex((_, iteration) => compare(when, outcome, iteration).met);
  return { check, ...compare(check, outcome, first), ...(first < 0 && { value: undefined, met: false }) };
}

export function judge({ checks }: Pick<Task, "checks">, outcome: Outcome): Reading[] {
  return checks.map((check) => read(check, outcome));
}

export function allMet(readings: Reading[]): boolean {
  return readings.every(({ met }) => met);
}

/** The figures that a task names and its runs do not have, as RUN.METRIC. */
export function unknownFigures({ checks }: Task, { histories }: Outcome): string[] {
  const comparisons = checks.flatMap((check) => (check.when ? [check, check.when] : [check]));
  return comparisons
    .flatMap(({ quantity, bounds }) => [quantity, ...bounds.map(({ term }) => term.quantity)])
    .filter((quantity) => quantity !== undefined && "run" in quantity)
    .filter(({ run, column }) => !histories.get(run)?.some((row) => figure(row, column) !== undefined))
    .map(({ run, column }) => `${run}.${column}`);
}

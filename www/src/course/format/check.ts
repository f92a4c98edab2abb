/** A task's conditions, such as `pc.projections < 60 when pc.m <= 0.01`. They are matched, never executed. */
import { type Control, findControl } from "./control.ts";
import { errorAt, quote } from "./error.ts";
import { type Field, readNumber, straighten } from "./fields.ts";
import { sameName } from "./settings.ts";

export type Relation = "<" | "≤" | ">" | "≥" | "=";

/** A column of a run's history, or a slider’s value. */
export type Quantity = { run: string; column: string } | { control: Control };

/** `factor` times a quantity, or `factor` alone. */
export interface Term {
  factor: number;
  quantity?: Quantity;
}

export interface Comparison {
  quantity: Quantity;
  /** Each reads "the quantity, this relation, that term". */
  bounds: { relation: Relation; term: Term }[];
}

export interface Check extends Comparison {
  /** Reads the history at the first iteration for which this holds, in place of the last. */
  when?: Comparison;
  /** Words that the student sees in its place, where its numbers would give the answer away. */
  shown?: string;
}

const LONGEST = 300;
const SPELLINGS: Record<string, Relation> = { "<=": "≤", ">=": "≥", "==": "=" };
const REVERSED = { "<": ">", "≤": "≥", ">": "<", "≥": "≤", "=": "=" } as const;

/** What a lab lets a check name. */
export interface Names {
  runs: string[];
  controls: Control[];
}

function readQuantity(text: string, { runs, controls }: Names, line: number): Quantity {
  const control = findControl(controls, text);
  if (control?.kind === "number") return { control };
  const [run] = runs
    .filter((label) => sameName(text.slice(0, label.length + 1), `${label}.`))
    .sort((a, b) => b.length - a.length);
  if (run !== undefined) return { run, column: text.slice(run.length + 1) };
  const mend = `Write 0.5, a slider’s label, or RUN.METRIC with a run among ${quote(runs.join(", "))}.`;
  throw errorAt(line, `${quote(text)} is neither a number nor a quantity. ${mend}`);
}

function readTerm(text: string, names: Names, line: number): Term {
  if (!Number.isNaN(readNumber(text))) return { factor: readNumber(text) };
  const [, before = "", after] = /^(\S+?) *[*×] *(.+)$/.exec(text) ?? [];
  const factor = readNumber(before);
  if (Number.isNaN(factor)) return { factor: 1, quantity: readQuantity(text, names, line) };
  return { factor, quantity: readQuantity(after, names, line) };
}

function readComparison(text: string, names: Names, line: number): Comparison {
  const parts = text.split(/(<=|>=|==|[<>=≤≥])/).map((part) => part.trim());
  const fault = errorAt(
    line,
    `${quote(text)} is not a comparison. Write it as em.nrmse < 0.2 or as 0.9 < em.ratio:heart < 1.1.`,
  );
  if (parts.length !== 3 && parts.length !== 5) throw fault;
  const term = (index: number) => readTerm(parts[index], names, line);
  const relation = (index: number) => SPELLINGS[parts[index]] ?? (parts[index] as Relation);
  const middle = parts.length === 5 || !term(0).quantity ? 2 : 0;
  const { factor, quantity } = term(middle);
  if (!quantity || factor !== 1) throw fault;
  const bounds = [];
  if (middle > 0) bounds.push({ relation: REVERSED[relation(1)], term: term(0) });
  if (middle + 1 < parts.length) bounds.push({ relation: relation(middle + 1), term: term(middle + 2) });
  return { quantity, bounds };
}

export function readCheck({ value, line }: Field, names: Names): Check {
  if (value.length > LONGEST) throw errorAt(line, `A check has at most ${LONGEST} characters. Split it.`);
  const [main, ...rest] = straighten(value)
    .replace(/\s+/g, " ")
    .split(/ when /i);
  const check = readComparison(main, names, line);
  if (!rest.length) return check;
  const when = readComparison(rest.join(" "), names, line);
  if (!("run" in when.quantity)) {
    throw errorAt(line, "“when” picks an iteration of a run. Follow it with RUN.METRIC, as in pc.m <= 0.01.");
  }
  return { ...check, when };
}

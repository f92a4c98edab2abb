/** A `code` block: the student writes the program of a lab's `custom` run. */
import { CUSTOM, type Program } from "../../editor/program.ts";
import type { Experiment } from "../../lib/index.ts";
import type { Question, Setup } from "./blocks.ts";
import { type Check, readCheck } from "./check.ts";
import { errorAt, quote } from "./error.ts";
import { type Field, Fields, readJson } from "./fields.ts";
import { isObject, labelsOf, sameName } from "./settings.ts";

export type Behaviour =
  /** The iterates of a run of the lab or, without one, of the block's solution. */
  { kind: "matches"; run?: string } | { kind: "monotone" } | { kind: "figure"; check: Check };

export interface CodingTask extends Question {
  kind: "code";
  setup: Setup;
  /** The student's run, by its place in the lab. */
  run: number;
  start: Program;
  /** What programs are checked on. The student never sees it. */
  second: Experiment;
  behaviours: Behaviour[];
  /** Typical wrong programs. One that behaves as the student's does lends its hint. */
  mistakes: { hint: string; program: Program }[];
  hint?: string;
  solution?: Program;
}

const FIELDS = ["start", "check", "second", "mistake", "hint", "solution", "answer"];
const MOST_PARTS = 20;

/** The indented lines under a field: a step, or else two parts under `setup:` and `step:`. */
function readProgram(lines: string[], { line }: Field, fence: number, usualSetup = "") {
  const below = lines.slice(line - fence);
  const isCode = (text: string) => !/^\S/.test(text);
  const first = below.findIndex(
    (text) => isCode(text) || FIELDS.some((name) => text.toLowerCase().startsWith(`${name}:`)),
  );
  const after = below.slice(first < 0 ? below.length : first);
  const code = after.slice(
    0,
    [...after, "."].findIndex((text) => !isCode(text)),
  );
  if (!code.join("").trim())
    throw errorAt(line, "A program is missing here. Write it in indented lines below.");
  const parts: Partial<Record<keyof Program, string[]>> = {};
  let part: keyof Program = "step";
  for (const text of code) {
    const [, heading] = /^\s*(setup|step):\s*$/.exec(text) ?? [];
    if (heading) part = heading as keyof Program;
    else (parts[part] ??= []).push(text);
  }
  const program: Program = {
    setup: parts.setup ? dedent(parts.setup) : usualSetup,
    step: dedent(parts.step ?? []),
  };
  const prose = [lines[line - fence - 1].replace(/^[^:]*:/, ""), ...below.slice(0, first)].join("\n").trim();
  return { program, prose };
}

function dedent(lines: string[]): string {
  const margin = Math.min(...lines.filter((text) => text.trim()).map((text) => text.search(/\S/)));
  return lines
    .map((text) => text.slice(margin).trimEnd())
    .join("\n")
    .replace(/^\n+|\n+$/g, "");
}

function readBehaviour(field: Field, runs: string[], solved: boolean): Behaviour {
  if (/^never raises the objective\.?$/i.test(field.value)) return { kind: "monotone" };
  const [, name] = /^matches\s+(.+)$/i.exec(field.value) ?? [];
  if (!name) return { kind: "figure", check: readCheck(field, { runs, controls: [] }) };
  const run = runs.find((label) => sameName(label, name));
  if (run !== undefined || (solved && /^(the )?solution$/i.test(name))) return { kind: "matches", run };
  throw errorAt(field.line, `There is no ${quote(name)} to match. Name a run of the lab, or add a solution.`);
}

/** Another object, other counts and uneven detectors, so that nothing fitted to the first scan carries over. */
function secondScan(experiment: Experiment, field?: Field): Experiment {
  const { phantom, acquisition, study, figure, view, regions, ...rest } = structuredClone(experiment);
  const changes = field ? readJson(field, "The second scan") : {};
  if (!isObject(changes) || "runs" in changes) {
    throw errorAt(field!.line, "The second scan is an object of an experiment’s fields, without runs.");
  }
  return {
    ...rest,
    phantom: { preset: phantom?.preset === "thorax" ? "nema" : "thorax" },
    acquisition: {
      true_to_background: 2,
      ...acquisition,
      counts: 1.25 * (acquisition?.counts ?? 1e6),
      efficiency_spread: 0.1,
      seed: 7919,
    },
    ...changes,
  };
}

/** Puts the starting program into the lab's run. */
export function readCoding(id: string, source: string, line: number, setup?: Setup): CodingTask {
  const runs = setup && Array.isArray(setup.experiment.runs) ? setup.experiment.runs : [];
  const run = runs.findIndex((each) => each?.algorithm?.name === CUSTOM);
  if (!setup || run < 0) {
    throw errorAt(
      line,
      "A coding task needs a lab above it, with a run whose algorithm is “custom”. Add one.",
    );
  }
  const [fields, lines] = [new Fields(source, line, FIELDS), source.split("\n")];
  const [checks, mistakes, solution] = [
    fields.all("check"),
    fields.all("mistake"),
    fields.optional("solution"),
  ];
  if (!checks.length)
    throw errorAt(line, "This task checks nothing. Add a line such as “check: matches MLEM”.");
  if (Math.max(checks.length, mistakes.length) > MOST_PARTS) {
    throw errorAt(line, `A block has at most ${MOST_PARTS} checks and as many mistakes. Remove some.`);
  }
  const start = readProgram(lines, fields.required("start"), line).program;
  const read = (field: Field) => readProgram(lines, field, line, start.setup);
  Object.assign(runs[run].algorithm, start);
  const labels = labelsOf(setup.experiment);
  return {
    kind: "code",
    id,
    line,
    question: fields.question(),
    answer: fields.optional("answer")?.value,
    setup,
    run,
    start,
    second: secondScan(setup.experiment, fields.optional("second")),
    behaviours: checks.map((check) => readBehaviour(check, labels, solution !== undefined)),
    mistakes: mistakes.map(read).map(({ prose, program }) => ({ hint: prose, program })),
    hint: fields.optional("hint")?.value,
    solution: solution && read(solution).program,
  };
}

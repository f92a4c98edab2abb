/** Marks a program by what it does on a task's second scan. Its text is never looked at. */
import { describeMistake, type Program, readMistake } from "../../editor/program.ts";
import type { Experiment, Lab, Session } from "../../lib/index.ts";
import { type Row, rowsOf } from "../../state/run-record.ts";
import { formatNumber } from "../../ui/format.ts";
import type { Behaviour, CodingTask } from "../format/coding.ts";
import { labelsOf } from "../format/settings.ts";
import { judge, type Reading } from "./judge.ts";

/** Images this close are the same but for rounding, and for floors that a student need not write. */
const SAME = 1e-3;
/** What rounding can add to the objective, as a share of it. */
const ROUNDING = 1e-6;

export interface Finding {
  behaviour: Behaviour;
  met: boolean;
  /** What was seen, in a few words. */
  seen?: string;
  /** Of a check on a figure. */
  reading?: Reading;
}

export interface CodeMark {
  findings: Finding[];
  /** What is probably wrong, in Markdown. */
  hint?: string;
}

interface Trace {
  /** One for each iteration, from 0. */
  images: Float32Array[];
  rows: Row[];
}

const KEPT_BYTES = 2 << 20;
const kept = new WeakMap<CodingTask, Map<number | Program, Trace>>();

export function experimentFor({ second, run }: CodingTask, program: Program): Experiment {
  const experiment = structuredClone(second);
  Object.assign(experiment.runs![run].algorithm, { setup: program.setup, step: program.step });
  return experiment;
}

async function trace(session: Session, label: string, signal?: AbortSignal): Promise<Trace> {
  let status = await session.step(label, 0, { signal });
  const images = [(await session.image(label)).data];
  while (status.iteration < status.iterations && status.stopped === null) {
    status = await session.step(label, 1, { signal });
    images.push((await session.image(label)).data);
  }
  return { images, rows: rowsOf(await session.history(label)) };
}

/** A task's own runs and programs are the same for every answer, so small ones are kept. */
async function once(task: CodingTask, key: number | Program, run: () => Promise<Trace>): Promise<Trace> {
  const known = kept.get(task) ?? new Map<number | Program, Trace>();
  const found = known.get(key) ?? (await run());
  if (found.images.length * found.images[0].byteLength <= KEPT_BYTES) kept.set(task, known.set(key, found));
  return found;
}

const dot = (a: Float32Array, b: Float32Array) => a.reduce((sum, value, index) => sum + value * b[index], 0);

/** ‖image − scale·wanted‖ / ‖scale·wanted‖. */
function distance(image: Float32Array, wanted: Float32Array, scale = 1): number {
  const squares = image.reduce((sum, value, index) => sum + (value - scale * wanted[index]) ** 2, 0);
  return squares && Math.sqrt(squares / dot(wanted, wanted)) / Math.abs(scale);
}

/** The first iteration at which two runs differ, or −1. A run that ends early keeps its last image. */
function departure({ images }: Trace, wanted: Trace): number {
  return images.findIndex(
    (image, at) => !(distance(image, wanted.images[at] ?? wanted.images.at(-1)) <= SAME),
  );
}

function match(own: Trace, wanted: Trace): { met: boolean; seen: string; hint?: string } {
  const at = departure(own, wanted);
  if (at < 0) return { met: true, seen: "the same" };
  const [image, target] = [own.images[at], wanted.images[at] ?? wanted.images.at(-1)];
  const scale = dot(image, target) / dot(target, target);
  const seen = `${formatNumber(100 * distance(image, target))}% off at iteration ${at}`;
  const hints: [boolean, string][] = [
    [at === 0, "The images differ before the first step. Leave `f` as it is in the set-up."],
    [
      distance(image, target, scale) <= SAME,
      `The image has the right shape, but ${formatNumber(scale)} times the right values. Look for a missing or extra factor.`,
    ],
    [
      image.some((value) => value < 0) && target.every((value) => value >= 0),
      "Some voxels are negative. Clip them with `maximum(…, 0)`.",
    ],
    [
      at > 1,
      `The first ${at === 2 ? "iteration is" : `${at - 1} iterations are`} right, so look at what one iteration hands to the next, and at what changes once \`f\` is no longer uniform.`,
    ],
    [
      true,
      "The first iteration already differs. Step through it, and compare each variable with the formula.",
    ],
  ];
  return { met: false, seen, hint: hints.find(([applies]) => applies)![1] };
}

function descent({ rows }: Trace): { met: boolean; seen: string; hint?: string } {
  const at = rows.findIndex(
    (row, at) => at > 0 && !(row.objective <= rows[at - 1].objective * (1 + ROUNDING)),
  );
  if (at < 0) return { met: true, seen: "it never rose" };
  const hint = `Iteration ${at} raised the objective, so its step was too long or went the wrong way.`;
  return { met: false, seen: `it rose at iteration ${at}`, hint };
}

/** Rejects, with the line and column where there are any, if the program cannot be run. */
export async function markProgram(
  lab: Lab,
  task: CodingTask,
  program: Program,
  signal?: AbortSignal,
): Promise<CodeMark> {
  function explain(error: Error): never {
    throw signal?.aborted ? error : new Error(describeMistake(readMistake(error.message)));
  }
  const session = await lab.open(experimentFor(task, program), { signal }).catch(explain);
  try {
    const labels = session.summary.runs.map(({ label }) => label);
    const traces = new Map<string, Trace>();
    for (const [index, name] of labelsOf(task.second).entries()) {
      const run = () => trace(session, labels[index], signal).catch(explain);
      traces.set(name, await (index === task.run ? run() : once(task, index, run)));
    }
    const own = traces.get(labelsOf(task.second)[task.run])!;
    const histories = new Map([...traces].map(([name, { rows }]) => [name, rows]));
    const traceOf = (other: Program) =>
      once(task, other, async () => {
        await session.update(experimentFor(task, other), { signal });
        await session.reset(labels[task.run]);
        return trace(session, labels[task.run], signal);
      });

    const findings: (Finding & { hint?: string })[] = [];
    for (const behaviour of task.behaviours) {
      if (behaviour.kind === "figure") {
        const [reading] = judge({ checks: [behaviour.check] }, { settings: {}, histories });
        findings.push({ behaviour, met: reading.met, reading });
      } else if (behaviour.kind === "monotone") findings.push({ behaviour, ...descent(own) });
      else {
        const wanted =
          behaviour.run === undefined ? await traceOf(task.solution!) : traces.get(behaviour.run)!;
        findings.push({ behaviour, ...match(own, wanted) });
      }
    }
    if (findings.every(({ met }) => met)) return { findings };
    if (distance(own.images.at(-1)!, own.images[0]) === 0) {
      return { findings, hint: "The image never changes. The step must assign the new image to `f`." };
    }
    for (const { hint, program } of task.mistakes) {
      const known = await traceOf(program).catch(() => signal?.throwIfAborted());
      if (known && departure(own, known) < 0) return { findings, hint };
    }
    const slow = "It runs, but does not get far enough in the work allowed. Watch its curve in the lab.";
    return { findings, hint: findings.find(({ hint }) => hint)?.hint ?? slow };
  } finally {
    await session.close();
  }
}

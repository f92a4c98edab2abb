/**
 * Refits the constants of src/fitted.rs with the library in dist/: `npx tsx scripts/refit.ts [RULE…]`.
 * For each scan it finds the setting of least error, which only the truth can tell, and fits a power law to
 * those. It prints that beside the constants in use, and what each costs on phantoms that took no part.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Petlab from "../www/src/lib/index.ts";
import { DIST } from "./server.ts";

const FITTED_ON = ["thorax", "brain"];
const JUDGED_ON = ["nema", "shepp-logan"];
const COUNTS = [1e4, 1e5, 1e6, 1e7];
const SIDE = 64;
const TOF = { bins: 13, bin_mm: 30, fwhm_ps: 400 };

type Run = NonNullable<Petlab.Experiment["runs"]>[number];
type Law = [scale: number, exponent: number];

/** How the error of one scan depends on a setting. */
interface Trial {
  /** What the rule is a power of. */
  x: number;
  best: number;
  error(value: number): Promise<number>;
}

interface Rule {
  /** Where the rule's form fixes it. */
  exponent?: number;
  tof?: boolean;
  trial(scan: Petlab.Experiment, inUse: Law): Promise<Trial>;
}

const { createLab } = (await import(pathToFileURL(join(DIST, "petlab.js")).href)) as typeof Petlab;
const lab = await createLab({ threads: 1 });

async function reconstruct(scan: Petlab.Experiment, run: Run) {
  const session = await lab.open({ ...scan, runs: [{ ...run, label: "run" }] });
  const { iterations } = await session.step("run", 0);
  const [status, { columns, rows }] = [await session.step("run", iterations), await session.history("run")];
  await session.close();
  return { status, errors: rows.map((row) => row[columns.indexOf("nrmse")] ?? Infinity) };
}

/** Statistics::trues_per_voxel. */
function truesPerVoxel({ acquisition }: Petlab.Experiment): number {
  const { counts, true_to_background: ratio } = acquisition!;
  return (3 * counts! * (ratio! / (1 + ratio!)) ** 2) / SIDE ** 2;
}

/** Setup::noise, from the β that a strength of 1 gives a quadratic and a linear penalty. */
async function noise(scan: Petlab.Experiment): Promise<number> {
  const beta = async (name: string) => {
    const run = { iterations: 0, algorithm: { name: "osl" }, penalty: { name, strength: 1 } };
    return (await reconstruct(scan, run)).status.settings.beta as number;
  };
  return Math.min(3, Math.sqrt(await beta("quadratic")) / (await beta("tv")));
}

/** Walks downhill by factors of 2, and then takes the vertex of the parabola through the last three. */
async function search(
  x: number,
  start: number,
  [least, most]: number[],
  measure: Trial["error"],
): Promise<Trial> {
  const known = new Map<number, Promise<number>>();
  const error = (value: number) => {
    const held = Math.min(Math.max(value, least), most);
    if (!known.has(held)) known.set(held, measure(held));
    return known.get(held)!;
  };
  for (let value = start; ;) {
    const [below, here, above] = [await error(value / 2), await error(value), await error(value * 2)];
    if (below < here) value /= 2;
    else if (above < here) value *= 2;
    else return { x, error, best: value * 2 ** ((below - above) / (2 * (below + above - 2 * here)) || 0) };
  }
}

const at = ([scale, exponent]: Law, x: number) => scale * x ** exponent;

function strength(name: string): Rule {
  return {
    async trial(scan, inUse) {
      const x = await noise(scan);
      const run = (strength: number) => ({ algorithm: { name: "lbfgsb-pc" }, penalty: { name, strength } });
      return search(x, at(inUse, x), [1e-6, 100], async (value) =>
        (await reconstruct(scan, run(value))).errors.at(-1)!,
      );
    },
  };
}

/** The error against the iterations, which go well past the best. */
async function stopping(scan: Petlab.Experiment, name: string, settings = {}, slowness = 1): Promise<Trial> {
  const x = truesPerVoxel(scan);
  const iterations = Math.ceil(slowness * (20 + 8 * Math.sqrt(x)));
  const { errors } = await reconstruct(scan, { iterations, algorithm: { name, ...settings } });
  const error = async (value: number) => errors[Math.min(Math.max(Math.round(value), 1), errors.length - 1)];
  return { x, error, best: Math.max(errors.indexOf(Math.min(...errors)), 1) };
}

/** How many of MLEM's iterations without TOF one of this method's is worth. */
function rate(name: string, settings = {}, { tof = false, slowness = 1 } = {}): Rule {
  return {
    exponent: 0,
    tof,
    async trial(scan) {
      const mlem = await stopping({ ...scan, scanner: {} }, "mlem");
      const own = await stopping(scan, name, settings, slowness);
      return { x: 1, best: mlem.best / own.best, error: (value) => own.error(mlem.best / value) };
    },
  };
}

/** SPS's optimal curvature over 1/ḡ, in a bin with twice the mean trues. */
function curvatureExcess(trueToBackground: number): number {
  const [trues, mean] = [2 * trueToBackground, 2 * trueToBackground + 1];
  return (2 * mean * (mean * Math.log(mean) - trues)) / trues ** 2;
}

const RULES: Record<string, Rule> = {
  MLEM_ITERATIONS: { trial: (scan) => stopping(scan, "mlem") },
  TOF_RATE: rate("mlem", {}, { tof: true }),
  NUSQS_RATE: rate("nusqs"),
  SVRG_RATE: rate("svrg", { subsets: 1, start: "uniform" }),
  SPS_RATE: {
    async trial(scan, inUse) {
      // The rule follows the background, so that varies here in place of the counts.
      const ratio = [0.5, 1, 2, 4][COUNTS.indexOf(scan.acquisition!.counts!)];
      const other = { ...scan, acquisition: { counts: 3e5, true_to_background: ratio } };
      return { ...(await rate("sps", {}, { slowness: 6 }).trial(other, inUse)), x: curvatureExcess(ratio) };
    },
  },
  FBP_CUTOFF: {
    exponent: 1 / 3,
    trial(scan, inUse) {
      const error = async (cutoff: number) =>
        (await reconstruct(scan, { algorithm: { name: "fbp", cutoff } })).errors.at(-1)!;
      return search(truesPerVoxel(scan), at(inUse, truesPerVoxel(scan)), [0.05, 4], error);
    },
  },
  QUADRATIC_STRENGTH: strength("quadratic"),
  HUBER_STRENGTH: strength("huber"),
  LOG_COSH_STRENGTH: strength("log-cosh"),
  RDP_STRENGTH: strength("rdp"),
  TV_STRENGTH: strength("tv"),
  PLS_STRENGTH: strength("pls"),
  BOWSHER_STRENGTH: strength("bowsher"),
};

function lawInUse(name: string, rule: Rule): Law {
  const source = readFileSync(join(import.meta.dirname, "../src/fitted.rs"), "utf8");
  const value = new RegExp(`const ${name}: \\w+ =([^;]*);`).exec(source)?.[1];
  if (!value) throw new Error(`src/fitted.rs has no ${name}.`);
  const [scale, exponent] = value.match(/-?\d+\.\d+/g)!.map(Number);
  return [scale, rule.exponent ?? exponent];
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** Least squares on the logarithms. */
function fit(trials: Trial[], fixed?: number): Law {
  const [xs, ys] = [trials.map(({ x }) => Math.log(x)), trials.map(({ best }) => Math.log(best))];
  const offsets = xs.map((x) => x - mean(xs));
  const exponent = fixed ?? mean(offsets.map((x, i) => x * ys[i])) / mean(offsets.map((x) => x * x));
  return [Math.exp(mean(ys) - exponent * mean(xs)), exponent];
}

async function trialsOn(presets: string[], rule: Rule, inUse: Law): Promise<Trial[]> {
  const trials = [];
  for (const preset of presets) {
    for (const counts of COUNTS) {
      const scanner = rule.tof ? { tof: TOF } : {};
      const acquisition = { counts, true_to_background: 2 };
      trials.push(
        await rule.trial({ grid: { shape: [SIDE, SIDE] }, scanner, phantom: { preset }, acquisition }, inUse),
      );
    }
  }
  return trials;
}

/** How far a law's error lies above the least, on average. */
async function excess(trials: Trial[], law: Law): Promise<string> {
  const ratios = [];
  for (const { x, best, error } of trials) ratios.push((await error(at(law, x))) / (await error(best)));
  return `${(100 * (mean(ratios) - 1)).toFixed(1)}%`;
}

const shown = ([scale, exponent]: Law) =>
  `${scale.toPrecision(2)}${exponent === 0 ? "" : `·x^${Number(exponent.toFixed(2))}`}`;

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RULES);
const unknown = names.find((name) => !(name in RULES));
if (unknown) throw new Error(`There is no rule ${unknown}. Use any of ${Object.keys(RULES).join(", ")}.`);
console.log(
  `Fitted on ${FITTED_ON.join(" and ")} at ${SIDE}², with ${COUNTS.join(", ")} counts, a third of them background.`,
);
console.log(`The excess is the mean NRMSE above the least, on ${JUDGED_ON.join(" and ")}.\n`);
console.log("| Rule | In use | Its excess | Refitted | Its excess |\n| --- | --- | --- | --- | --- |");
for (const name of names) {
  const [rule, inUse] = [RULES[name], lawInUse(name, RULES[name])];
  const refitted = fit(await trialsOn(FITTED_ON, rule, inUse), rule.exponent);
  const judges = await trialsOn(JUDGED_ON, rule, inUse);
  const cells = [shown(inUse), await excess(judges, inUse), shown(refitted), await excess(judges, refitted)];
  console.log(`| \`${name}\` | ${cells.join(" | ")} |`);
}
lab.close();

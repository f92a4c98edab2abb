/** Whole iterations on one thread, with the figures of merit that a session adds to each. */
import type { Experiment } from "../../www/src/lib/index.ts";
import { medianOf, iterations, newLab, open, projections, type BenchPage, type Trial } from "./measure.ts";
import { ratio, type Row } from "./report.ts";
import { WORKLOADS } from "./workloads.ts";

const penalty = { name: "quadratic", strength: 1 } as const;

const EXPERIMENT = {
  ...WORKLOADS.W2,
  phantom: { preset: "nema" },
  acquisition: { counts: 4e6, true_to_background: 1.23 },
  runs: [
    { label: "mlem", algorithm: { name: "mlem" } },
    {
      label: "custom",
      algorithm: { name: "custom", setup: "s = back(1)", step: "f = f / s * back(g / (forward(f) + n))" },
    },
    { label: "osem8", algorithm: { name: "osem", subsets: 8 } },
    { label: "osem11", algorithm: { name: "osem", subsets: 11 } },
    { label: "pc", algorithm: { name: "lbfgsb-pc" }, penalty },
    { label: "nusqs", algorithm: { name: "nusqs", subsets: 8 } },
    { label: "penalised", algorithm: { name: "nusqs", subsets: 8 }, penalty },
    { label: "admm", algorithm: { name: "admm-saa" } },
    { label: "admmTv", algorithm: { name: "admm-saa", tv_activity: 1, tv_attenuation: 1 } },
  ],
} satisfies Experiment;

export async function solvers(stage: BenchPage): Promise<Row[]> {
  const session = await open(await newLab(stage, 1), EXPERIMENT);
  // Iterations 7 to 10 from a fresh start: L-BFGS-B has its memory filled, and has not yet converged.
  const run =
    (label: string): Trial =>
    async () => {
      await session.evaluate(
        (session, label) => session.reset(label).then(() => session.step(label, 6)),
        label,
      );
      return iterations(session, label, 4)();
    };
  async function compare(over: Trial, under: Trial): Promise<[number, number]> {
    const typical = await medianOf(21, { over, under });
    return [typical.over, typical.under];
  }
  const [mlem, osem, projected] = [run("mlem"), run("osem8"), projections(session, 4)];
  return [
    ratio("MLEM iteration / its projections", await compare(mlem, projected)),
    ratio("Custom MLEM / built-in MLEM", await compare(run("custom"), mlem), { most: 1.3 }),
    ratio("OSEM pass of 8 subsets / MLEM", await compare(osem, mlem), { most: 2 }),
    ratio("OSEM pass of 11 subsets / MLEM", await compare(run("osem11"), mlem), { most: 2 }),
    ratio("L-BFGS-B-PC iteration / its projections", await compare(run("pc"), projected), { most: 1.6 }),
    ratio("NUSQS pass / OSEM pass, 8 subsets", await compare(run("nusqs"), osem), { most: 1.5 }),
    ratio("The same, with a quadratic penalty in NUSQS", await compare(run("penalised"), osem)),
    ratio("ADMM-SAA iteration / MLEM", await compare(run("admm"), mlem), { most: 4 }),
    ratio("ADMM-TVSAA iteration / MLEM", await compare(run("admmTv"), mlem), { most: 4 }),
  ];
}

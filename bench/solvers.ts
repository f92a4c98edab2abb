/** Whole iterations on one thread, with the figures of merit that a session adds to each. */
import type { Experiment } from "../www/src/lib/index.ts";
import { medianOf, iterations, newLab, open, projections, type Stage, type Trial } from "./measure.ts";
import { ratio, type Row } from "./report.ts";
import { WORKLOADS } from "./workloads.ts";

const penalty = { name: "quadratic", strength: 1 } as const;

const EXPERIMENT = {
  ...WORKLOADS.W2,
  phantom: { preset: "nema" },
  acquisition: { counts: 4e6, true_to_background: 1.23 },
  runs: [
    { label: "mlem", algorithm: { name: "mlem" } },
    { label: "osem8", algorithm: { name: "osem", subsets: 8 } },
    { label: "osem11", algorithm: { name: "osem", subsets: 11 } },
    { label: "pc", algorithm: { name: "lbfgsb-pc" }, penalty },
    { label: "nusqs", algorithm: { name: "nusqs", subsets: 8 } },
    { label: "penalised", algorithm: { name: "nusqs", subsets: 8 }, penalty },
    { label: "admm", algorithm: { name: "admm-saa" } },
    { label: "admmTv", algorithm: { name: "admm-saa", tv_activity: 1, tv_attenuation: 1 } },
  ],
} satisfies Experiment;

export async function solvers(stage: Stage): Promise<Row[]> {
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
  const runs = Object.fromEntries(EXPERIMENT.runs.map(({ label }) => [label, run(label)]));
  const typical = await medianOf<string>(15, { ...runs, projections: projections(session, 4) });
  return [
    ratio("MLEM iteration / its projections", [typical.mlem, typical.projections]),
    ratio("OSEM pass of 8 subsets / MLEM", [typical.osem8, typical.mlem], { most: 2 }),
    ratio("OSEM pass of 11 subsets / MLEM", [typical.osem11, typical.mlem], { most: 2 }),
    ratio("L-BFGS-B-PC iteration / its projections", [typical.pc, typical.projections], { most: 1.6 }),
    ratio("NUSQS pass / OSEM pass, 8 subsets", [typical.nusqs, typical.osem8], { most: 1.5 }),
    ratio("The same, with a quadratic penalty in NUSQS", [typical.penalised, typical.osem8]),
    ratio("ADMM-SAA iteration / MLEM", [typical.admm, typical.mlem], { most: 4 }),
    ratio("ADMM-TVSAA iteration / MLEM", [typical.admmTv, typical.mlem], { most: 4 }),
  ];
}

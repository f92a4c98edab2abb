/** A clinical-size reconstruction in a tab. */
import { iterations, newLab, open, type BenchPage } from "./measure.ts";
import { duration, type Row } from "./report.ts";
import { WORKLOADS } from "./workloads.ts";

/** Enough to fill the memory of L-BFGS-B, after which a run asks for no more. */
const ITERATIONS = 12;

export async function memory(stage: BenchPage): Promise<Row[]> {
  const lab = await newLab(stage, 2);
  const start = performance.now();
  const session = await open(lab, {
    ...WORKLOADS.W4,
    phantom: { preset: "thorax" },
    acquisition: { counts: 5e7, true_to_background: 1.23 },
    runs: [{ label: "pc", algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic", strength: 1 } }],
  });
  await session.evaluate((session) => session.step("pc", 0));
  const setUp = performance.now() - start;
  const iteration = await iterations(session, "pc", ITERATIONS)();
  const gibibytes = (await lab.evaluate((lab) => lab.memoryBytes())) / 2 ** 30;
  return [
    { name: "Simulation and set-up", measured: duration(setUp) },
    { name: "One iteration", measured: duration(iteration) },
    { name: "Peak memory", measured: `${gibibytes.toFixed(2)} GiB`, target: "< 2 GiB", met: gibibytes < 2 },
  ];
}

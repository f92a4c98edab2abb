/** Two threads against one, and against two separate processes, which is all that the machine can give. */
import { medianOf, newLab, open, projections, type BenchPage } from "./measure.ts";
import { duration, type Row, times } from "./report.ts";
import { WORKLOADS } from "./workloads.ts";

/** A trial has enough repeats for the two processes to overlap nearly throughout. */
const PLAN = [
  { name: "W2", repeats: 10, rounds: 12 },
  { name: "W3", repeats: 3, rounds: 10 },
  { name: "W4", repeats: 1, rounds: 9 },
] as const;

export async function threads(stage: BenchPage): Promise<Row[]> {
  const labs = await Promise.all([1, 1, 2].map((count) => newLab(stage, count)));
  const rows: Row[] = [];
  for (const { name, repeats, rounds } of PLAN) {
    const sessions = await Promise.all(labs.map((lab) => open(lab, WORKLOADS[name])));
    const [first, second, pool] = sessions.map((session) => projections(session, repeats));
    const apart = async () => Math.max(...(await Promise.all([first(), second()]))) / 2;
    const { one, two, processes } = await medianOf(rounds, { one: first, two: pool, processes: apart });
    rows.push({
      name: `${name}, one thread / two`,
      measured: `${duration(one)} / ${duration(two)}`,
      result: `${times(one / two)}, ${((100 * processes) / two).toFixed(0)}% of two processes`,
      target: "≥ 1.7× or 85%",
      met: one / two >= 1.7 || processes / two >= 0.85,
    });
  }
  return rows;
}

/** Brings a session's runs back to where they stood in another core. Runs are deterministic, so it repeats them. */
import type { CallOptions } from "../api.ts";
import type { Experiment, RunStatus, Summary } from "../generated.ts";
import type { Inputs } from "./inputs.ts";
import type { WorkerPool } from "./worker-pool.ts";

/** A change to any of these restarts every run. */
const SCENE = ["grid", "scanner", "phantom", "acquisition", "data", "regions"] as const;

async function replayRun(pool: WorkerPool, id: number, goal: RunStatus, options: CallOptions): Promise<void> {
  const step = async (iterations: number) => (await pool.call("step", [id, goal.label, iterations])).status;
  let status = await step(0);
  while (status.stopped === null && status.iteration < goal.iteration) {
    options.signal?.throwIfAborted();
    options.onProgress?.({ stage: goal.label, fraction: status.iteration / goal.iteration });
    status = await step(goal.iteration - status.iteration);
  }
  // A run may have stopped on trying one more step.
  for (let left = goal.substep - status.substep + Number(goal.stopped !== null); left > 0; left--) {
    await pool.call("substep", [id, goal.label]);
  }
}

export const sessionReplay = {
  /** After an abort, another call carries on. */
  async run(pool: WorkerPool, id: number, goal: Summary, options: CallOptions): Promise<void> {
    for (const run of goal.runs) if (run.arrays.length > 0) await replayRun(pool, id, run, options);
  },

  /** Whether any run could outlast a move from one experiment to the other. */
  matters(from: Inputs, to: Inputs): boolean {
    const scene = ({ text }: Inputs) => {
      const experiment = JSON.parse(text) as Experiment | null;
      return JSON.stringify(SCENE.map((field) => experiment?.[field]));
    };
    return scene(from) === scene(to);
  },
};

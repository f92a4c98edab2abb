import type { OpenOptions, Study, StudyOptions } from "./api.ts";
import { checkCount, checkName } from "./checks.ts";
import type { Experiment, StudyReport } from "./generated.ts";
import type { Core } from "./runtime/core.ts";
import type { WorkerPool } from "./runtime/worker-pool.ts";
import { toJob } from "./runtime/inputs.ts";
import { Handle } from "./runtime/handle.ts";

/** How long the core works between reports, and so how soon an abort takes effect. */
const SLICE_MS = 200;

export async function openStudy(core: Core, experiment: Experiment, opening: OpenOptions): Promise<Study> {
  const handle: Handle<StudyReport> = await Handle.open(core, toJob(experiment, opening.files), opening, {
    load: (pool, id, job, options) => pool.call("openStudy", [id, job], options),
    afterRestart: () => blank,
  });
  const { id, state: blank } = handle;

  async function slice(pool: WorkerPool, budgetMs: number): Promise<boolean> {
    const { finished, report } = await pool.call("advanceStudy", [id, budgetMs]);
    handle.state = report;
    return finished;
  }

  async function run(options: StudyOptions = {}): Promise<StudyReport> {
    const { signal } = options;
    // The first slice is the shortest possible, so that a report comes at once.
    for (let finished = false, budgetMs = 0; !finished; budgetMs = SLICE_MS) {
      const advance = () => handle.advance((pool) => slice(pool, budgetMs), { signal });
      finished = await handle.inOrder(advance, { signal });
      options.onProgress?.({ stage: "study", fraction: handle.state.fraction });
      options.onReport?.(handle.state);
    }
    return handle.state;
  }

  return {
    get report() {
      return handle.state;
    },
    run,
    array: (index, label, name) =>
      handle.ask((pool) =>
        pool.call("studyArray", [
          id,
          checkCount("case", index),
          checkName("run", label),
          checkName("name", name),
        ]),
      ),
    close: () => handle.close(),
  };
}

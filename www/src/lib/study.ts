import type { OpenOptions, Study, StudyOptions } from "./api.ts";
import { checkCount, checkName } from "./checks.ts";
import type { Experiment, StudyReport } from "./generated.ts";
import type { Core } from "./runtime/core.ts";
import type { Crew } from "./runtime/crew.ts";
import { toJob } from "./runtime/job.ts";
import { Resident } from "./runtime/resident.ts";

/** How long the core works between reports, and so how soon an abort takes effect. */
const SLICE_MS = 200;

export async function openStudy(core: Core, experiment: Experiment, opening: OpenOptions): Promise<Study> {
  const resident: Resident<StudyReport> = await Resident.open(
    core,
    toJob(experiment, opening.files),
    opening,
    {
      load: (crew, id, job, options) => crew.call("openStudy", [id, job], options),
      afterRestart: () => blank,
    },
  );
  const { id, state: blank } = resident;

  async function slice(crew: Crew, budgetMs: number): Promise<boolean> {
    const { finished, report } = await crew.call("advanceStudy", [id, budgetMs]);
    resident.state = report;
    return finished;
  }

  async function run(options: StudyOptions = {}): Promise<StudyReport> {
    const { signal } = options;
    // The first slice is the shortest possible, so that a report comes at once.
    for (let finished = false, budgetMs = 0; !finished; budgetMs = SLICE_MS) {
      const advance = () => resident.advance((crew) => slice(crew, budgetMs), { signal });
      finished = await resident.inOrder(advance, { signal });
      options.onProgress?.({ stage: "study", fraction: resident.state.fraction });
      options.onReport?.(resident.state);
    }
    return resident.state;
  }

  return {
    get report() {
      return resident.state;
    },
    run,
    array: (index, label, name) =>
      resident.ask((crew) =>
        crew.call("studyArray", [
          id,
          checkCount("case", index),
          checkName("run", label),
          checkName("name", name),
        ]),
      ),
    close: () => resident.close(),
  };
}

import type { OpenOptions, Study, StudyOptions } from "./api.ts";
import { checkCount, checkName } from "./checks.ts";
import type { Experiment, StudyReport } from "./generated.ts";
import type { Core } from "./runtime/core.ts";
import type { Crew } from "./runtime/crew.ts";
import { toJob } from "./runtime/job.ts";
import { Resident } from "./runtime/resident.ts";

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

  async function slice(crew: Crew): Promise<boolean> {
    const { finished, report } = await crew.call("advanceStudy", [id]);
    resident.state = report;
    return finished;
  }

  async function run(options: StudyOptions): Promise<StudyReport> {
    for (let finished = false; !finished;) {
      finished = await resident.advance(slice, { signal: options.signal });
      options.onProgress?.({ stage: "study", fraction: resident.state.fraction });
      options.onReport?.(resident.state);
    }
    return resident.state;
  }

  return {
    get report() {
      return resident.state;
    },
    run: (options = {}) => run(options),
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

import type { ArrayOptions, CallOptions, OpenOptions, Session } from "./api.ts";
import { checkCount, checkName, checkValues, refusal } from "./checks.ts";
import type { Experiment, RunStatus, Summary } from "./generated.ts";
import type { Core } from "./runtime/core.ts";
import { toJob } from "./runtime/job.ts";
import { Resident } from "./runtime/resident.ts";

const RESTARTED = "The lab restarted, so this run is back at its beginning.";
const MAX_REPEATS = 1000;

function restarted(run: RunStatus): RunStatus {
  if (run.arrays.length === 0) return run;
  const position = { iteration: 0, substep: 0, projections: 0, stopped: null };
  return { ...run, ...position, metrics: {}, arrays: [], notes: [RESTARTED] };
}

export async function openSession(core: Core, first: Experiment, opening: OpenOptions): Promise<Session> {
  const resident = await Resident.open<Summary>(core, toJob(first, opening.files), opening, {
    load: (crew, id, input, options) => crew.call("openSession", [id, input], options),
    afterRestart: (summary) => ({ ...summary, runs: summary.runs.map(restarted) }),
  });
  const { id } = resident;

  function record(status: RunStatus): RunStatus {
    const runs = resident.state.runs.map((run) => (run.label === status.label ? status : run));
    resident.state = { ...resident.state, runs };
    return status;
  }

  /** The core works in short slices, between which aborts and other sessions get their turn. */
  async function step(label: string, iterations: number, options: CallOptions): Promise<RunStatus> {
    let evictions: number | undefined;
    for (let left = iterations; ;) {
      const { status, done } = await resident.advance(async (crew) => {
        evictions ??= resident.evictions;
        // Another session's fault can come between two slices.
        if (evictions !== resident.evictions) throw refusal("lab", "it restarted in mid-step. Step again.");
        const slice = await crew.call("step", [id, label, left], options);
        record(slice.status);
        return slice;
      }, options);
      left -= done;
      if (iterations > 0) options.onProgress?.({ stage: label, fraction: 1 - left / iterations });
      if (left === 0 || status.stopped !== null) return status;
    }
  }

  async function array(name: string, { run, plane, tof }: ArrayOptions = {}) {
    checkName("name", name);
    if (run !== undefined) checkName("run", run);
    if (plane !== undefined) checkCount("plane", plane);
    if (tof !== undefined && tof !== "sum") checkCount("tof", tof);
    return resident.ask((crew) => crew.call("array", [id, name, { run, plane, tof }]));
  }

  return {
    get summary() {
      return resident.state;
    },
    async update(experiment, options = {}) {
      const text = toJob(experiment, options.files);
      return resident.replace((job) => (options.files ? text : { ...text, files: job.files }), options);
    },
    async step(label, iterations = 1, options = {}) {
      checkName("label", label);
      checkCount("iterations", iterations);
      return resident.inOrder(() => step(label, iterations, options), options);
    },
    async substep(label, options = {}) {
      checkName("label", label);
      const advance = () =>
        resident.advance((crew) => crew.call("substep", [id, label], options).then(record), options);
      return resident.inOrder(advance, options);
    },
    reset: (label) =>
      resident.ask((crew) => crew.call("reset", [id, checkName("label", label)]).then(record)),
    image: async (label) => array("activity", { run: checkName("label", label) }),
    array,
    history: (label) => resident.ask((crew) => crew.call("history", [id, checkName("label", label)])),
    project: (image) => resident.ask((crew) => crew.call("project", [id, checkValues("image", image)])),
    backproject: (sinogram) =>
      resident.ask((crew) => crew.call("backproject", [id, checkValues("sinogram", sinogram)])),
    benchmark: (repeats = 5) =>
      resident.ask((crew) => crew.call("benchmark", [id, checkCount("repeats", repeats, 1, MAX_REPEATS)])),
    close: () => resident.close(),
  };
}

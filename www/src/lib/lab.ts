import type { Lab, LabOptions } from "./api.ts";
import { checkCount, refusal } from "./checks.ts";
import { formatsOf } from "./formats.ts";
import { notePosition } from "./grid-position.ts";
import { Core } from "./runtime/core.ts";
import { toJob } from "./runtime/inputs.ts";
import { openSession } from "./session.ts";
import { openStudy } from "./study.ts";

const MAX_THREADS = 64;
const BACKENDS = ["cpu", "webgpu", "auto"];

export async function startLab({ threads, backend = "cpu", onNotice }: LabOptions): Promise<Lab> {
  if (threads !== undefined) checkCount("threads", threads, 1, MAX_THREADS);
  if (!BACKENDS.includes(backend)) {
    throw refusal("backend", `"${backend}" is not known. Use one of ${BACKENDS.join(", ")}.`);
  }
  const core = new Core({ threads, backend }, onNotice ?? console.warn);
  const catalogue = await core.turn((pool) => pool.call("catalogue", []));
  return {
    get info() {
      return core.info;
    },
    catalogue,
    language: () => core.turn((pool) => pool.call("language", [])),
    async plan(experiment, options = {}) {
      const job = toJob(experiment, options.files);
      const plan = await core.turn((pool) => pool.call("plan", [pool.pack(job)], options), options);
      notePosition(plan);
      return plan;
    },
    open: (experiment, options = {}) => openSession(core, experiment, options),
    study: (experiment, options = {}) => openStudy(core, experiment, options),
    ...formatsOf(core),
    memoryBytes: () => core.turn((pool) => pool.call("memoryBytes", [])),
    close: () => core.close(),
  };
}

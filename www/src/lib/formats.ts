/** Reading and writing files through the core's worker. */
import type { Lab } from "./api.ts";
import { checkName, checkValues, experimentText, refusal } from "./checks.ts";
import type { Core } from "./runtime/core.ts";
import { toJob } from "./runtime/job.ts";
import type { Answer } from "#wasm/readers";

function accepted<T extends object>(name: string, answer: Answer<T>): T {
  if (!("problem" in answer)) return answer;
  throw Object.assign(refusal(name, answer.problem), { question: answer.ask ?? undefined });
}

export function formatsOf(core: Core): Pick<Lab, "read" | "write"> {
  return {
    async read(file, options) {
      const named = typeof file === "string" ? { file } : file;
      const name = checkName("file", named?.file);
      const job = { ...toJob({}, options?.files), text: JSON.stringify(named) };
      const answer = await core.turn((crew) => crew.call("read", [crew.pack(job)]), options);
      const { facts, data } = accepted(name, answer);
      return { ...facts, data };
    },
    async write(name, { data, shape }, { grid, scanner } = {}) {
      checkName("name", name);
      const array = { data: checkValues("data", data), shape };
      const place = grid
        ? JSON.stringify({ grid: { voxel_mm: grid.voxel_mm } })
        : scanner
          ? experimentText({ scanner })
          : '"nowhere"';
      return accepted(name, await core.turn((crew) => crew.call("write", [name, array, place])));
    },
  };
}

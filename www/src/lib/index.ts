/** petlab.js: the PET reconstruction core, run in workers. */
import type { Lab, LabOptions } from "./api.ts";
import { startLab } from "./lab.ts";

export type * from "./api.ts";
export type * from "./generated.ts";
export { PetlabError } from "./error.ts";

/** Starts the core. Where threads or the GPU cannot be had, it does without and tells `onNotice` why. */
export function createLab(options: LabOptions = {}): Promise<Lab> {
  return startLab(options);
}

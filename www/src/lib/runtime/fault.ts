import { refusal } from "../checks.ts";
import type { PetlabError } from "../error.ts";

export type FaultKind = "crash" | "memory" | "cancelled";

const SMALLER = "Use a smaller grid, fewer planes, views or TOF bins, or fewer runs.";

/** Why a pool had to be replaced. */
export class Fault {
  constructor(
    readonly kind: FaultKind,
    readonly detail = "",
  ) {}

  /** What the user is told. */
  notice(oneThread: boolean, lostWork: boolean): string {
    const cause = {
      crash: "The computation stopped unexpectedly",
      memory: "The device ran out of memory",
      cancelled: "The computation could not be stopped in mid-step",
    }[this.kind];
    const restart = `${cause}, so the lab has restarted${oneThread ? " on one thread" : ""}.`;
    return `${restart} Your experiment is intact${lostWork ? "; its runs are back at their beginning" : ""}.`;
  }

  /** What the interrupted call is rejected with. */
  toError(): PetlabError {
    if (this.kind === "memory") return refusal("memory", `the device refused more of it. ${SMALLER}`);
    return refusal("lab", `the computation stopped unexpectedly (${this.detail}). Try again.`);
  }
}

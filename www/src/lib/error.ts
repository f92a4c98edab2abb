import type { FileQuestion } from "./api.ts";

/** A refusal of bad input, or a fault of the core. Its message names the subject, the cause and the mend. */
export class PetlabError extends Error {
  /** The field (such as `runs[0].penalty.beta`) or file at fault; `lab` or `memory` for a fault of the core. */
  readonly subject: string;
  /** Set by `read`, if an option would let the file be read. */
  declare readonly question?: FileQuestion;

  constructor(subject: string, message: string) {
    super(message);
    this.name = "PetlabError";
    this.subject = subject;
  }
}

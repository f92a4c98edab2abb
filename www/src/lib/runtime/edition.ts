/** The core comes in two editions: the full one, and a starter that the page's first screen can wait for. */
import { PetlabError } from "../error.ts";

export type Edition = "starter" | "full";

/** As in src/edition.rs. The subject of an error changes as it is passed up, but these words stay. */
const REFUSAL = "This needs the full core.";

let first: Edition = "full";

/** The edition on which a pool starts. */
export function firstEdition(): Edition {
  return first;
}

export function setFirstEdition(edition: Edition): void {
  first = edition;
}

export function needsFullCore(error: unknown): boolean {
  return error instanceof PetlabError && error.message.includes(REFUSAL);
}

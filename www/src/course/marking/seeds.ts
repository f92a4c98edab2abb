/** A student number gives each student noise of their own. */
import type { Lab } from "../../lib/index.ts";
import { isHuge } from "../../state/consent.ts";
import type { Setup, Task } from "../format/blocks.ts";
import { allMet, judge } from "./judge.ts";
import { recompute } from "./recompute.ts";

const CANDIDATES = 16;

/** Numbers that differ only in case, spaces or punctuation are one. */
export const plainNumber = (number = "") =>
  number
    .normalize("NFKC")
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** The 32-bit FNV-1a hash. */
function hash(text: string): number {
  const bytes = new TextEncoder().encode(text);
  return bytes.reduce((state, byte) => Math.imul(state ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
}

/** The seeds that a student's scans may have, in the order that they are tried. */
export function seedsOf(number: string | undefined): number[] {
  const plain = plainNumber(number);
  return plain ? Array.from({ length: CANDIDATES }, (_, index) => hash(`${index}:${plain}`)) : [];
}

/** A lab without noise is the same for all, and one with a control for its seed leaves that to the student. */
export function takesSeed({ experiment, controls }: Setup): boolean {
  return experiment.acquisition?.noise !== false && !controls.some(({ path }) => /\.seed$/i.test(path));
}

export function withSeed(setup: Setup, seed: number | undefined): Setup {
  if (seed === undefined) return setup;
  const { experiment } = setup;
  return { ...setup, experiment: { ...experiment, acquisition: { ...experiment.acquisition, seed } } };
}

/**
 * The first of `seeds` on which each task's recorded solution works, since a threshold that suits one scan can be
 * out of reach on another. Undefined if there is none.
 */
export async function fairSeed(lab: Lab, setup: Setup, tasks: Task[], seeds: number[], signal?: AbortSignal) {
  // A huge job must not run before the student has agreed to it.
  if (isHuge(await lab.plan(setup.experiment))) return seeds.at(0);
  async function isFair(seed: number) {
    for (const task of tasks) {
      if (!task.solution) continue;
      if (!allMet(judge(task, await recompute(lab, withSeed(setup, seed), task.solution, signal))))
        return false;
    }
    return true;
  }
  for (const seed of seeds) if (await isFair(seed)) return seed;
}

import type { Catalogue, MethodInfo, RunSpec } from "../lib/index.ts";

export function algorithmOf(catalogue: Catalogue, run: RunSpec): MethodInfo {
  return catalogue.algorithms.find(({ name }) => name === run.algorithm.name)!;
}

export function penaltyOf(catalogue: Catalogue, run: RunSpec): MethodInfo | undefined {
  const chosen = run.penalty?.name ?? algorithmOf(catalogue, run).default_penalty;
  return catalogue.penalties.find(({ name }) => name === chosen);
}

/** A label such as `pc` only abbreviates the algorithm's name, for a folder's sake. */
export function ownLabel({ label, algorithm: { name } }: RunSpec): string | undefined {
  return label === name || label === name.split("-").at(-1) ? undefined : label;
}

/** What the page calls each run: its label, or its algorithm's title with a number where that repeats. */
export function runNames(catalogue: Catalogue, runs: RunSpec[] = []): string[] {
  const names = runs.map((run) => ownLabel(run) ?? algorithmOf(catalogue, run).title);
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier > 0 ? `${name} ${earlier + 1}` : name;
  });
}

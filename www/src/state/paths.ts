/** Fields of an experiment by path, such as `runs[0].penalty.strength`. The paths are the page's own. */
import type { Experiment } from "../lib/index.ts";

type Node = Record<string, unknown>;

const keysOf = (path: string) => path.match(/[^.[\]]+/g) ?? [];

export function valueAt(experiment: Experiment, path: string): unknown {
  return keysOf(path).reduce<unknown>((node, key) => (node as Node | undefined)?.[key], experiment);
}

/** Undefined leaves the field to its default. */
export function setAt(draft: Experiment, path: string, value: unknown): void {
  const keys = keysOf(path);
  const last = keys.pop()!;
  keys.reduce((node, key) => (node[key] ??= {}) as Node, draft as Node)[last] = value;
}

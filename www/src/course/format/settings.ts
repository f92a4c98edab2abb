/** Fields of an experiment by path, such as `scanner.views`, `runs.em.iterations` or `runs.*.penalty.strength`. */
import type { Experiment, RunSpec } from "../../lib/index.ts";

/** Values by path. */
export type Settings = Record<string, unknown>;

export function isObject(value: unknown): value is Settings {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function labelOf(run?: RunSpec): string {
  const label = run?.label ?? run?.algorithm?.name;
  return typeof label === "string" ? label : "";
}

export function labelsOf({ runs }: Experiment): string[] {
  return Array.isArray(runs) ? runs.map(labelOf) : [];
}

/** Each place that a path names. Only fields that exist are found, so a path can add nothing. */
function placesOf(experiment: Experiment, path: string): [Settings, string][] {
  let places: [Settings, string][] = [[{ experiment }, "experiment"]];
  for (const step of path.split(".")) {
    places = places.flatMap(([owner, name]) => {
      const parent = owner[name] as Settings;
      if (typeof parent !== "object" || parent === null) return [];
      const isNamed = (key: string) =>
        step === "*" ||
        sameName(step, key) ||
        (name === "runs" && sameName(step, labelOf(parent[key] as RunSpec)));
      return Object.keys(parent)
        .filter(isNamed)
        .map((key): [Settings, string] => [parent, key]);
    });
  }
  return places;
}

export function valueAt(experiment: Experiment, path: string): unknown {
  const [place] = placesOf(experiment, path);
  return place?.[0][place[1]];
}

export function applySettings(draft: Experiment, settings: Settings): Experiment {
  for (const [path, value] of Object.entries(settings)) {
    for (const [owner, name] of placesOf(draft, path)) owner[name] = value;
  }
  return draft;
}

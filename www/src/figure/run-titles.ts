import { runNames } from "../state/names.ts";
import { caseExperiment } from "./cases.ts";
import type { Results } from "./results.ts";

/** From a run's label to what the lab calls it: "SPS" for `sps`. A label whose algorithm is swept stays as it is. */
export function runTitles({ experiment, catalogue, report, summary }: Results): (label: string) => string {
  const titles = new Map<string, string>();
  for (const { values, runs } of report.cases) {
    const specs = caseExperiment(experiment, values).runs ?? [];
    if (!specs.every(({ algorithm }) => catalogue.algorithms.some(({ name }) => name === algorithm.name)))
      continue;
    const names = runNames(catalogue, specs);
    (summary?.runs ?? runs).forEach(({ label }, at) => {
      const name = names[at] ?? label;
      titles.set(label, (titles.get(label) ?? name) === name ? name : label);
    });
  }
  return (label) => titles.get(label) ?? label;
}

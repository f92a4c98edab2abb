/** Switches a run between our form of its method and its paper's, by the settings that the catalogue lists. */
import type { Catalogue, Method, Published, RunSpec } from "../../lib/index.ts";
import { algorithmOf, penaltyOf } from "../../state/names.ts";

export type Form = "ours" | "published" | "misprinted";
type Values = Record<string, unknown>;

/** What a form sets in a run's algorithm and penalty. A scan cannot have more subsets than `views`. */
function settingsOf(catalogue: Catalogue, run: RunSpec, form: Form, views: number): [Values, Values] {
  const { settings, misprints, penalty } = algorithmOf(catalogue, run).published as Published;
  if (form === "ours") return [{}, {}];
  const algorithm: Values = { ...settings, ...(form === "misprinted" && misprints) };
  if (typeof algorithm.subsets === "number") algorithm.subsets = Math.min(algorithm.subsets, views);
  const taken = (run.penalty && penaltyOf(catalogue, run)?.settings.map(({ name }) => name)) ?? [];
  return [algorithm, Object.fromEntries(Object.entries(penalty).filter(([name]) => taken.includes(name)))];
}

/** The form that a run has, or "mixed" where it has only some of the paper's settings. */
export function formOf(catalogue: Catalogue, run: RunSpec, views: number): Form | "mixed" {
  const matches = (form: Form) => {
    const parts = [run.algorithm, run.penalty];
    return settingsOf(catalogue, run, form, views).flatMap((values, part) =>
      Object.entries(values).map(([name, value]) => parts[part]?.[name] === value),
    );
  };
  const [published, misprinted] = [matches("published"), matches("misprinted")];
  if (published.every(Boolean) && !run.algorithm.misprints) return "published";
  if (misprinted.every(Boolean)) return "misprinted";
  return [...published, ...misprinted].some(Boolean) ? "mixed" : "ours";
}

/** Clears every setting in which the forms differ, and then writes those of `form`. */
export function setForm(catalogue: Catalogue, run: RunSpec, form: Form, views: number): void {
  const [all, chosen] = [
    settingsOf(catalogue, run, "misprinted", views),
    settingsOf(catalogue, run, form, views),
  ];
  [run.algorithm, run.penalty].forEach((method: Method | null | undefined, part) => {
    if (method) for (const name of Object.keys(all[part])) method[name] = chosen[part][name];
  });
}

/** The settings that a study's cases used. */
import type { StudyReport } from "../lib/index.ts";

/** The settings that the run in this place had in every case so far. */
export function sharedSettings({ cases }: StudyReport, place: number): Record<string, unknown> {
  const all = cases.flatMap(({ runs }) => (runs[place] ? [runs[place].settings] : []));
  const entries = Object.entries(all[0] ?? {});
  return Object.fromEntries(entries.filter(([name, value]) => all.every((own) => own[name] === value)));
}

export interface AutomaticValue {
  run: string;
  name: string;
  /** For each case. */
  values: unknown[];
  varies: boolean;
}

/** Each value that some case left open. */
export function automaticValues(report: StudyReport): AutomaticValue[] {
  const places = Math.max(0, ...report.cases.map(({ runs }) => runs.length));
  return [...Array(places).keys()].flatMap((place) => {
    const runs = report.cases.map(({ runs }) => runs.at(place));
    const { label } = runs.find(Boolean)!;
    const shared = sharedSettings(report, place);
    return [...new Set(runs.flatMap((run) => run?.automatic ?? []))].map((name) => ({
      run: label,
      name,
      values: runs.map((run) => run?.settings[name]),
      varies: !(name in shared),
    }));
  });
}

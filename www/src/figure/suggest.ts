/** Panels that suit some results, to start a figure from. */
import { usualLine } from "../lab/measure/sampling.ts";
import { readView } from "../state/view.ts";
import { columnsOf, sweepColumn } from "./columns.ts";
import type { CurvesPanel, ImagesPanel, Layout, Panel, ProfilePanel, Source, TablePanel } from "./layout.ts";
import { runLabels } from "./metric-content.ts";
import type { Results } from "./results.ts";
import { runTitles } from "./run-titles.ts";

const MOST_SUGGESTED = 12;
const TRUTH: Source = { array: "truth" };

const hasTruth = (results: Results) => results.arrays().some(({ name }) => name === TRUTH.array);

/** An array of every run in every case. */
function everywhere(results: Results, array: string): Source[] {
  const { cases } = results.report;
  const sources = runLabels(results).flatMap((run) =>
    cases.map((_, index) => ({ array, run, ...(cases.length > 1 && { case: index }) })),
  );
  return sources.slice(0, MOST_SUGGESTED);
}

const withTruth = (results: Results) => [
  ...(hasTruth(results) ? [TRUTH] : []),
  ...everywhere(results, "activity"),
];

/** Those of `wanted` that the results have, each in one region if it is regional: a lesion, where there is one. */
function available(results: Results, wanted: (string | undefined)[]): string[] {
  const columns = columnsOf(results.report).sort(
    (a, b) => Number(/lesion/.test(b)) - Number(/lesion/.test(a)),
  );
  return wanted.flatMap(
    (name) =>
      columns.find((column) => column === name) ??
      columns.find((column) => column.startsWith(`${name}:`)) ??
      [],
  );
}

function images(results: Results): ImagesPanel {
  return { kind: "images", images: withTruth(results), colours: readView(results.experiment).colours };
}

function differences(results: Results): ImagesPanel {
  const all = everywhere(results, "activity");
  const [minus, title] = hasTruth(results)
    ? [TRUTH, "the truth"]
    : [all[0], runTitles(results)(all[0]?.run ?? "")];
  return {
    kind: "images",
    title: `Difference from ${title}`,
    images: all.filter((source) => source !== minus),
    minus,
  };
}

function profile(results: Results): ProfilePanel {
  const line = readView(results.experiment).profile ?? usualLine(results.plan.grid);
  const [x0, y0, x1, y1] = line.map((mm) => Math.round(mm * 10) / 10);
  return { kind: "profile", images: withTruth(results), from_mm: [x0, y0], to_mm: [x1, y1] };
}

function curves(results: Results): CurvesPanel {
  const { metric, race } = readView(results.experiment);
  return {
    kind: "curves",
    x: race ?? "projections",
    y: available(results, [metric, "m", "nrmse"])[0] ?? "objective",
  };
}

function table(results: Results): TablePanel {
  const spread =
    (results.experiment.study?.realisations ?? 1) > 1 ? ["bias", "deviation"] : ["iteration", "projections"];
  return { kind: "table", columns: available(results, [...spread, "nrmse", "ssim", "contrast"]) };
}

export const SUGGESTIONS = {
  Images: images,
  Differences: differences,
  Profile: profile,
  Curves: curves,
  Table: table,
};

function studyPanels(results: Results): Panel[] {
  const { realisations = 1, sweeps = [] } = results.experiment.study ?? {};
  const numbers = sweeps[0]?.values.filter((value) => typeof value === "number") ?? [];
  const x = numbers.length > 1 ? sweepColumn(0) : "iteration";
  const log_x = Math.min(...numbers) > 0 && Math.max(...numbers) > 10 * Math.min(...numbers);
  const repeated = realisations > 1;
  const { length: cases } = results.report.cases;
  const perRow = cases >= 3 && cases <= 6 && { per_row: cases };
  const maps = (array: string, title: string): Panel => ({
    kind: "images",
    title,
    images: everywhere(results, array),
    ...perRow,
  });
  return [
    repeated ? maps("mean", `Mean of ${realisations} noise realisations`) : maps("activity", ""),
    ...(repeated ? [maps("deviation", "Standard deviation")] : []),
    { ...curves(results), x, log_x },
    repeated && hasTruth(results) ? { kind: "curves", x, y: "bias", log_x } : curves(results),
    table(results),
  ];
}

export function suggestLayout(results: Results): Layout {
  if (results.experiment.study) return { panels: studyPanels(results) };
  const measured = runLabels(results).length > 0 ? [curves(results), table(results)] : [];
  return { panels: [images(results), profile(results), ...measured] };
}

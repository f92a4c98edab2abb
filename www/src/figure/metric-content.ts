import type { CaseReport, RunReport } from "../lib/index.ts";
import { columnsOf, columnTitle, curve, metricOf, outcome, sweepOf } from "./columns.ts";
import type { ChartContent, TableContent } from "./content.ts";
import type { CurvesPanel, Selection, TablePanel } from "./layout.ts";
import { type Results, unknownName } from "./results.ts";
import { runTitles } from "./run-titles.ts";

interface Entry {
  of: CaseReport;
  run: RunReport;
}

const distinct = <T>(items: T[]) => [...new Set(items)];

export const runLabels = ({ report }: Results): string[] =>
  distinct(report.cases.flatMap(({ runs }) => runs.map(({ label }) => label)));

/** The chosen runs of the chosen cases, and the sweeps in which those cases differ. */
function select({ runs, cases }: Selection, columns: string[], results: Results) {
  const { report } = results;
  const check = (what: string, names: string[], known: string[]) => {
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined && report.fraction === 1) throw unknownName(what, unknown, known);
  };
  check("run", runs ?? [], runLabels(results));
  check("case", (cases ?? []).map(String), [...report.cases.keys()].map(String));
  check("column", columns, columnsOf(report));
  const chosen = report.cases.filter((_, index) => cases?.includes(index) ?? true);
  const entries = chosen.flatMap((of) =>
    of.runs.filter(({ label }) => runs?.includes(label) ?? true).map((run): Entry => ({ of, run })),
  );
  const varied = [...report.sweeps.keys()].filter(
    (sweep) => distinct(chosen.map(({ labels }) => labels[sweep])).length > 1,
  );
  return { chosen, entries, varied, labels: distinct(entries.map(({ run }) => run.label)) };
}

/** The last figure of each entry against a swept value, or against the value's place where it is no number. */
function acrossSweep(entries: Entry[], sweep: number, y: string) {
  const points = entries.map(({ of, run }, place) => {
    const [value] = [of.values[sweep]].flat();
    return { x: typeof value === "number" ? value : place + 1, ...outcome(run, y) };
  });
  points.sort((a, b) => a.x - b.x);
  const deviation = points.map((point) => point.deviation);
  return {
    x: points.map(({ x }) => x),
    y: points.map(({ value }) => value),
    deviation: deviation.some((value) => value !== null) ? deviation : undefined,
    points: true,
  };
}

export function curvesContent(panel: CurvesPanel, results: Results): ChartContent {
  const { catalogue, report } = results;
  const sweep = sweepOf(panel.x);
  const swept = sweep !== undefined && sweep < report.sweeps.length;
  const { entries, varied, labels } = select(panel, swept ? [panel.y] : [panel.x, panel.y], results);
  const caseName = ({ of }: Entry) =>
    varied
      .filter((other) => other !== sweep)
      .map((other) => of.labels[other])
      .join(", ");
  const caseNames = distinct(entries.map(caseName));
  const lines = Map.groupBy(entries, (entry) =>
    JSON.stringify([entry.run.label, swept ? caseName(entry) : report.cases.indexOf(entry.of)]),
  );
  const titleOf = runTitles(results);
  const series = [...lines.values()].map((line) => {
    const { run } = line[0];
    const [name, place] = [caseName(line[0]), caseNames.indexOf(caseName(line[0]))];
    const byCase = caseNames.length > 1;
    return {
      label: [(!byCase || labels.length > 1) && titleOf(run.label), name].filter(Boolean).join(", "),
      // A run keeps its colour from panel to panel.
      colour: byCase && labels.length === 1 ? place : runLabels(results).indexOf(run.label),
      dash: byCase ? place : undefined,
      ...(swept ? acrossSweep(line, sweep, panel.y) : curve(run, panel.x, panel.y)),
    };
  });
  const title = (column: string) => columnTitle(column, catalogue, report);
  return {
    kind: "chart",
    series: series.filter(({ y }) => y.some((value) => value !== null)),
    x: {
      label: title(panel.x),
      log: panel.log_x,
      min: panel.min_x,
      max: panel.max_x,
      integer: panel.x === "iteration",
    },
    y: { label: title(panel.y), log: metricOf(panel.y, catalogue)?.logarithmic },
  };
}

const BLANK = { value: null, deviation: null };

/** One figure of several cases is laid out with a column for each run. */
export function tableContent(panel: TablePanel, results: Results): TableContent {
  const { chosen, entries, varied, labels } = select(panel, panel.columns, results);
  const titles = panel.columns.map((column) => columnTitle(column, results.catalogue, results.report));
  const sweeps = varied.map((sweep) => results.report.sweeps[sweep]);
  const titleOf = runTitles(results);
  const namesOf = (of: CaseReport) => varied.map((sweep) => of.labels[sweep]);
  if (panel.columns.length === 1 && chosen.length > 1) {
    const cell = (of: CaseReport, label: string) => {
      const run = of.runs.find((other) => other.label === label);
      return run ? outcome(run, panel.columns[0]) : BLANK;
    };
    const rows = chosen.map((of) => ({ names: namesOf(of), cells: labels.map((label) => cell(of, label)) }));
    return { kind: "table", headings: [sweeps, labels.map(titleOf)], quantity: titles[0], rows };
  }
  const rows = entries.map(({ of, run }) => ({
    names: [...namesOf(of), titleOf(run.label)],
    cells: panel.columns.map((column) => outcome(run, column)),
  }));
  // One figure in several regions is named once, above them.
  const [metrics, regions] = [0, 1].map((part) => panel.columns.map((column) => column.split(/:(.*)/)[part]));
  if (regions.length > 1 && regions.every(Boolean) && distinct(metrics).length === 1) {
    const quantity = metricOf(metrics[0], results.catalogue)?.title;
    return { kind: "table", headings: [[...sweeps, "Run"], regions], quantity, rows };
  }
  return { kind: "table", headings: [[...sweeps, "Run"], titles], rows };
}

import type { ChartContent, ImagesContent } from "./content.ts";
import type { ImagesPanel, ProfilePanel, Source } from "./layout.ts";
import { cut, profile, subtract } from "./planes.ts";
import type { Loaded, Results } from "./results.ts";
import { runTitles } from "./run-titles.ts";

/** Names each source by what tells it from the others. */
function labelsOf(sources: Source[], loaded: (Loaded | undefined)[], results: Results): string[] {
  const [{ report }, titleOf] = [results, runTitles(results)];
  const differ = (among: Source[], key: keyof Source) => new Set(among.map((source) => source[key])).size > 1;
  const ofRuns = sources.filter(({ run }) => run !== undefined);
  return sources.map(({ label, run, case: index = 0, iteration, array }, at) => {
    const parts = [
      run !== undefined && titleOf(run),
      (run === undefined || differ(ofRuns, "array")) && (loaded[at]?.facts.title ?? array),
      run !== undefined && differ(ofRuns, "case") && report.cases[index]?.labels.join(", "),
      iteration !== undefined && `iteration ${iteration}`,
    ];
    return label ?? parts.filter(Boolean).join(", ");
  });
}

function quantityOf(loaded: (Loaded | undefined)[], difference = false): string {
  const facts = loaded.findLast(Boolean)?.facts;
  if (!facts) return "";
  const title = difference
    ? "Difference"
    : ["truth", "activity", "mean"].includes(facts.name)
      ? "Activity"
      : facts.title;
  return facts.unit ? `${title} (${facts.unit})` : title;
}

export async function imagesContent(panel: ImagesPanel, results: Results): Promise<ImagesContent> {
  const load = (source: Source) => results.load(source, panel.slice);
  const plane = (array: Loaded) =>
    cut(array, panel.section, panel.slice, results.plan.scanner.patient_position);
  const loaded = await Promise.all(panel.images.map(load));
  const labels = labelsOf(panel.images, loaded, results);
  const tile = async (array: Loaded | undefined, at: number) => {
    if (!array || !panel.minus) return { label: labels[at], plane: array && plane(array) };
    const other = await load({ case: panel.images[at].case, ...panel.minus });
    return { label: labels[at], plane: other && subtract(plane(array), plane(other)) };
  };
  return {
    kind: "images",
    tiles: await Promise.all(loaded.map(tile)),
    quantity: quantityOf(loaded, panel.minus !== undefined),
    signed: panel.minus !== undefined || loaded.some((array) => array?.facts.signed),
  };
}

/** The last of the chart's colours is grey, which suits the truth. */
const GREY = 6;

export async function profileContent(
  panel: ProfilePanel,
  results: Results,
  runColour: (run: string) => number,
): Promise<ChartContent> {
  const loaded = await Promise.all(panel.images.map((source) => results.load(source)));
  const labels = labelsOf(panel.images, loaded, results);
  const oneEach = new Set(panel.images.map(({ run }) => run)).size === panel.images.length;
  const series = panel.images.map(({ run }, at) => ({
    label: labels[at],
    ...(oneEach && (run === undefined ? { colour: GREY, dash: 0 } : { colour: runColour(run) })),
    ...(loaded[at] ? profile(cut(loaded[at], "transaxial", panel.slice), panel) : { x: [], y: [] }),
  }));
  const length = Math.max(0, ...series.map(({ x }) => x.at(-1) ?? 0));
  return {
    kind: "chart",
    series,
    x: { label: "Distance (mm)", max: length || undefined },
    y: { label: quantityOf(loaded) },
  };
}

/** A figure: a layout, and what its panels show of some results. */
import type { Experiment, Lab, OpenOptions } from "../lib/index.ts";
import { concatenate, sha256 } from "./bytes.ts";
import type { Content } from "./content.ts";
import { imagesContent, profileContent } from "./image-content.ts";
import type { Layout, Panel } from "./layout.ts";
import { curvesContent, runLabels, tableContent } from "./metric-content.ts";
import type { Results } from "./results.ts";
import { openSessionResults } from "./session-results.ts";
import { openStudyResults } from "./study-results.ts";

export interface Figure {
  layout: Layout;
  /** One for each panel. */
  contents: Content[];
  /** Whether all had been computed when it was filled. */
  complete: boolean;
}

export function openResults(lab: Lab, experiment: Experiment, options: OpenOptions): Promise<Results> {
  return (experiment.study ? openStudyResults : openSessionResults)(lab, experiment, options);
}

async function contentOf(panel: Panel, results: Results): Promise<Content> {
  try {
    switch (panel.kind) {
      case "images":
        return await imagesContent(panel, results);
      case "profile":
        return await profileContent(panel, results, (run) => Math.max(0, runLabels(results).indexOf(run)));
      case "curves":
        return curvesContent(panel, results);
      case "table":
        return tableContent(panel, results);
      case "inside":
      case "landscape":
        return await (await import("../inside/figure.tsx")).drawingContent(panel, results);
    }
  } catch (error) {
    return { kind: "problem", message: (error as Error).message };
  }
}

export async function fill(layout: Layout, results: Results): Promise<Figure> {
  const complete = results.report.fraction === 1;
  return {
    layout,
    complete,
    contents: await Promise.all(layout.panels.map((panel) => contentOf(panel, results))),
  };
}

export function numbersOf(content: Content): ArrayLike<number | null>[] {
  switch (content.kind) {
    case "images":
      return content.tiles.map(({ plane }) => plane?.values ?? []);
    case "chart":
      return content.series.flatMap(({ x, y, deviation }) => [x, y, deviation ?? []]);
    case "table":
      return content.rows.map(({ cells }) => cells.flatMap(({ value, deviation }) => [value, deviation]));
    case "drawing":
      return content.parts.flatMap(numbersOf);
    case "problem":
      return [];
  }
}

/**
 * SHA-256 of every number shown, in order, as little-endian float64 with infinity for a gap.
 * Exported figures hold it, so neither the numbers nor their order may ever change. Styling does not enter.
 */
export function hashOf({ contents }: Figure): Promise<string> {
  const encode = (numbers: ArrayLike<number | null>) =>
    new Uint8Array(Float64Array.from(numbers, (value) => value ?? Infinity).buffer);
  return sha256(concatenate(contents.flatMap(numbersOf).map(encode)));
}

/** What a step is told with: symbols, and stages that each have a formula, a sentence, arrays and diagrams. */
import type { Axis, Series } from "../chart/index.ts";
import type { ColourMap, Picture, Range } from "../image/index.ts";

export interface Shown {
  picture: Picture;
  range: Range;
  colours: ColourMap;
  /** A sinogram's view in each row. An image has none. */
  views?: number[];
  /** Whether it has TOF bins, of which it shows one or the sum. */
  timed?: boolean;
  /** Words for the two ends of the colour bar, in place of numbers. */
  ends?: [string, string];
  /** Path data in mm, drawn over an image. It moves there `from` another. */
  drawing?: { path: string; from?: string };
}

export interface Quantity {
  tex: string;
  name: string;
  meaning: string;
  array?: Shown;
  value?: number;
}

export type Symbols = Record<string, Quantity>;

export interface Curve extends Series {
  x: number[];
  y: number[];
  colour: number;
  /** Dots without a line. */
  scatter?: boolean;
  /** May leave the frame, instead of stretching it. */
  free?: boolean;
}

export interface Mark {
  x: number;
  y: number;
  label: string;
  /** The ink's by default. */
  colour?: number;
  hollow?: boolean;
  below?: boolean;
  /** Draws a short tangent. */
  slope?: number;
}

export interface Diagram {
  title: string;
  x: Axis;
  y: Axis;
  curves: Curve[];
  marks?: Mark[];
  /** A shaded stretch of one axis. */
  band?: { axis: "x" | "y"; ends: [number, number]; label: string };
  level?: number;
  marker?: number;
  /** Lets curves that soar leave the frame, so that their fall stays large. */
  capped?: boolean;
}

export type Pick = "voxel" | "other" | "line";

export interface Stage {
  id: string;
  title: string;
  /** Lines of TeX, in which `@key` stands for a symbol. */
  formula: string[];
  says: string;
  /** Keys of symbols that have arrays. */
  arrays: string[];
  diagrams?: Diagram[];
  /** What a click can move, and what is marked. */
  picks?: Pick[];
}

export interface Script {
  symbols: Symbols;
  stages: Stage[];
}

/** Indices of the chart's colours. */
export const [BLUE, ORANGE, GREEN, PINK, GREY] = [0, 1, 2, 3, 6];

export const SYMBOL = /@([a-zA-Z0-9]+)/g;

/** The keys of the symbols that a stage's formula or arrays name, each once. */
export function symbolsOf({ formula, arrays }: Stage): string[] {
  return [...new Set([...[...formula.join(" ").matchAll(SYMBOL)].map(([, key]) => key), ...arrays])];
}

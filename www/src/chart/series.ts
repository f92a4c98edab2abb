/** What a chart draws, and how its lines are told apart. */

/** A missing value, or one that a logarithmic axis cannot show, leaves a gap. */
export type Values = ArrayLike<number | null>;

export interface Series {
  label: string;
  x: Values;
  y: Values;
  /** Draws a band this far above and below the line. */
  deviation?: Values;
  /** An index for `seriesColour`; the series' position by default. */
  colour?: number;
  /** An index for `seriesDash`; the colour's by default. */
  dash?: number;
  /** Marks each point. */
  points?: boolean;
}

// After Okabe and Ito's palette for colour-blind readers. Each shows on both white and near-black.
const COLOURS = ["#0a7ac2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a8a8a"];
// In line widths. Six dashes against seven colours keep 42 series distinct.
const DASHES = [[], [4, 2], [1, 1.6], [6, 1.6, 1, 1.6], [2.4, 2.4], [9, 2.4]];

export const seriesColour = (index: number): string => COLOURS[index % COLOURS.length];

export const seriesDash = (index: number, lineWidth: number): string | undefined =>
  DASHES[index % DASHES.length].map((length) => round(length * lineWidth)).join(" ") || undefined;

/** Hundredths are finer than any screen or printer, and keep the markup short. */
export const round = (length: number): number => Math.round(length * 100) / 100;

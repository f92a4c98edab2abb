/** The numbers that each panel shows. The drawing, the CSV and the hash are all made from them. */
import type { Axis, Series } from "../chart/index.ts";
import type { Cell } from "./columns.ts";
import type { Block } from "./draw/block.tsx";
import type { Plane } from "./planes.ts";

export interface Tile {
  label: string;
  /** Nothing until it has been computed. */
  plane?: Plane;
}

export interface ImagesContent {
  kind: "images";
  tiles: Tile[];
  /** What the colour bar measures. */
  quantity: string;
  signed: boolean;
}

export interface ChartContent {
  kind: "chart";
  series: (Series & { x: Cell[]; y: Cell[]; deviation?: Cell[] })[];
  x: Axis;
  y: Axis;
}

export interface TableContent {
  kind: "table";
  /** Of the columns of names, then of those of numbers. */
  headings: [string[], string[]];
  /** What all the numbers are, where the headings name runs. */
  quantity?: string;
  rows: { names: string[]; cells: { value: Cell; deviation: Cell }[] }[];
}

/** Images and charts that a panel lays out for itself. */
export interface DrawingContent {
  kind: "drawing";
  parts: (ImagesContent | ChartContent)[];
  block(width: number, em: number): Block;
}

/** A panel that asks for something that the results lack. */
export interface Problem {
  kind: "problem";
  message: string;
}

export type Content = ImagesContent | ChartContent | TableContent | DrawingContent | Problem;

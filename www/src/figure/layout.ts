/** An experiment's `figure` field. This is a stored format: a version 1 layout must always open. */
import type { LandscapePlace, StepPlace } from "../inside/place.ts";

/** An array of the results. */
export interface Source {
  array: string;
  /** Without it, the array is the scan's. */
  run?: string;
  /** In a study, the index of the case; the first by default. */
  case?: number;
  /** Outside a study, the iteration at which it is taken; the last by default. */
  iteration?: number;
  label?: string;
}

interface Placed {
  title?: string;
  /** Twelfths of the figure's width. Panels fill each row in turn. */
  span?: number;
}

/** Images under one colour bar. */
export interface ImagesPanel extends Placed {
  kind: "images";
  images: Source[];
  /** Subtracted from each image. */
  minus?: Source;
  colours?: string;
  min?: number;
  max?: number;
  /** Of a 3-D image or sinogram; the middle one by default. */
  slice?: number;
  /** The cut through a 3-D image. */
  section?: Section;
  per_row?: number;
  scale_bar?: boolean;
  /** False leaves out the letters that name the patient's sides. */
  orientation?: boolean;
}

export const SECTIONS = ["transaxial", "coronal", "sagittal"] as const;
export type Section = (typeof SECTIONS)[number];

interface Charted extends Placed {
  height_mm?: number;
  legend?: boolean;
  log_y?: boolean;
  min?: number;
  max?: number;
}

export interface ProfilePanel extends Charted {
  kind: "profile";
  images: Source[];
  /** `[x, y]`. By default the line runs from side to side through the centre. */
  from_mm?: [number, number];
  to_mm?: [number, number];
  slice?: number;
}

/** Which results to show; all by default. */
export interface Selection {
  runs?: string[];
  cases?: number[];
}

export interface CurvesPanel extends Charted, Selection {
  kind: "curves";
  /** A column, or `sweep:N` for each run's last figure against the values of sweep N, from 0. */
  x: string;
  y: string;
  log_x?: boolean;
  min_x?: number;
  max_x?: number;
  /** A horizontal line. */
  level?: number;
}

/** Figures at the last iteration. */
export interface TablePanel extends Placed, Selection {
  kind: "table";
  columns: string[];
}

/** One stage of one step of a run. */
export interface InsidePanel extends Placed, StepPlace {
  kind: "inside";
}

export interface LandscapePanel extends Placed, LandscapePlace {
  kind: "landscape";
}

export type Panel = ImagesPanel | ProfilePanel | CurvesPanel | TablePanel | InsidePanel | LandscapePanel;

export interface Layout {
  panels: Panel[];
  width_mm?: number;
  font_pt?: number;
  letters?: boolean;
}

export const DEFAULT_WIDTH_MM = 180;
export const DEFAULT_FONT_PT = 8;
export const FULL_SPAN = 12;
export const WIDTH_MM = [40, 500] as const;
export const FONT_PT = [5, 18] as const;
export const HEIGHT_MM = [20, 300] as const;
export const MOST_PANELS = 26;
export const MOST_IMAGES = 36;
export const MOST_COLUMNS = 16;
export const MOST_CHARACTERS = 300;

export const spanOf = (panel: Panel): number =>
  panel.span ?? (["images", "table", "inside"].includes(panel.kind) ? FULL_SPAN : FULL_SPAN / 2);

export const letterOf = (index: number): string => String.fromCharCode("a".charCodeAt(0) + index);

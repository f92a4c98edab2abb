/** The core passes a `figure` field through unread, so it is checked here. */
import { LANDSCAPE_FIELDS, STEP_FIELDS } from "../inside/place.ts";
import { flag, isObject, list, number, object, oneOf, text, whole } from "./checks.ts";
import {
  FONT_PT,
  FULL_SPAN,
  HEIGHT_MM,
  type Layout,
  MOST_CHARACTERS,
  MOST_COLUMNS,
  MOST_IMAGES,
  MOST_PANELS,
  SECTIONS,
  WIDTH_MM,
} from "./layout.ts";

const index = whole(0, 1e6);
const words = text(MOST_CHARACTERS);
const source = object({ array: words }, { run: words, case: index, iteration: index, label: words });
const images = list(source, 0, MOST_IMAGES);
const point = list(number(-1e5, 1e5), 2, 2);
const kind = oneOf(["images", "profile", "curves", "table", "inside", "landscape"]);

const placed = { title: words, span: whole(2, FULL_SPAN) };
const ranged = { ...placed, min: number(), max: number() };
const charted = { ...ranged, height_mm: number(...HEIGHT_MM), legend: flag, log_y: flag };
const selection = { runs: list(words, 0, 32), cases: list(index, 0, 1000) };

const PANELS = {
  images: object(
    { kind, images },
    {
      ...ranged,
      minus: source,
      colours: words,
      slice: index,
      section: oneOf(SECTIONS),
      per_row: whole(1, 12),
      scale_bar: flag,
      orientation: flag,
    },
  ),
  profile: object({ kind, images }, { ...charted, from_mm: point, to_mm: point, slice: index }),
  curves: object(
    { kind, x: words, y: words },
    { ...charted, ...selection, log_x: flag, min_x: number(), max_x: number(), level: number() },
  ),
  table: object({ kind, columns: list(words, 0, MOST_COLUMNS) }, { ...placed, ...selection }),
  inside: object({ kind }, { ...placed, ...STEP_FIELDS }),
  landscape: object({ kind }, { ...placed, ...LANDSCAPE_FIELDS }),
};

function panel(value: unknown, path: string): void {
  const name = isObject(value) ? value.kind : undefined;
  kind(name, `${path}.kind`);
  PANELS[name as keyof typeof PANELS](value, path);
}

const layout = object(
  { panels: list(panel, 0, MOST_PANELS) },
  { width_mm: number(...WIDTH_MM), font_pt: number(...FONT_PT), letters: flag },
);

export function parseLayout(value: unknown): Layout {
  layout(value, "figure");
  return value as Layout;
}

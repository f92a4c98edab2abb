/** From values to colours. */
import { asColourMap, colourTable } from "../../image/colours.ts";
import { robustRangeOf } from "../../image/picture.ts";
import type { ImagesContent } from "../content.ts";
import type { ImagesPanel } from "../layout.ts";
import type { Plane } from "../planes.ts";
import { pictureUrl } from "../png.ts";

export interface Shading {
  low: number;
  high: number;
  /** 256 RGB triples. */
  palette: Uint8ClampedArray;
}

/** Viewers blur small pictures as they enlarge them, so voxels are repeated up to about this size. */
const SHARP_PIXELS = 480;

export function shadingOf(panel: ImagesPanel, { tiles, signed }: ImagesContent): Shading {
  const ends = tiles.flatMap(({ plane }) => (plane ? robustRangeOf(plane.values, signed) : []));
  const greatest = Math.max(0, ...ends);
  const top = panel.max ?? (Number(greatest.toPrecision(2)) || 1);
  const low = panel.min ?? (signed ? -Math.abs(top) : Math.min(0, ...ends));
  const name = asColourMap(panel.colours ?? (signed ? "diverging" : undefined));
  return { low, high: top > low ? top : low + (Math.abs(low) || 1), palette: colourTable(name) };
}

export function shadedUrl({ values, width, height }: Plane, { low, high, palette }: Shading): string {
  const levels = Uint8ClampedArray.from(values, (value) => (255 * (value - low)) / (high - low));
  return pictureUrl(
    new Uint8Array(levels.buffer),
    width,
    palette,
    Math.ceil(SHARP_PIXELS / Math.max(width, height)),
  );
}

export const colourBarUrl = ({ palette }: Shading): string =>
  pictureUrl(
    new Uint8Array(256).map((_, at) => 255 - at),
    1,
    palette,
    2,
  );

/** Black or white, whichever shows against the colour of zero. */
export function inkOver({ low, high, palette }: Shading): string {
  const at = 3 * Math.round(Math.max(0, Math.min(1, -low / (high - low))) * 255);
  return 0.3 * palette[at] + 0.6 * palette[at + 1] + 0.1 * palette[at + 2] > 128 ? "#000" : "#fff";
}

/** Flat arrays of numbers, and how they become pixels. */
import { type ColourMap, colourTable } from "./colours.ts";

/** Row after row, from the top. */
export interface Picture {
  data: Float32Array;
  width: number;
  height: number;
}

export type Range = [number, number];

const MOST_SAMPLES = 1 << 18;

/** From 0, or the least value if that is negative, to the greatest. A signed range is centred on 0. */
export function rangeOf(data: Float32Array, signed = false): Range {
  let [least, most] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    if (data[i] < least) least = data[i];
    if (data[i] > most) most = data[i];
  }
  const reach = Math.max(most, -least) || 1;
  return signed ? [-reach, reach] : [least, most > least ? most : least + 1];
}

/** Like `rangeOf`, but a few outliers do not darken everything else. */
export function robustRangeOf(data: Float32Array, signed = false): Range {
  const [least, most] = rangeOf(data, signed);
  const [counts, stride] = [new Uint32Array(1025), Math.floor(data.length / MOST_SAMPLES) | 1];
  if (most <= 0) return [least, most];
  let spare = 0;
  for (let i = 0; i < data.length; i += stride) {
    const size = signed ? Math.abs(data[i]) : data[i];
    if (size > 0) {
      counts[Math.floor((1024 * size) / most)]++;
      spare += 0.002;
    }
  }
  const level = counts.findLastIndex((count) => (spare -= count) < 0);
  const top = level < 0 ? most : Math.min(most, (1.2 * most * (level + 1)) / 1024);
  return [signed ? -top : least, top];
}

/** RGBA bytes. */
export function paint(
  { data }: Picture,
  [least, most]: Range,
  colours: ColourMap,
): Uint8ClampedArray<ArrayBuffer> {
  const [table, pixels] = [colourTable(colours), new Uint8ClampedArray(4 * data.length)];
  const scale = 255 / (most - least || 1);
  for (let i = 0; i < data.length; i++) {
    const at = 3 * (Math.min(255, Math.max(0, (data[i] - least) * scale + 0.5)) | 0);
    pixels[4 * i] = table[at];
    pixels[4 * i + 1] = table[at + 1];
    pixels[4 * i + 2] = table[at + 2];
    pixels[4 * i + 3] = 255;
  }
  return pixels;
}

/** Lays `pixels` over `beneath`, in place. */
export function blend(pixels: Uint8ClampedArray, beneath: Uint8ClampedArray, opacity: number): void {
  for (let i = 0; i < pixels.length; i++) pixels[i] = opacity * pixels[i] + (1 - opacity) * beneath[i];
}

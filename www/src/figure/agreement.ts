/**
 * How closely two computations of a figure agree, from a few numbers that the export carries.
 *
 * Each image, line and column is kept as a count sketch (Charikar, Chen and Farach-Colton, 2002): every value is
 * added, with a fixed random sign, to one of a few sums. The sums of a difference have about the difference's own
 * norm, so a change is seen even if it leaves the mean and the spread alone.
 */
import type { Content } from "./content.ts";
import { type Figure, numbersOf } from "./figure.ts";

/** The number of values, their norm, and then the sums. Exported figures hold it, so its making may never change. */
export type Sketch = number[];

const SUMS = 8;
export const SKETCH_LENGTH = 2 + SUMS;
const DIGITS = 10;
/** What the rounding of a sketch hides. */
export const RESOLUTION = 1e-9;

/** MurmurHash3's final mixing. */
function scrambled(index: number): number {
  let bits = Math.imul(index ^ (index >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

function sketchOf(values: ArrayLike<number | null>): Sketch {
  const sums = new Float64Array(SUMS);
  let [count, squares] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value === null || !Number.isFinite(value)) continue;
    count++;
    squares += value * value;
    sums[at % SUMS] += scrambled(at + 1) & 1 ? value : -value;
  }
  return [count, Math.sqrt(squares), ...sums].map((number) => Number(number.toPrecision(DIGITS)));
}

/** A table goes by its columns, since a row mixes numbers of very different sizes. */
function partsOf(content: Content): ArrayLike<number | null>[] {
  const parts = numbersOf(content);
  if (content.kind !== "table") return parts;
  return Array.from(parts[0] ?? [], (_, column) => parts.map((row) => row[column]));
}

/** For each panel, a sketch of each of its parts that holds numbers. */
export function summaryOf({ contents }: Figure): Sketch[][] {
  return contents.map((content) =>
    partsOf(content)
      .map(sketchOf)
      .filter(([count]) => count > 0),
  );
}

/** The root mean square of the difference over that of the values. Infinite if they differ in number. */
function difference([count, norm, ...sums]: Sketch, [otherCount, otherNorm, ...otherSums]: Sketch): number {
  if (count !== otherCount) return Infinity;
  const distance = Math.hypot(...sums.map((sum, at) => sum - otherSums[at]));
  // The norms cannot differ by more than the values do.
  return Math.max(distance, Math.abs(norm - otherNorm)) / (Math.max(norm, otherNorm) || 1);
}

/** The panel with the part that differs most, and by how much. */
export function worstPanel(expected: Sketch[][], found: Sketch[][]): { panel: number; difference: number } {
  const differences = found.map((parts, panel) =>
    parts.length === expected[panel]?.length
      ? parts.reduce((most, part, at) => Math.max(most, difference(part, expected[panel][at])), 0)
      : Infinity,
  );
  const most = Math.max(0, ...differences);
  return { panel: Math.max(0, differences.indexOf(most)), difference: most };
}

/** Lines through images, and round regions. */
import type { Grid } from "../../lib/index.ts";
import { clamp } from "../../ui/format.ts";
import { indexAt, section } from "../views/sections.ts";

/** x and y of one end and then the other, in mm. */
export type Line = [number, number, number, number];

const MOST_STEPS = 4096;

/** Across the middle of the grid. */
export function usualLine({ shape, voxel_mm }: Grid): Line {
  const reach = Math.round(0.42 * shape[2] * voxel_mm[2]);
  return [-reach, 0, reach, 0];
}

export function sliceAt(image: Float32Array, grid: Grid, z: number): Float32Array {
  return section(grid, image, "transaxial", indexAt(grid, 2, z)).data;
}

/**
 * Bilinear samples of a slice, a voxel apart, against the distance along a line. Exported figures hold a hash of
 * them, so the arithmetic may never change, and is all exactly rounded so that every browser agrees.
 */
export function profileOf(
  slice: Float32Array,
  { shape: [, rows, columns], voxel_mm }: Grid,
  [x0, y0, x1, y1]: Line,
) {
  const length = Math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0));
  const steps = clamp(Math.round(length / Math.min(voxel_mm[1], voxel_mm[2])), 1, MOST_STEPS);
  const shares = Array.from({ length: steps + 1 }, (_, step) => step / steps);
  const voxel = (row: number, column: number) =>
    column >= 0 && column < columns && row >= 0 && row < rows ? slice[row * columns + column] : 0;
  function sample(share: number): number {
    const across = (x0 + share * (x1 - x0)) / voxel_mm[2] + (columns - 1) / 2;
    const down = (y0 + share * (y1 - y0)) / voxel_mm[1] + (rows - 1) / 2;
    const [column, row] = [Math.floor(across), Math.floor(down)];
    const along = (at: number) =>
      voxel(at, column) + (across - column) * (voxel(at, column + 1) - voxel(at, column));
    return along(row) + (down - row) * (along(row + 1) - along(row));
  }
  return { x: shares.map((share) => share * length), y: shares.map(sample) };
}

/** An SVG path, in mm, along every edge between voxels of different labels. */
export function bordersOf(
  labels: Float32Array,
  { shape: [, rows, columns], voxel_mm: [, height, width] }: Grid,
): string {
  const label = (row: number, column: number) =>
    (column >= 0 && column < columns && labels[row * columns + column]) || 0;
  let path = "";
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const [left, above] = [label(row, column - 1), label(row - 1, column)].map(
        (other) => other !== label(row, column),
      );
      if (!left && !above) continue;
      const corner = `M${(column - columns / 2) * width} ${(row - rows / 2) * height}`;
      path += (left ? `${corner}v${height}` : "") + (above ? `${corner}h${width}` : "");
    }
  }
  return path;
}

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Grid } from "../../lib/index.ts";
import type { Position } from "../../state/pointing.ts";
import { extentOf, section, sliceOf, toPoint, toPosition } from "./sections.ts";

test("every view shows a voxel where it says that the voxel is", () => {
  const grid: Grid = { shape: [4, 5, 7], voxel_mm: [3, 2, 1] };
  const data = new Float32Array(4 * 5 * 7);
  data[(3 * 5 + 1) * 7 + 5] = 1;
  const position: Position = [2, -2, 4.5];
  for (const view of ["transaxial", "coronal", "sagittal", "mip"] as const) {
    const { data: flat, width, height } = section(grid, data, view, sliceOf(grid, view, position));
    const [index, [across, down]] = [flat.indexOf(1), extentOf(grid, view)];
    const found = [
      (((index % width) + 0.5) / width - 0.5) * across,
      ((Math.floor(index / width) + 0.5) / height - 0.5) * down,
    ];
    toPoint(position, view).forEach((mm, axis) => assert.ok(Math.abs(mm - found[axis]) < 1e-9, view));
    assert.deepEqual(toPosition(toPoint(position, view), view, position), position);
  }
  assert.ok(toPoint(position, "coronal")[1] < 0, "the head is up");
});

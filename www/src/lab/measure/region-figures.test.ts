import assert from "node:assert/strict";
import { test } from "node:test";
import type { Grid } from "../../lib/index.ts";
import { REGION_FIGURES, voxelsOf } from "./region-figures.ts";

const peak = REGION_FIGURES.peak!;

function oneHotVoxel(grid: Grid) {
  const image = new Float32Array(grid.shape[0] * grid.shape[1] * grid.shape[2]);
  image[image.length >> 1] = 1;
  return peak(image, voxelsOf(image), grid);
}

test("the peak spreads one voxel over 1 ml, or over a disc as wide", () => {
  const inVolume = oneHotVoxel({ shape: [9, 9, 9], voxel_mm: [3, 2, 2] });
  assert.ok(Math.abs(inVolume / (12 / 1000) - 1) < 0.01, `${inVolume}`);
  const inSlice = oneHotVoxel({ shape: [1, 9, 9], voxel_mm: [3, 2, 2] });
  assert.ok(Math.abs(inSlice / (4 / (Math.PI * 6.2035 ** 2)) - 1) < 0.01, `${inSlice}`);
  assert.equal(oneHotVoxel({ shape: [3, 3, 3], voxel_mm: [200, 200, 200] }), 1);
});

test("the peak of a uniform image is its value, even at the edge of the grid", () => {
  const grid: Grid = { shape: [2, 4, 4], voxel_mm: [2, 2, 2] };
  assert.equal(peak(new Float32Array(32).fill(3), Uint32Array.of(0), grid), 3);
});

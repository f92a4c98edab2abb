import assert from "node:assert/strict";
import { test } from "node:test";
import type { Grid } from "../../lib/index.ts";
import { bordersOf, profileOf, sliceAt } from "./sampling.ts";

const grid: Grid = { shape: [3, 4, 5], voxel_mm: [10, 3, 2] };
/** x + 10 y + 100 z, at the voxels' centres. */
const ramp = Float32Array.from({ length: 60 }, (_, i) => {
  const [x, y, z] = [2 * ((i % 5) - 2), 3 * ((Math.floor(i / 5) % 4) - 1.5), 10 * (Math.floor(i / 20) - 1)];
  return x + 10 * y + 100 * z;
});

test("a profile of a ramp is exact", () => {
  const { x, y } = profileOf(sliceAt(ramp, grid, 8), grid, [-3, -4, 3, 4]);
  assert.equal(x.at(-1), 10);
  x.forEach((mm, i) => assert.ok(Math.abs(y[i] - (957 + 8.6 * mm)) < 1e-4));
});

test("a profile is 0 outside the grid, and does not wrap round", () => {
  assert.ok(profileOf(sliceAt(ramp, grid, 99), grid, [6, 0, 40, 0]).y.every((value) => value === 0));
});

test("a corner voxel's border is its four sides", () => {
  assert.equal(bordersOf(Float32Array.of(1), grid), "M-5 -6v3M-5 -6h2M-3 -6v3M-5 -3h2");
});

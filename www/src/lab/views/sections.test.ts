import assert from "node:assert/strict";
import { test } from "node:test";
import type { Grid } from "../../lib/index.ts";
import type { Position } from "../../state/pointing.ts";
import { extentOf, lettersOf, section, sliceOf, toPoint, toPosition } from "./sections.ts";

test("every view shows a voxel where it says that the voxel is", () => {
  const grid: Grid = { shape: [4, 5, 7], voxel_mm: [3, 2, 1] };
  const data = new Float32Array(4 * 5 * 7);
  data[(3 * 5 + 1) * 7 + 5] = 1;
  const position: Position = [2, -2, 4.5];
  for (const patient of [undefined, "HFS", "FFP"] as const)
    for (const view of ["transaxial", "coronal", "sagittal", "mip"] as const) {
      const { data: flat, width, height } = section(grid, data, view, sliceOf(grid, view, position), patient);
      const [index, [across, down]] = [flat.indexOf(1), extentOf(grid, view)];
      const found = [
        (((index % width) + 0.5) / width - 0.5) * across,
        ((Math.floor(index / width) + 0.5) / height - 0.5) * down,
      ];
      toPoint(position, view, patient).forEach((mm, axis) =>
        assert.ok(Math.abs(mm - found[axis]) < 1e-9, view),
      );
      assert.deepEqual(toPosition(toPoint(position, view, patient), view, position, patient), position);
    }
  assert.ok(toPoint(position, "coronal")[1] < 0, "the head is up");
  assert.ok(toPoint(position, "coronal", "HFS")[1] > 0, "the feet are down");
});

test("the letters name the sides that someone facing the gantry would see", () => {
  const letters = (view: "transaxial" | "sagittal") =>
    (["HFS", "HFP", "FFS", "FFP", undefined] as const).map((patient) => lettersOf(view, patient));
  assert.deepEqual(letters("transaxial"), ["RLAP", "LRPA", "LRAP", "RLPA", undefined]);
  assert.deepEqual(letters("sagittal"), ["APHF", "PAHF", "APHF", "PAHF", undefined]);
});

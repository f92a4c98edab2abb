import assert from "node:assert/strict";
import { test } from "node:test";
import { caseExperiment } from "./cases.ts";
import { cut, profile } from "./planes.ts";

/** 100 z + 10 y + x, by index. */
const ramp = {
  data: new Float32Array(3 * 4 * 5).map(
    (_, at) => 100 * Math.floor(at / 20) + 10 * (Math.floor(at / 5) % 4) + (at % 5),
  ),
  shape: [3, 4, 5],
  voxelMm: [7, 3, 2],
  facts: { name: "truth", title: "", kind: "image" as const, unit: "", signed: false },
};

test("each section takes its own axes and pixel sizes", () => {
  const corners = (...given: Parameters<typeof cut>) => {
    const { values, width, pixelMm } = cut(...given);
    return [values[0], values[width - 1], values.at(-1), pixelMm];
  };
  assert.deepEqual(corners(ramp), [100, 104, 134, [2, 3]]);
  assert.deepEqual(corners(ramp, "coronal", 1), [210, 214, 14, [2, 7]]);
  assert.deepEqual(corners(ramp, "sagittal", 99), [204, 234, 34, [3, 7]]);
});

test("an oblique profile through a ramp is the ramp", () => {
  const { x, y } = profile(cut(ramp, "transaxial", 0), {
    kind: "profile",
    images: [],
    from_mm: [-3, -4],
    to_mm: [3, 4],
  });
  assert.deepEqual([x.length, x.at(-1)], [6, 10]);
  x.forEach((mm, at) => {
    const expected = 10 * ((0.8 * mm - 4) / 3 + 1.5) + (0.6 * mm - 3) / 2 + 2;
    assert.ok(Math.abs(y[at] - expected) < 1e-12);
  });
});

test("a case's experiment has the swept values, as the core sets them", () => {
  const algorithm = { name: "sps" };
  const runs = [{ algorithm }, { algorithm, penalty: { name: "tv" } }];
  const sweeps = [
    { field: "runs[*].penalty.strength", values: [] },
    { fields: ["grid.shape", "runs[0].iterations"], values: [] },
  ];
  assert.deepEqual(caseExperiment({ runs, study: { sweeps } }, [2, [[8, 8], 5]]), {
    grid: { shape: [8, 8] },
    runs: [
      { algorithm, iterations: 5 },
      { algorithm, penalty: { name: "tv", strength: 2 } },
    ],
  });
});

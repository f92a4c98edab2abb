import assert from "node:assert/strict";
import { test } from "node:test";
import { summaryOf, worstPanel } from "./agreement.ts";
import type { Content } from "./content.ts";

const SIDE = 64;
const image = (value: (at: number) => number): Content => ({
  kind: "images",
  tiles: [
    {
      label: "",
      plane: { values: new Float32Array(SIDE * SIDE).map((_, at) => value(at)), width: SIDE, height: SIDE },
    },
  ],
  quantity: "",
  signed: false,
});
const table = (...values: (number | null)[]): Content => ({
  kind: "table",
  headings: [[], []],
  rows: [{ names: [], cells: values.map((value) => ({ value, deviation: null })) }],
});
const summary = (...contents: Content[]) => summaryOf({ layout: { panels: [] }, complete: true, contents });

test("the summary gives the size of a difference to within a factor of 2, mostly", () => {
  const flat = summary(image(() => 1));
  const ratios = Array.from({ length: 100 }, (_, trial) => {
    const rippled = summary(image((at) => 1 + 1e-3 * Math.SQRT2 * Math.sin((0.1 + 0.03 * trial) * at)));
    return worstPanel(flat, rippled).difference / 1e-3;
  });
  assert.ok(ratios.filter((ratio) => ratio > 0.5 && ratio < 2).length >= 90, `${ratios}`);
});

test("a mirrored image differs, though its mean and spread do not", () => {
  const [ramp, mirrored] = [image((at) => at % SIDE), image((at) => SIDE - 1 - (at % SIDE))];
  assert.ok(worstPanel(summary(ramp), summary(mirrored)).difference > 0.4);
});

test("a small number is not hidden by a large one beside it, and a missing one is noticed", () => {
  const expected = summary(table(1), table(1e9, 0.2));
  assert.deepEqual(worstPanel(expected, expected), { panel: 0, difference: 0 });
  assert.deepEqual(worstPanel(expected, summary(table(1), table(1e9, 0.1))), { panel: 1, difference: 0.5 });
  assert.equal(worstPanel(expected, summary(table(1), table(1e9, null))).difference, Infinity);
});

test("a sketch is made as exported figures hold it", () => {
  const chart: Content = { kind: "chart", series: [{ label: "", x: [3, 4, 12], y: [] }], x: {}, y: {} };
  assert.deepEqual(summary(chart), [[[3, 13, 3, -4, 12, 0, 0, 0, 0, 0]]]);
});

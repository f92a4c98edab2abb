import assert from "node:assert/strict";
import { test } from "node:test";
import { formatNumber, ruler } from "./axis.ts";
import { type Point, thin } from "./trace.ts";

const texts = (...given: Parameters<typeof ruler>) => ruler(...given).ticks.map(({ text }) => text);

test("ticks are round numbers", () => {
  assert.deepEqual(texts({}, [3, 97], 5), ["0", "20", "40", "60", "80", "100"]);
  assert.deepEqual(texts({ log: true }, [2e-5, 0.9], 5), ["10⁻⁴", "10⁻³", "10⁻²", "10⁻¹", "10⁰"]);
  assert.deepEqual(texts({ log: true }, [0.11, 1.7], 4), ["0.1", "0.2", "0.5", "1", "2"]);
  assert.deepEqual(texts({ integer: true }, [0, 2], 8), ["0", "1", "2"]);
  assert.deepEqual(
    [-0.25, 1234.5, 2.5e6, 1e-7].map((x) => formatNumber(x)),
    ["−0.25", "1235", "2.5×10⁶", "10⁻⁷"],
  );
});

test("empty, flat and extreme data still get an axis with distinct ticks", () => {
  const extents: [number, number][] = [
    [Infinity, -Infinity],
    [5, 5],
    [1e-300, 1e300],
    [1e6, 1e6 + 1],
  ];
  for (const extent of extents) {
    for (const log of [false, true]) {
      const { ticks, place } = ruler({ log }, extent, 5);
      assert.ok(ticks.length >= 2 && ticks.length <= 12, `${extent}: ${ticks.length} ticks`);
      assert.equal(new Set(ticks.map(({ text }) => text)).size, ticks.length);
      assert.ok(ticks.every(({ value }) => place(value) > -1e-9 && place(value) < 1 + 1e-9));
    }
  }
});

test("thinning a long line keeps its ends and its spikes", () => {
  const line = Array.from({ length: 10_000 }, (_, at): Point => [at / 100, at === 4321 ? 9 : 0]);
  const kept = thin(line, 1);
  assert.ok(kept.length < 400);
  assert.deepEqual([kept[0], kept.find(([, y]) => y === 9), kept.at(-1)], [line[0], line[4321], line[9999]]);
});

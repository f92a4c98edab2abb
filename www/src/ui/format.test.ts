import assert from "node:assert/strict";
import { test } from "node:test";
import { formatCount, formatNumber, parseNumber } from "./format.ts";

test("numbers are read as people type them, and doubtful ones are not", () => {
  const read = { "2e6": 2e6, " 2.5 M": 2.5e6, "300k": 3e5, "0,5": 0.5, "0,125": 0.125, "−3": -3 };
  for (const [text, value] of Object.entries(read)) assert.equal(parseNumber(text), value, text);
  for (const text of ["", "M", "1,000", "1 2", "ten", "5 m"])
    assert.ok(Number.isNaN(parseNumber(text)), text);
});

test("what a box shows reads back", () => {
  for (const value of [0, -0.0123, 1.5e-7, 42, 999, 1230, 4.56e6, 7e12]) {
    for (const format of [formatNumber, formatCount]) {
      assert.ok(Math.abs(parseNumber(format(value)) - value) <= 1e-12 * Math.abs(value), format(value));
    }
  }
});

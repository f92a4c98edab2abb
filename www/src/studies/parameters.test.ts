import assert from "node:assert/strict";
import { test } from "node:test";
import { sweepOf, valuesText } from "./parameters.ts";

const read = (typed: string) => sweepOf("field", "Name", typed).values;

test("values are read as people type them", () => {
  assert.deepEqual(read("1e5; 2.5 M, 0,5  3k;"), [1e5, 2.5e6, 0.5, 3000]);
  assert.deepEqual(read("0.1,0.2,0.4"), [0.1, 0.2, 0.4]);
  assert.deepEqual(read("1,2,4"), [1, 2, 4]);
  assert.deepEqual(read("huber,log-cosh"), ["huber", "log-cosh"]);
  assert.deepEqual(read(valuesText([false, true, null, 1e-7, 2e5, "rdp"])), [
    false,
    true,
    null,
    1e-7,
    2e5,
    "rdp",
  ]);
});

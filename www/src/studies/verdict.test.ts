import assert from "node:assert/strict";
import { test } from "node:test";
import { alike, atLeast, below, confirmed, ruling } from "./verdict.ts";

test("a lead must be clear of the noise, and more than a tie", () => {
  assert.equal(below([1], [1.1]), "holds");
  assert.equal(below([1.1], [1]), "fails");
  assert.equal(below([1], [1.01]), "tie");
  assert.equal(below([1, 1, 1], [0.8, 1.3, 1.6]), "noise");
  // Realisations pair up, so noise that both sides share does not hide a lead.
  assert.equal(below([1, 5, 20], [1.1, 5.5, 22]), "holds");
  assert.equal(below([1, NaN], [2, 2]), "undefined");
});

test("the bound is that of Student's t", () => {
  // Logarithms 1, 2 and 3 have a lower 95% bound of 2 − 2.92/√3 = 0.314.
  const ratio = [1, 2, 3].map(Math.exp);
  assert.deepEqual(
    [0.31, 0.32].map((limit) => atLeast(ratio, Math.exp(limit), 1)),
    ["holds", "noise"],
  );
});

test("likeness between our two limits is left open", () => {
  assert.deepEqual(
    [1.2, 1.5, 2.5].map((factor) => alike([[1], [factor], [1.1]])),
    ["holds", "limit", "fails"],
  );
});

test("mixed findings, our own limits and a change of size make a verdict inconclusive, with a reason", () => {
  assert.deepEqual(ruling(["holds", "holds"]), { verdict: "holds" });
  assert.deepEqual(ruling(["fails", "fails", "tie"]), { verdict: "fails" });
  assert.deepEqual(ruling(["holds", "fails", "fails"]), {
    verdict: "open",
    reason: "Of 3 comparisons, it holds in 1 and it fails in 2.",
  });
  assert.equal(ruling(["noise"]).reason, "The noise could change the answer.");
  assert.equal(ruling(["fails"], "we have one slice").reason, "It fails here, but we have one slice.");
  assert.equal(confirmed({ verdict: "fails" }, "fails").verdict, "fails");
  assert.equal(confirmed({ verdict: "fails" }, "holds").verdict, "open");
  assert.equal(confirmed({ verdict: "holds" }).verdict, "open");
});

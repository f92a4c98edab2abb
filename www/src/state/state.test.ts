import assert from "node:assert/strict";
import { test } from "node:test";
import type { Experiment } from "../lib/index.ts";
import { Document } from "./document.ts";
import { type Frame, withFrame } from "./run-record.ts";
import { isLocked, isOffered, readView } from "./view.ts";

const setCounts = (counts: number) => (draft: Experiment) => void (draft.acquisition = { counts });

test("one gesture is one step to undo, and a change of view is none", () => {
  const document = new Document({ experiment: {}, files: {} });
  const drag = {};
  for (const counts of [1, 2, 3]) document.edit(setCounts(counts), drag);
  document.edit(setCounts(4));
  document.edit(setCounts(4));
  document.setView({ colours: "grey" });
  document.undo();
  assert.equal(document.experiment.value.acquisition?.counts, 3);
  document.undo();
  assert.equal(document.experiment.value.acquisition, undefined);
  assert.equal(document.canUndo.value, false);
  document.redo();
  document.edit(setCounts(5));
  assert.equal(document.canRedo.value, false);
});

test("an id covers the controls below it, in one run or in all", () => {
  const view = { show: ["runs.penalty.strength", "scanner"], hide: ["scanner.views"], lock: ["runs[1]"] };
  const offered = ["runs[0].penalty.strength", "runs[12].penalty.strength", "runs[0]", "scanner.tof"];
  const hidden = ["runs[0].penalty.name", "scanner.views", "scannerx", "acquisition.counts"];
  assert.deepEqual(
    [...offered, ...hidden].filter((id) => isOffered(view, id)),
    offered,
  );
  assert.ok(isLocked(view, "runs[1].iterations"));
  assert.ok(!isLocked(view, "runs[10].iterations"));
});

test("a view's senseless fields are ignored", () => {
  const view = { hide: "scan", lock: [1], window: [0, null], race: "time", metric: "m", other: 1 };
  assert.deepEqual(readView({ view }), { metric: "m" });
});

test("ten thousand frames take bounded memory, and still span the run", () => {
  const activity = { data: new Float32Array(1 << 18), shape: [512, 512] };
  let frames: Frame[] = [];
  for (let iteration = 0; iteration <= 10_000; iteration++) {
    frames = withFrame(frames, { iteration, projections: 2 * iteration, activity });
  }
  const kept = frames.map(({ iteration }) => iteration);
  assert.equal(kept.length, 24);
  assert.deepEqual([kept[0], kept.at(-1)], [0, 10_000]);
  assert.ok(
    kept.slice(1).every((iteration, i) => iteration + 10 < 2 * (kept[i] + 10)),
    String(kept),
  );
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import type { Experiment } from "./lib/index.ts";
import { decodeLink, encodeLink, isLink, LinkError } from "./link.ts";

const fixture = (name: string) =>
  readFileSync(new URL(`../../tests/fixtures/${name}`, import.meta.url), "utf8");
const experiment: Experiment = JSON.parse(fixture("experiment-v1.json"));

test("a link gives back its experiment, in characters that need no escaping", () => {
  const points = Array.from({ length: 5000 }, (_, i): [number, number] => [Math.sin(i), i / 7]);
  const drawn: Experiment = {
    title: "μ <b>“κ̂”</b> 🫁",
    phantom: { shapes: [{ kind: "stroke", points_mm: points }] },
  };
  for (const original of [{}, experiment, drawn]) {
    const link = encodeLink(original);
    assert.match(link, /^#\/lab\/v1\.[\w-]+$/);
    assert.deepEqual(decodeLink(link), original);
  }
});

test("a version 1 link opens", () => {
  assert.deepEqual(decodeLink(fixture("link-v1.txt").trim()), experiment);
});

test("punctuation after a link is ignored", () => {
  assert.deepEqual(decodeLink(`${encodeLink(experiment)}).`), experiment);
});

test("other routes are not links", () => {
  for (const hash of ["", "#/lab", "#/lab/", "#/manual/lab"]) assert.equal(isLink(hash), false);
});

test("a newer link, a bomb and a link to something else are each explained", () => {
  assert.throws(() => decodeLink("#/lab/v2.anything"), /newer petlab/);
  assert.throws(() => decodeLink(encodeLink({ title: " ".repeat(17 << 20) })), /16 MiB/);
  for (const value of [null, 3, []]) assert.throws(() => decodeLink(encodeLink(value as never)), /damaged/);
});

test("no cut, lost or changed character gives another experiment", () => {
  const link = encodeLink(experiment);
  for (let i = 0; i < link.length; i++) {
    const [before, after] = [link.slice(0, i), link.slice(i + 1)];
    for (const damaged of [before, ...["", "A", "z", "7", "%", "é"].map((wrong) => before + wrong + after)]) {
      let decoded;
      try {
        decoded = decodeLink(damaged);
      } catch (error) {
        assert.ok(error instanceof LinkError, damaged);
        continue;
      }
      assert.ok(isDeepStrictEqual(decoded, experiment), damaged);
    }
  }
});

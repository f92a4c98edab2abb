import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

const RUNNER = fileURLToPath(new URL("../../scripts/run-tests.ts", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "petlab-"));
after(() => rmSync(folder, { recursive: true }));

const WRONG = `test("wrong", () => { if (first) throw new Error("The bits differ."); });`;
const SLOW = `test("slow", { timeout: 50 }, () => first && new Promise((resolve) => setTimeout(resolve, 300)));`;
const WAITS = `test("waits", () => { if (first) throw Object.assign(new Error("Late"), { name: "TimeoutError" }); });`;

/** Runs a file whose tests misbehave while `first` holds. */
function outcomeOf(name: string, tests: string) {
  const [file, tally] = [join(folder, `${name}.mjs`), join(folder, `${name}.runs`)];
  const opening = `import { test } from "node:test"; import * as fs from "node:fs";
    const first = !fs.existsSync(${JSON.stringify(tally)}); fs.appendFileSync(${JSON.stringify(tally)}, ".");`;
  writeFileSync(file, opening + tests);
  const env = { ...process.env, NODE_TEST_CONTEXT: undefined };
  const { status } = spawnSync(process.execPath, ["--import", "tsx", RUNNER, file], { env });
  return { status, runs: readFileSync(tally, "utf8").length };
}

test("a wrong result is never retried, even beside a time-out", () => {
  assert.deepEqual(outcomeOf("wrong", WRONG), { status: 1, runs: 1 });
  assert.deepEqual(outcomeOf("both", WRONG + SLOW), { status: 1, runs: 1 });
  assert.deepEqual(outcomeOf("broken", `if (first) throw new Error("No set-up");`), { status: 1, runs: 1 });
});

test("time-outs are retried once", () => {
  assert.deepEqual(outcomeOf("slow", SLOW + WAITS), { status: 0, runs: 2 });
  assert.deepEqual(outcomeOf("stuck", SLOW.replace("first", "true")), { status: 1, runs: 2 });
});

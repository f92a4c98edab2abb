/** Runs the examples of docs/javascript.md in Node, as the one program that they make together. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/index.ts";

test("the manual's examples run in Node, which then exits", () => {
  const manual = readFileSync(join(ROOT, "docs/javascript.md"), "utf8");
  const input = [...manual.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code).join("\n");
  // Inside the package, "petlab" names its own exports.
  const output = execFileSync("node", ["--input-type=module"], { input, cwd: ROOT, timeout: 120_000 });
  const said = [...input.matchAll(/console\.log.* \/\/ (.*)/g)].map(([, comment]) => comment);
  assert.ok(said.length >= 5);
  assert.deepEqual(output.toString().trim().split("\n"), said);
});

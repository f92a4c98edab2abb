/** Builds examples/own-method as a user would: a crate of its own, on the public interface alone. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

const ROOT = join(import.meta.dirname, "../..");
const cwd = join(ROOT, "examples/own-method");

test("a crate outside the workspace adds a solver and a penalty, and gets their history", () => {
  // The same versions as ours, which are on this machine already.
  copyFileSync(join(ROOT, "Cargo.lock"), join(cwd, "Cargo.lock"));
  const env = { ...process.env, CARGO_TARGET_DIR: join(ROOT, "target/own-method") };
  const lines = execFileSync("cargo", ["run", "--quiet"], { cwd, env, encoding: "utf8" }).trim().split("\n");
  const history = (label: string) =>
    lines
      .map((line) => line.split(","))
      .filter(([run]) => run === label)
      .map(([, , projections, objective, nrmse]) => ({
        projections: +projections,
        objective: +objective,
        nrmse: +nrmse,
      }));
  const [own, builtIn] = [history("own"), history("built-in")];
  assert.equal(own.length, 61);
  for (const [index, row] of own.slice(1).entries()) {
    assert.ok(row.objective <= own[index].objective, "its line search never raises the objective");
    assert.ok(row.projections >= own[index].projections + 4, "its projections are counted");
  }
  // Two solvers that share only the penalty's gradient near the same minimum.
  const [last, least] = [own.at(-1)!, builtIn.at(-1)!];
  assert.ok(
    last.objective >= least.objective && last.objective < 1.02 * least.objective,
    `${last.objective} ${least.objective}`,
  );
  assert.ok(last.nrmse < 0.5 * own[0].nrmse);
});

/** Each fault must end in a working lab, with the experiment intact and a plain message. */
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Lab, Session } from "../../www/src/lib/index.ts";
import { setUp } from "./support/index.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL, waitForNotice, withSabotage } from "./support/library.ts";

declare const lab: Lab;
declare const session: Session;

const files = { ...EMPTY_PAGE_FILES };
const { open } = await setUp({ files });

/** Its first iteration takes several seconds and a few hundred MB. */
const LARGE = {
  grid: { shape: [47, 192, 192], voxel_mm: [3.27, 3.27, 3.27] },
  scanner: { views: 280, radial_bins: 200, radial_mm: 3, rings: 24, ring_spacing_mm: 6.54, radius_mm: 443 },
  phantom: { preset: "thorax" },
  runs: SMALL.runs,
};

/** Its first step solves to convergence, in one piece. */
const CONVERGING = {
  ...LARGE,
  grid: { shape: [15, 64, 64], voxel_mm: [6, 6, 6] },
  scanner: { views: 64, radial_bins: 64, radial_mm: 6, rings: 8, ring_spacing_mm: 12, radius_mm: 443 },
  convergence: true,
  runs: [{ label: "pc", algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic" } }],
};

/** Starts a lab and a session under `sabotage`, and hands the page to `check`. */
function scenario(sabotage: () => void, check: (page: Page) => Promise<void>): Promise<void> {
  return withSabotage(files, "core/worker.js", sabotage, async () => {
    const { page, close } = await open(EMPTY_PAGE);
    await page.evaluate(async (experiment) => {
      // The lab's longer waits are halved, to keep the tests short.
      const wait = setTimeout;
      const hurried = (action: () => void, ms = 0) => wait(action, ms > 5000 ? ms / 2 : ms);
      Object.assign(globalThis, { setTimeout: hurried });
      const lab = await startLab({ threads: 2 });
      Object.assign(globalThis, { lab, session: await lab.open(experiment) });
    }, SMALL);
    await check(page);
    await close();
  });
}

/** The threads in use, and the image after three iterations from wherever the run stands. */
function carryOn(page: Page) {
  return page.evaluate(async () => {
    await session.step("em", 3);
    return { hash: await hashOf(await session.image("em")), threads: lab.info.threads };
  });
}

const nothing = () => {};
let healthy: Awaited<ReturnType<typeof carryOn>>;
await scenario(nothing, async (page) => void (healthy = await carryOn(page)));

test("a killed worker is replaced, and its runs say that they restarted", () =>
  scenario(nothing, async (page) => {
    await carryOn(page);
    // Of the three workers only the leader is free to answer; the others never leave the pool.
    await Promise.any(page.workers().map((worker) => worker.evaluate(() => void setTimeout(close))));
    assert.match(await waitForNotice(page), /restarted\. Your experiment is intact; its runs are back/);
    const [run] = await page.evaluate(() => session.summary.runs);
    assert.equal(run.iteration, 0);
    assert.match(run.notes[0], /restarted/);
    assert.deepEqual(await carryOn(page), healthy);
  }));

test("a worker that traps in mid-call is replaced, and the call is made again", () =>
  scenario(
    () => {
      const { set } = Float32Array.prototype;
      let answered = false;
      addEventListener("message", ({ data }) => (answered ||= data.name === "step"));
      Float32Array.prototype.set = function (...args) {
        if (answered) throw new WebAssembly.RuntimeError("memory access out of bounds");
        set.apply(this, args);
      };
    },
    async (page) => {
      const total = await page.evaluate(async () => {
        await session.step("em");
        const { data } = await session.project(new Float32Array(48 * 48).fill(1));
        return data.reduce((a, b) => a + b);
      });
      assert.ok(total > 0);
      assert.match(await waitForNotice(page), /stopped unexpectedly/);
    },
  ));

test("pool threads that keep trapping give way to one thread", () =>
  scenario(
    () =>
      addEventListener("message", ({ data }) => {
        if (data.type !== "follow") return;
        performance.now = () => {
          throw new WebAssembly.RuntimeError("memory access out of bounds");
        };
      }),
    async (page) => {
      for (const expected of [/restarted\./, /restarted on one thread/]) {
        const failure = await page.evaluate(() => failureOf(session.step("em")));
        assert.equal(failure.subject, "lab");
        assert.match(await waitForNotice(page), expected);
      }
      assert.deepEqual(await carryOn(page), { ...healthy, threads: 1 });
    },
  ));

test("a pool that never starts gives way to one thread", () =>
  scenario(
    () =>
      addEventListener(
        "message",
        (event) => event.data.type === "follow" && event.stopImmediatePropagation(),
      ),
    async (page) => {
      assert.match(await waitForNotice(page), /Threads cannot be used: they did not start/);
      assert.deepEqual(await carryOn(page), { ...healthy, threads: 1 });
    },
  ));

test("refused shared memory gives way to one thread", () =>
  scenario(
    () => {
      WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
        construct() {
          throw new RangeError("could not allocate memory");
        },
      });
    },
    async (page) => {
      assert.match(await waitForNotice(page), /refused to reserve shared memory/);
      assert.deepEqual(await carryOn(page), { ...healthy, threads: 1 });
    },
  ));

test("running out of memory refuses the job and keeps the experiment before it", () =>
  scenario(
    () => {
      WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
        construct: (Memory, [limits]) => new Memory({ ...limits, maximum: 512 }),
      });
    },
    async (page) => {
      const failure = await page.evaluate((large) => failureOf(session.update(large)), LARGE);
      assert.equal(failure.subject, "memory");
      assert.match(failure.message, /smaller grid/);
      assert.match(await waitForNotice(page), /ran out of memory/);
      assert.deepEqual(await carryOn(page), healthy);
    },
  ));

test("an abort inside a long 3-D set-up or step is answered within a second", () =>
  scenario(nothing, async (page) => {
    const answers = await page.evaluate(
      async ({ large, endless }) => {
        const abort = async (call: (signal: AbortSignal) => Promise<unknown>) => {
          const signal = AbortSignal.timeout(100);
          let abortedAt = 0;
          signal.onabort = () => (abortedAt = performance.now());
          const { name } = await failureOf(call(signal));
          return { name, ms: performance.now() - abortedAt };
        };
        const update = await abort((signal) => session.update(large, { signal }));
        const other = await lab.open(endless);
        return [update, await abort((signal) => other.step("pc", 1000, { signal }))];
      },
      { large: LARGE, endless: CONVERGING },
    );
    for (const { name, ms } of answers) assert.ok(name === "TimeoutError" && ms < 1000, `${name}, ${ms} ms`);
    assert.deepEqual(await carryOn(page), healthy);
  }));

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { dataPath, needsData, setUp } from "./support/index.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL } from "./support/library.ts";

const { open } = await setUp({ files: EMPTY_PAGE_FILES });
const { page, errors } = await open(EMPTY_PAGE);

const TINY = {
  ...SMALL,
  grid: { shape: [16, 16], voxel_mm: [16, 16] },
  scanner: { views: 4, radial_bins: 16, radial_mm: 16 },
  phantom: { preset: "shepp-logan" },
};

test("a session steps, answers in order and projects with an exact transpose", async () => {
  const result = await page.evaluate(async (experiment) => {
    const lab = await startLab({ threads: 2 });
    const session = await lab.open(experiment);
    const [, history] = await Promise.all([session.step("em", 100), session.history("em")]);
    const image = await session.image("em");
    const sinogram = await session.project(image.data);
    const back = await session.backproject(sinogram.data);
    const dot = (a: Float32Array, b: Float32Array) => a.reduce((sum, value, i) => sum + value * b[i], 0);
    const adjoint = dot(sinogram.data, sinogram.data) / dot(back.data, image.data);
    const facts = { info: lab.info, shapes: [image.shape, sinogram.shape], rows: history.rows.length };
    const timing = await session.benchmark(2);
    lab.close();
    return { facts, adjoint, timing, iteration: session.summary.runs[0].iteration };
  }, SMALL);
  const shapes = [SMALL.grid.shape, [40, 48]];
  assert.deepEqual(result.facts, { info: { threads: 2, backend: "cpu" }, shapes, rows: 101 });
  assert.equal(result.iteration, 100);
  assert.ok(Math.abs(result.adjoint - 1) < 1e-5);
  assert.ok(result.timing.forwardMs > 0 && result.timing.backMs > 0);
  assert.deepEqual(errors, []);
});

test("bad input is refused by name and changes nothing", async () => {
  const { subjects, iteration, told } = await page.evaluate(async (experiment) => {
    const lab = await startLab({ threads: 1 });
    const session = await lab.open(experiment);
    await session.step("em", 2);
    const nan = { label: "em", algorithm: { name: "osem", subsets: NaN } };
    const refusals = await Promise.all(
      [
        session.update({ ...experiment, runs: [nan] }),
        session.update({ ...experiment, acquisition: { counts: -1 } }),
        session.step("em", -1),
        session.step("nobody"),
        session.project(new Float32Array(3)),
        session.project([1] as never),
        lab.open({ phantom: { activity: "absent.npy" } }),
        petlab.createLab({ threads: 0 }),
      ].map(failureOf),
    );
    const { iteration } = await session.step("em");
    await session.close();
    refusals.push(await failureOf(session.image("em")));
    lab.close();
    refusals.push(await failureOf(lab.plan(experiment)));
    return { subjects: refusals.map(({ name, subject }) => `${name} ${subject}`), iteration, told: notices };
  }, SMALL);
  const expected = [
    "runs[0].algorithm.subsets",
    "acquisition.counts",
    "iterations",
    "label",
    "image",
    "image",
  ];
  expected.push("absent.npy", "threads", "session", "lab");
  assert.deepEqual(
    subjects,
    expected.map((subject) => `PetlabError ${subject}`),
  );
  assert.equal(iteration, 3);
  assert.deepEqual(told, []);
});

test("sessions and labs are independent, and a long step lets others in", async () => {
  const { hashes, aborted, iteration, resumed } = await page.evaluate(async (experiment) => {
    const labs = await Promise.all([startLab({ threads: 2 }), startLab({ threads: 1 })]);
    const [endless, ...others] = await Promise.all([labs[0], ...labs].map((lab) => lab.open(experiment)));
    const stop = new AbortController();
    const running = failureOf(endless.step("em", 1e6, { signal: stop.signal }));
    await Promise.all(others.map((session) => session.step("em", 3)));
    const hashes = await Promise.all(others.map((session) => session.image("em").then(hashOf)));
    stop.abort();
    const aborted = (await running).name;
    const { iteration } = endless.summary.runs[0];
    const resumed = (await endless.step("em")).iteration;
    labs.forEach((lab) => lab.close());
    return { hashes, aborted, iteration, resumed };
  }, SMALL);
  assert.equal(hashes[0], hashes[1]);
  assert.equal(aborted, "AbortError");
  assert.ok(iteration > 0);
  assert.equal(resumed, iteration + 1);
});

test("a file is sent once, kept across updates and replaced by a new array", needsData, async () => {
  const bytes = readFileSync(dataPath("phantom/UWDRO1_slice40_activity.npy")).toString("base64");
  const { sent, sums } = await page.evaluate(async (base64) => {
    const file = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const sent: number[] = [];
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (message, transfer) {
      if (message.name === "openSession") sent.push(message.args[1].added.length);
      post.call(this, message, transfer as never);
    };
    const lab = await startLab({ threads: 1 });
    const experiment = { grid: { shape: [176, 176] }, scanner: { views: 4 }, phantom: { activity: "a.npy" } };
    const session = await lab.open(experiment, { files: { "a.npy": file } });
    const sum = async () => (await session.array("truth")).data.reduce((a, b) => a + b);
    const sums = [await sum()];
    await session.update({ ...experiment, acquisition: { seed: 2 } }, { files: { "a.npy": file } });
    await session.update({ ...experiment, acquisition: { seed: 3 } });
    sums.push(await sum());
    await session.update(experiment, { files: { "a.npy": file.slice().fill(0, file.length / 2) } });
    sums.push(await sum());
    lab.close();
    Worker.prototype.postMessage = post;
    return { sent, sums };
  }, bytes);
  assert.deepEqual(sent, [1, 0, 0, 1]);
  assert.equal(sums[1], sums[0]);
  assert.ok(sums[2] > 0 && sums[2] < sums[0]);
});

test("ten thousand iterations and two hundred restarts leave memory flat", async () => {
  const { sizes, historyBytes } = await page.evaluate(async (experiment) => {
    const lab = await startLab({ threads: 2 });
    const session = await lab.open(experiment);
    const restart = async (seed: number) => {
      await session.update({ ...experiment, acquisition: { seed } });
      await session.step("em");
      await (await lab.open(experiment)).close();
    };
    await restart(0);
    const sizes = [await lab.memoryBytes()];
    for (let seed = 1; seed <= 200; seed++) await restart(seed);
    sizes.push(await lab.memoryBytes());
    await session.step("em", 10_000);
    sizes.push(await lab.memoryBytes());
    const { columns } = await session.history("em");
    lab.close();
    return { sizes, historyBytes: 8 * columns.length * 10_000 };
  }, TINY);
  const [warm, restarted, iterated] = sizes;
  // A leaked image would add 0.4 MB over the restarts, and 10 MB over the iterations.
  assert.ok(restarted - warm < 2e5, `${warm} grew to ${restarted}`);
  // The history must grow, and its vector leaves its smaller selves behind.
  assert.ok(iterated - restarted < 4 * historyBytes, `${restarted} grew to ${iterated}`);
});

test("a study carries on after an abort, to the same report", async () => {
  const { stopped, reports } = await page.evaluate(async (small) => {
    const lab = await startLab({ threads: 2 });
    const experiment = { ...small, study: { realisations: 5 } };
    const [interrupted, whole] = await Promise.all([lab.study(experiment), lab.study(experiment)]);
    const stop = new AbortController();
    await failureOf(interrupted.run({ signal: stop.signal, onReport: () => stop.abort() }));
    const stopped = interrupted.report.fraction;
    const reports = [await interrupted.run(), await whole.run()];
    lab.close();
    return { stopped, reports };
  }, TINY);
  assert.ok(stopped < 1);
  assert.equal(reports[0].fraction, 1);
  assert.deepEqual(reports[0], reports[1]);
});

test("closing a study in mid-run harms nothing else", async () => {
  const result = await page.evaluate(async (experiment) => {
    const lab = await startLab({ threads: 1 });
    const session = await lab.open(experiment);
    await session.step("em");
    const study = await lab.study({ ...experiment, study: { realisations: 5 } });
    const { subject } = await failureOf(study.run({ onReport: () => void study.close() }));
    const { iteration } = await session.step("em");
    lab.close();
    return { subject, iteration, told: notices };
  }, TINY);
  assert.deepEqual(result, { subject: "session", iteration: 2, told: [] });
});

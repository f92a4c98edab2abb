/** Coding tasks: their format, their marks and hints, and a student's way through one. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import type { CodingTask } from "../../www/src/course/format/coding.ts";
import { readLesson } from "../../www/src/course/format/lesson.ts";
import { readProgress, writeProgress } from "../../www/src/course/format/progress.ts";
import { markProgram } from "../../www/src/course/marking/behaviour.ts";
import { passes } from "../../www/src/course/marking/review.ts";
import type * as Petlab from "../../www/src/lib/index.ts";
import { editorText, write } from "../browser/support/editor.ts";
import { DIST, setUp } from "../browser/support/index.ts";
import { button } from "../browser/support/lab-page.ts";
import { done, exercise, LESSONS, openFile, read, verdict } from "./support.ts";

const { open } = await setUp();
const { createLab }: typeof Petlab = await import(pathToFileURL(join(DIST, "petlab.js")).href);
const lab = await createLab({ threads: 1 });
after(() => lab.close());

const TASKS = LESSONS.flatMap(({ lesson }) => lesson.exercises.filter((one) => one.kind === "code"));
const task = (id: string) => TASKS.find((one) => one.id === id)!;
const markStep = (task: CodingTask, step: string, setup = task.start.setup) =>
  markProgram(lab, task, { setup, step });
const MLEM = "f = f / s * back(g / (forward(f) + n))";

test("every task passes with its solution, and fails as it starts and with each mistake, which gets its own hint", async () => {
  assert.equal(TASKS.length, 7);
  for (const task of TASKS) {
    const solved = await markProgram(lab, task, task.solution!);
    assert.ok(passes(solved), `${task.id}: ${JSON.stringify(solved)}`);
    const untouched = await markProgram(lab, task, task.start);
    assert.ok(!passes(untouched) && untouched.hint, task.id);
    for (const { hint, program } of task.mistakes) {
      const mark = await markProgram(lab, task, program).catch((error: Error) => ({ hint: error.message }));
      assert.equal(mark.hint, hint, task.id);
    }
  }
});

test("a program is judged by what it does, however it is written", async () => {
  const mlem = task("write-mlem");
  assert.ok(passes(await markStep(mlem, "y = n + forward(f)\nf += f / back(1) * back(g / y - 1)", "")));
  const wrong: [string, RegExp][] = [
    ["x = f / s * back(g / (forward(f) + n))", /never changes/],
    ["p = forward(f)\nr = g / p\nf *= back(r) / s", /background is missing/],
    [`${MLEM} * 2`, /right shape, but 2 times/],
    ["if k == 0: f = f + 9 * f / s * back(g / (forward(f) + n) - 1)", /negative/],
    ["if k == 0: y = forward(f) + n\nf = f / s * back(g / y)", /first iteration is right/],
    ["f = f / s * back(sqrt(g / (forward(f) + n)))", /first iteration already differs/],
  ];
  for (const [step, hint] of wrong) {
    const mark = await markStep(mlem, step);
    assert.ok(!passes(mark), step);
    assert.match(mark.hint!, hint);
  }
  const growing = await markStep(mlem, "f = 1.1 * f");
  assert.match(growing.findings[1].seen!, /rose at iteration/);
  await assert.rejects(
    markStep(mlem, "f = f * g"),
    /Step, line 1, column 7: This multiplies an image by a sinogram/,
  );
});

test("a number read off the student's own scan does not pass on the second", async () => {
  const mlem = task("write-mlem");
  const { experiment } = mlem.setup;
  const session = await lab.open(experiment);
  const [background] = (await session.array("background")).data;
  await session.close();
  const fitted = { setup: mlem.start.setup, step: MLEM.replace("+ n", `+ ${background}`) };
  assert.ok(passes(await markProgram(lab, { ...mlem, second: experiment }, fitted)));
  assert.ok(!passes(await markProgram(lab, mlem, fitted)));
});

test("the teaching page's coding task works, and a listing marked as code stays a listing", async () => {
  const source = [...read("docs/teaching.md").matchAll(/````markdown\n([^]*?)````/g)].find(([, text]) =>
    text.includes("```code"),
  )![1];
  const [example] = readLesson(source.replaceAll("    ", "\t").replaceAll("\n", "\r\n"))
    .exercises as CodingTask[];
  assert.ok(passes(await markProgram(lab, example, example.solution!)));
  assert.equal((await markProgram(lab, example, example.start)).hint, example.mistakes[0].hint);
  assert.deepEqual(readLesson("# Old\n\n```code\nx = 1\n```\n").exercises, []);
  assert.throws(() => readLesson(source.replace('"custom"', '"mlem"')), /whose algorithm is “custom”/);
  assert.throws(() => readLesson(source.replace("matches OSEM", "matches FBP")), /no “FBP” to match/);
});

test("a student's program is kept, and is run again in the teacher's review", async () => {
  const { page, errors, close } = await open("#/lessons/mlem/4");
  const card = exercise(page, "write-mlem");
  await write(card, "Step", "f = f / s * back(g / forward(f))");
  await button(card, "Check").click();
  await card.getByText("The background is missing").waitFor();
  await page.reload();
  await card.getByText("back(g / forward(f))").waitFor();
  await write(card, "Step", MLEM);
  await page.keyboard.press("Control+Enter");
  await done(page, "write-mlem");
  await write(card, "Step", "f = ");
  await button(card, "Return to my solution").click();
  assert.equal(await editorText(card, "Step"), MLEM);

  const progress = readProgress((await page.evaluate(() => localStorage.getItem("petlab.course")))!);
  const forged = { id: "write-sirt", code: { setup: "", step: "f = f  # <b>right</b>" } };
  progress.lessons.push({ id: "sinograms", answers: [forged] });
  await openFile(page, "answers.json", writeProgress(progress));
  assert.match(await verdict(page), /1 passed and 1 failed/);
  assert.match(await page.locator(".paper-code").last().innerText(), /<b>right<\/b>/);
  assert.deepEqual(errors, []);
  await close();
});

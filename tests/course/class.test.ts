/** Student numbers, and the marking of a whole class. */
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import axe from "axe-core";
import { strToU8, zipSync } from "fflate";
import type { Page } from "playwright-core";
import { type Answer, readProgress, writeProgress } from "../../www/src/course/format/progress.ts";
import { seedsOf } from "../../www/src/course/marking/seeds.ts";
import { seriousFindings } from "../browser/support/axe.ts";
import { drop, type } from "../browser/support/exchange.ts";
import { setUp } from "../browser/support/index.ts";
import { button, finished } from "../browser/support/lab-page.ts";
import { done, EXAMPLE, exercise, go, openFile, read, verdict } from "./support.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-class-"));
after(() => rmSync(folder, { recursive: true }));

function saved(name: string, contents: string | Uint8Array): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

async function downloaded(page: Page, name: string): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), "utf8");
}

const paper = (student: string, number: string | undefined, ...answers: Answer[]) =>
  writeProgress({ student, number, lessons: [{ id: "sinograms", answers }] });
const views = (count: number) => ({ id: "few-views", settings: { "scanner.views": count } });
const hann = { "runs.FBP.algorithm.filter": "hann", "runs.FBP.algorithm.cutoff": 0.85 };

const CLASS = {
  "a.json": paper(
    "Ada",
    "17",
    views(44),
    { id: "axis", choice: 1 },
    { id: "best-cut-off", text: "Higher, I think" },
  ),
  "b.json": paper("=Bo", undefined, views(12), { id: "axis", choice: 0 }),
  "c.json": paper("Cy", "1-7", views(44), { id: "window", settings: hann, seed: 0 }),
};

test("a zip of answers becomes a table of marks and a CSV, and what cannot be marked is listed", async () => {
  const { page, errors, close } = await open("#/manual");
  const files = {
    ...CLASS,
    "old.json": read("tests/fixtures/progress-v1.json"),
    "cut.json": CLASS["a.json"].slice(0, 120),
    "essay.txt": "An essay",
  };
  const entries = Object.entries(files).map(([name, text]) => [name, strToU8(text)]);
  await drop(page, saved("class.zip", zipSync(Object.fromEntries(entries), { level: 0 })));
  assert.match(await verdict(page), /6 tasks run again here: 5 passed and 1 failed/);
  assert.match(await page.locator("main .callout").innerText(), /cut\.json.*cut short.*essay\.txt/s);
  await page.evaluate(axe.source);
  assert.deepEqual(await seriousFindings(page, "main"), []);

  const [head, ...rows] = (await downloaded(page, "Export marks as CSV")).replace("\ufeff", "").split("\n");
  assert.match(head, /^name,number,file,tasks_passed,.*,remarks,sinograms\/axis,sinograms\/place,/);
  const rowOf = (file: string) => rows.find((row) => row.includes(`,${file},`))!;
  assert.match(rowOf("a.json"), /^Ada,17,a\.json,1,1,1,Same number as c\.json\.,1,,,1,,.*"Higher, I think"/);
  assert.match(rowOf("b.json"), /^"'=Bo",,b\.json,0,0,0,,0,,,0,/);
  assert.match(rowOf("c.json"), /^Cy,1-7,c\.json,2,.*another number’s scan: 1/);
  assert.match(rowOf("old.json"), /old\.json,2,.*file’s own copy/);

  await page.getByRole("link", { name: "Ada" }).click();
  await page.getByText("Higher, I think").waitFor();
  await page.goBack();
  await page.getByRole("heading", { name: "Marks of 4 students" }).waitFor();
  assert.deepEqual(errors, []);
  await close();
});

test("two files are a class, and so are two zips of files with one name", async () => {
  const { page, close } = await open("#/manual");
  await drop(page, saved("a.json", CLASS["a.json"]), saved("b.json", `\ufeff${CLASS["b.json"]}`));
  assert.match(await verdict(page), /1 passed and 1 failed/);
  await go(page, "lessons");
  const zips = Object.values(CLASS).map((text, index) =>
    saved(`${index}.zip`, zipSync({ "answers.json": strToU8(text) })),
  );
  await page.locator(".course-files input[type=file]").setInputFiles(zips);
  await page.getByRole("heading", { name: "Marks of 3 students" }).waitFor();
  await close();
});

test("a student number gives a scan of one's own, on which the task can be done and is marked", async () => {
  // So tight a check holds for only some seeds.
  const lesson = EXAMPLE.replace(
    "em.nrmse < 0.3",
    "em.nrmse < 0.3\ncheck: em.mean:sphere-22mm > em.mean:sphere-17mm\ncheck: em.mean:background > 1",
  );
  const { page, errors, close } = await open("#/lessons");
  const figures = new Set<string>();
  for (const number of ["", "s 1001", "s1002"]) {
    await go(page, "lessons");
    await button(page, "Start afresh").click();
    await button(page, "Delete them").click();
    await type(page, "Student number", number);
    await openFile(page, "smoothing.md", lesson);
    await finished(page);
    figures.add(await exercise(page, "quiet").locator(".readings").innerText());
    if (!number) continue;
    await type(page.locator(".lesson-desk"), "Filter in mm", "10");
    await done(page, "quiet");
  }
  assert.equal(figures.size, 3);
  await button(page, "Export").click();
  const file = await downloaded(page, "Export answers");
  assert.ok(seedsOf("S-1002").includes(readProgress(file).lessons[0].answers[0].seed!));
  await page.keyboard.press("Escape");
  await openFile(page, "answers.json", file);
  assert.match(await verdict(page), /1 passed and 0 failed/);
  assert.deepEqual(errors, []);
  await close();
});

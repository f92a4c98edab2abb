/** The course's lessons as the tests read them, and ways to use its pages. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import type { Task } from "../../www/src/course/format/blocks.ts";
import { type Lesson, readLesson } from "../../www/src/course/format/lesson.ts";
import { ROOT } from "../browser/support/index.ts";

export const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

export const LESSONS = readdirSync(join(ROOT, "www/lessons"))
  .sort()
  .map((name) => ({ id: name.slice(3, -3), lesson: readLesson(read(`www/lessons/${name}`)) }));

/** The lesson that the teaching page gives as its example. */
export const EXAMPLE = /````markdown\n([^]*?)````/.exec(read("docs/teaching.md"))![1];

export const tasksOf = (lesson: Lesson): Task[] => lesson.exercises.filter((one) => one.kind === "task");

export async function go(page: Page, path: string): Promise<void> {
  await page.evaluate((hash) => (location.hash = hash), `#/${path}`);
}

/** Through the Lessons page's own file picker. */
export async function openFile(page: Page, name: string, contents: string | Buffer): Promise<void> {
  await go(page, "lessons");
  await page.locator(".course-files input[type=file]").setInputFiles({
    name,
    mimeType: "application/octet-stream",
    buffer: Buffer.from(contents),
  });
}

/** The review's last word, once every task has been run again. */
export function verdict(page: Page): Promise<string> {
  return page.getByRole("status").filter({ hasText: "run again here" }).innerText({ timeout: 300_000 });
}

export const exercise = (page: Page, name: string): Locator => page.locator(`.exercise[data-name="${name}"]`);

export const done = (page: Page, name: string) =>
  page.locator(`[data-name="${name}"][data-done=true]`).waitFor();

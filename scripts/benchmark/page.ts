/** The page as a first visitor meets it: nothing cached, and the example that it opens with. */
import { openTab } from "../../tests/browser/support/browser.ts";
import type { BenchPage } from "./measure.ts";
import { duration, type Row } from "./report.ts";

const VISITS = 5;
const PLAY_MS = 3000;
/** The browser reports only tasks longer than this. */
const LONG_TASK_MS = 50;

async function visit({ browser, url }: BenchPage) {
  const { page, close } = await openTab(browser, url);
  const first = await page.evaluate(
    () =>
      new Promise<number>((resolve, reject) => {
        setTimeout(() => reject(new Error("No reconstruction appeared.")), 30_000);
        new PerformanceObserver((list) => {
          for (const mark of list.getEntriesByName("first-reconstruction")) resolve(mark.startTime);
        }).observe({ type: "mark", buffered: true });
      }),
  );
  const tasks = await page.evaluateHandle(() => {
    const tasks: number[] = [];
    new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration))).observe({
      type: "longtask",
    });
    return tasks;
  });
  await page.getByRole("button", { name: /^Reset/ }).click();
  await page.getByRole("button", { name: /^(Play|Replay)/ }).click();
  await page.waitForTimeout(PLAY_MS);
  const longest = Math.max(0, ...(await tasks.jsonValue()));
  await close();
  return { first, longest };
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function page(stage: BenchPage): Promise<Row[]> {
  const visits = [];
  while (visits.length < VISITS) visits.push(await visit(stage));
  const first = median(visits.map((visit) => visit.first));
  const longest = median(visits.map((visit) => visit.longest));
  return [
    { name: "First reconstruction", measured: duration(first), target: "≤ 1.5 s", met: first <= 1500 },
    {
      name: "Longest main-thread task during play",
      measured: longest ? duration(longest) : `none over ${LONG_TASK_MS} ms`,
      target: `≤ ${LONG_TASK_MS} ms`,
      met: longest <= LONG_TASK_MS,
    },
  ];
}

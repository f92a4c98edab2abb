/** Labs in Chromium tabs, and a fair way to time them against each other. */
import type { Browser, JSHandle } from "playwright-core";
import { openTab } from "../../tests/browser/support/browser.ts";
import { EMPTY_PAGE } from "../../tests/browser/support/library.ts";
import type { Experiment, Lab, Session } from "../../www/src/lib/index.ts";

export interface BenchPage {
  browser: Browser;
  /** Of the site. */
  url: string;
}

/** Does some work once, and answers with the ms that it took. */
export type Trial = () => Promise<number>;

/** A lab in a browser process of its own. It lasts until the section ends. */
export async function newLab({ browser, url }: BenchPage, threads: number): Promise<JSHandle<Lab>> {
  const { page } = await openTab(browser, url + EMPTY_PAGE);
  const lab = await page.evaluateHandle((threads) => startLab({ threads, backend: "cpu" }), threads);
  const started = await lab.evaluate((lab) => lab.info.threads);
  if (started !== threads) throw new Error(`The lab started ${started} threads instead of ${threads}.`);
  return lab;
}

export function open(lab: JSHandle<Lab>, experiment: Experiment): Promise<JSHandle<Session>> {
  return lab.evaluateHandle(
    (lab, json) => lab.open(JSON.parse(json) as Experiment),
    JSON.stringify(experiment),
  );
}

/** A forward and a back-projection of a dense image: the mean of `repeats`. */
export function projections(session: JSHandle<Session>, repeats = 1): Trial {
  return () =>
    session.evaluate(async (session, repeats) => {
      let total = 0;
      for (let done = 0; done < repeats; done++) {
        const { forwardMs, backMs } = await session.benchmark(1);
        total += forwardMs + backMs;
      }
      return total / repeats;
    }, repeats);
}

/** The same as the caller of petlab.js waits for them, with the copies to and from the worker. */
export function calls(session: JSHandle<Session>, repeats: number, label?: string): Trial {
  return () =>
    session.evaluate(
      async (session, { repeats, label }) => {
        const voxels = session.summary.plan.grid.shape.reduce((product, side) => product * side);
        const image = new Float32Array(voxels).fill(1);
        const start = performance.now();
        for (let done = 0; done < repeats; done++) {
          if (label) await session.back(label, (await session.forward(label, image)).data);
          else await session.backproject((await session.project(image)).data);
        }
        return (performance.now() - start) / repeats;
      },
      { repeats, label },
    );
}

/** The mean of a run's next `count` iterations, as the caller of petlab.js waits for them. */
export function iterations(session: JSHandle<Session>, label: string, count: number): Trial {
  return () =>
    session.evaluate(
      async (session, { label, count }) => {
        const before = await session.step(label, 0);
        const start = performance.now();
        const after = await session.step(label, count);
        if (after.iteration !== before.iteration + count) throw new Error(`${label} stopped early.`);
        return (performance.now() - start) / count;
      },
      { label, count },
    );
}

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];

/**
 * The typical time of each trial. They take turns, and each is judged by its share of its own round, so
 * that a busy spell of the machine cancels. For two trials, their ratio is the median of the rounds' ratios.
 */
export async function medianOf<Name extends string>(
  rounds: number,
  trials: Record<Name, Trial>,
): Promise<Record<Name, number>> {
  const names = Object.keys(trials) as Name[];
  const [rates, shares]: [number[], number[][]] = [[], names.map(() => [])];
  for (let round = 0; round < rounds; round++) {
    const times: number[] = [];
    for (const name of names) times.push(await trials[name]());
    const rate = times.reduce((product, time) => product * time) ** (1 / times.length);
    rates.push(rate);
    times.forEach((time, index) => shares[index].push(time / rate));
  }
  const typical = names.map((name, index) => [name, median(rates) * median(shares[index])]);
  return Object.fromEntries(typical) as Record<Name, number>;
}

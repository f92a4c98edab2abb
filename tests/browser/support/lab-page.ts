/** Reading and driving the Lab page as its user does. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Frame, Locator, Page } from "playwright-core";
import type { Experiment } from "../../../www/src/lib/index.ts";
import { decodeLink, encodeLink } from "../../../www/src/link.ts";
import { parseNumber } from "../../../www/src/ui/format.ts";

/** The width of `QUICK`'s grid. */
const EXTENT_MM = 400;

/** A thorax that is reconstructed in a moment. */
export const QUICK: Experiment = {
  grid: { shape: [50, 50], voxel_mm: [8, 8] },
  phantom: { preset: "thorax" },
  acquisition: { counts: 1e7 },
  runs: [{ iterations: 3, algorithm: { name: "osem", subsets: 5 } }],
};

/** A point of healthy lung in `QUICK`, as x and y in mm. */
export const IN_LUNG: [number, number] = [84, 44];

export const linkTo = (changes: Experiment = {}) => encodeLink({ ...QUICK, ...changes });
export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });
export const finished = (page: Page) => page.waitForSelector(".lab[data-state=finished]");

/** The experiment in the address, once that has caught up with an edit and `ready` holds of it. */
export async function addressed(
  page: { url(): string },
  ready: (experiment: Experiment) => unknown,
): Promise<Experiment> {
  for (let tries = 200; ; tries--) {
    const experiment = decodeLink(new URL(page.url()).hash);
    if (ready(experiment)) return experiment;
    if (tries === 0) throw new Error(`The address stayed at ${JSON.stringify(experiment)}`);
    await sleep(100);
  }
}

/** Where a point in mm lies on the screen, in an image of `QUICK`'s extent with this box. */
export function onScreen(
  box: { x: number; y: number; width: number } | null,
  [x, y]: number[],
): [number, number] {
  const along = (mm: number) => box!.width * (0.5 + mm / EXTENT_MM);
  return [box!.x + along(x), box!.y + along(y)];
}

/** The value that a panel's first image reads out under the mouse. */
export async function valueAt(page: Page, panel: string, point: number[]): Promise<number> {
  const stage = page.locator(`${panel} .stage`).first();
  await stage.scrollIntoViewIfNeeded();
  await page.mouse.move(...onScreen(await stage.boundingBox(), point));
  return parseNumber((await stage.locator(".readout b").textContent())!);
}

/** Resolves once a run's image shows something. */
export async function waitForReconstruction(page: Page | Frame): Promise<void> {
  await page.waitForFunction(() =>
    [...document.querySelectorAll<HTMLCanvasElement>(".run canvas")].some((canvas) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(data.buffer)).size > 16;
    }),
  );
}

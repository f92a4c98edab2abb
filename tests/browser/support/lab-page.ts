/** Reading and driving the Lab page as its user does. */
import type { Frame, Page } from "playwright-core";

/** Resolves once a run's image shows something. */
export async function waitForReconstruction(page: Page | Frame): Promise<void> {
  await page.waitForFunction(() =>
    [...document.querySelectorAll<HTMLCanvasElement>(".run canvas")].some((canvas) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(data.buffer)).size > 16;
    }),
  );
}

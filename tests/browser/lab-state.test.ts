/** What the Lab shows is what its experiment says, however it got there. */
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Locator, Page } from "playwright-core";
import type { Experiment } from "../../www/src/lib/index.ts";
import { decodeLink, encodeLink } from "../../www/src/link.ts";
import { setUp } from "./support/index.ts";

const { open, site } = await setUp();

const SMALL = {
  grid: { shape: [48, 48], voxel_mm: [8, 8] },
  phantom: { preset: "thorax" },
  acquisition: { counts: 1e6 },
  runs: [
    { iterations: 12, algorithm: { name: "sps" }, penalty: { name: "quadratic" } },
    { iterations: 4, algorithm: { name: "osem", subsets: 4 } },
  ],
} satisfies Experiment;

const reaches = (page: Page, state: string) => page.locator(`.lab[data-state="${state}"]`).waitFor();
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const shows = (page: Page, text: string | RegExp) => page.locator(".run").getByText(text).first().waitFor();
const pixels = (page: Page) =>
  page
    .locator(".lab canvas")
    .evaluateAll((all) => all.map((canvas) => (canvas as HTMLCanvasElement).toDataURL()));

async function type(page: Page, name: string, text: string) {
  const box = page.getByRole("textbox", { name, exact: true }).first();
  await box.fill(text);
  await box.press("Enter");
}

async function addressHolds(page: Page, check: (experiment: Experiment) => boolean) {
  await page.waitForURL(({ hash }) => hash.length > 10 && check(decodeLink(hash)));
}

/** Points at a place given in fractions of the image. */
async function pointAt(image: Locator, across: number, down: number) {
  const { width, height } = (await image.boundingBox())!;
  await image.locator("..").hover({ position: { x: across * width, y: down * height } });
}

test("rapid edits end in the very images that a reload computes", async () => {
  const { page, errors, close } = await open(encodeLink(SMALL));
  await shows(page, /Iteration/);
  await page.evaluate(async () => {
    const sliders = ["Counts", "Strength", "Background", "Subsets"].map((name) =>
      document.querySelector<HTMLInputElement>(`input[type=range][aria-label="${name}"]`)!,
    );
    for (let edit = 0; edit < 40; edit++) {
      sliders[edit % 4].stepUp();
      sliders[edit % 4].dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((resolve) => setTimeout(resolve, (edit * 7) % 30));
    }
  });
  await addressHolds(page, ({ runs }) => runs![1].algorithm.subsets === 14);
  await reaches(page, "finished");
  const edited = await pixels(page);
  await page.reload();
  await reaches(page, "finished");
  assert.deepEqual(await pixels(page), edited);
  assert.deepEqual(errors, []);
  await close();
});

test("steps, subsets and the timeline show the same iterations", async () => {
  const { page, errors, close } = await open(
    encodeLink({ ...SMALL, view: { paused: true, race: "iteration" } }),
  );
  await button(page, "Subset").click();
  await shows(page, "0 + 1/4");
  await button(page, "Reset").click();
  await shows(page, "0 of 4");
  for (let step = 0; step < 2; step++) await button(page, "Step").click();
  await shows(page, "2 of 4");
  const second = await pixels(page);
  await page
    .getByRole("status")
    .getByText(/OSEM: iteration 2, error/)
    .waitFor({ state: "attached" });
  await button(page, "Play").click();
  await reaches(page, "finished");
  assert.notDeepEqual(await pixels(page), second);
  await page.getByRole("slider", { name: "Timeline" }).fill("2");
  await shows(page, "2 of 12");
  assert.deepEqual(await pixels(page), second);

  // Only the run that an edit touches starts again.
  await type(page, "Subsets", "6");
  await shows(page, "0 of 4");
  await shows(page, "12 of 12");
  assert.deepEqual(errors, []);
  await close();
});

test("a point's sinusoid lies on its counts, and a bin's line passes through the point", async () => {
  const shapes = [{ kind: "ellipse" as const, centre_mm: [96, -48], size_mm: [12, 12] as [number, number] }];
  const scanner = { views: 60, first_view_deg: 20, radial_bins: 64, centre_bin: 29 };
  const { page, close } = await open(encodeLink({ ...SMALL, scanner, phantom: { preset: "blank", shapes } }));
  await reaches(page, "finished");
  const sinogram = page.getByRole("img", { name: /^Prompts/ });
  const peaks = await sinogram.evaluate((canvas: HTMLCanvasElement) =>
    Array.from({ length: canvas.height }, (_, view) => {
      const row = canvas
        .getContext("2d")!
        .getImageData(0, view, canvas.width, 1)
        .data.filter((_, i) => i % 4 === 0);
      return row.reduce((sum, grey, bin) => sum + grey * bin, 0) / row.reduce((sum, grey) => sum + grey, 0);
    }),
  );
  await pointAt(page.getByRole("img", { name: "True activity" }), 0.75, 0.375);
  const curve = (await page.locator(".sinusoid").getAttribute("points"))!.split(" ");
  assert.equal(curve.length, 60);
  curve.forEach((point, view) =>
    assert.ok(Math.abs(parseFloat(point) + 31.5 - peaks[view]) < 0.4, `view ${view}`),
  );

  await pointAt(sinogram, (Math.round(peaks[40]) + 0.5) / 64, 40.5 / 60);
  const missMm = await page.locator(".object .line-of-response").evaluate((line: SVGLineElement) => {
    const fromImage = line.getScreenCTM()!.inverse().multiply(line.ownerSVGElement!.getScreenCTM()!);
    return new DOMPoint(96, -48).matrixTransform(fromImage).x;
  });
  assert.ok(Math.abs(missMm) < 5, `${missMm} mm`);
  await close();
});

test("every algorithm runs when it is chosen, and shows its insides", async () => {
  const { page, errors, close } = await open(
    encodeLink({ ...SMALL, runs: [SMALL.runs[0]], view: { paused: true } }),
  );
  const select = page.getByRole("combobox", { name: "Algorithm" });
  await select.waitFor();
  const names = await select
    .locator("option")
    .evaluateAll((all) => all.map((option) => option.getAttribute("value")!));
  assert.equal(names.length, 20);
  for (const name of names.reverse()) {
    await select.selectOption(name);
    await shows(page, /Iteration 0 of/);
    await button(page, "Step").click();
    await shows(page, /Iteration 1 of/);
  }
  await select.selectOption("nusqs");
  await button(page, "Inside an iteration").click();
  await page.locator(".stage-list .katex").first().waitFor();
  await page.getByRole("img", { name: "Gradient" }).first().waitFor();
  assert.deepEqual([await page.getByRole("alert").count(), errors], [0, []]);
  await close();
});

test("a volume's sections follow a click, and a job that cannot fit is refused and undone", async () => {
  const runs = [{ iterations: 1, algorithm: { name: "osem" } }];
  const { page, errors, close } = await open(encodeLink({ scanner: { preset: "teaching-ring" }, runs }));
  await reaches(page, "finished");
  const before = await pixels(page);
  await page
    .getByRole("img", { name: "Reconstruction, OSEM, Coronal" })
    .locator("..")
    .click({ position: { x: 60, y: 15 } });
  const height = await page.getByRole("slider", { name: "Section at z" }).getAttribute("aria-valuetext");
  assert.ok(parseFloat(height!) > 40, `${height} is towards the head`);
  // The object's transaxial, coronal, sagittal and projected views.
  assert.deepEqual(
    (await pixels(page)).slice(0, 4).map((now, view) => now !== before[view]),
    [true, false, true, false],
  );

  await button(page, "Blur and sampling").click();
  await type(page, "Voxels across", "1700");
  await page
    .getByRole("alert")
    .getByText(/GiB|MiB/)
    .waitFor();
  await button(page, "Undo the change").click();
  await reaches(page, "finished");
  assert.deepEqual(errors, []);
  await close();
});

test("a huge link waits for consent, and can be cancelled", async () => {
  const runs = [{ iterations: 500, algorithm: { name: "mlem" } }];
  const { page, errors, close } = await open(encodeLink({ scanner: { preset: "discovery-ste" }, runs }));
  await reaches(page, "held");
  assert.equal(await page.locator(".lab canvas").count(), 0);
  await button(page, "Run it").click();
  await button(page, "Cancel").click();
  await button(page, "Cancel").waitFor({ state: "detached" });
  await page.getByRole("combobox", { name: "Scanner" }).selectOption("");
  await button(page, "Step").click();
  await shows(page, "1 of 500");
  assert.deepEqual(errors, []);
  await close();
});

test("a worker that dies leaves a message and a lab that works", async () => {
  const { page, close } = await open(encodeLink(SMALL));
  await reaches(page, "finished");
  const before = await pixels(page);
  const die = () =>
    void setTimeout(() => {
      throw new Error("A test ended this worker.");
    });
  // Only the leader is free to answer; the others never leave the pool.
  await Promise.any(page.workers().map((worker) => worker.evaluate(die)));
  await page.locator(".toasts .callout").first().waitFor();
  await button(page, "Replay").click();
  await reaches(page, "playing");
  await reaches(page, "finished");
  assert.deepEqual(await pixels(page), before);
  await close();
});

test("back returns to the experiment before, and a damaged link stays in the address", async () => {
  const { page, close } = await open(encodeLink(SMALL), { reducedMotion: "reduce" });
  await type(page, "Counts", "3 M");
  await addressHolds(page, ({ acquisition }) => acquisition?.counts === 3e6);
  await button(page, "Examples").click();
  await page.getByRole("button", { name: /^FBP, MLEM and OSEM/ }).click();
  await addressHolds(page, ({ phantom }) => phantom?.preset === "brain");
  await page.goBack();
  await shows(page, "12 of 12");
  assert.equal(await page.getByRole("textbox", { name: "Counts" }).inputValue(), "3 M");

  const damaged = site.url + encodeLink(SMALL).slice(0, -9);
  await page.goto(damaged);
  await page.reload();
  await page.getByRole("alert").getByText("damaged").waitFor();
  await shows(page, /Iteration/);
  assert.equal(page.url(), damaged);
  await close();
});

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Experiment } from "../../www/src/lib/index.ts";
import { setUp } from "./support/index.ts";
import { addressed, button, finished, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();

const SMALL: Experiment = {
  grid: { shape: [32, 32], voxel_mm: [12.5, 12.5] },
  scanner: { views: 32, tof: { bins: 5, bin_mm: 80, fwhm_ps: 500 } },
};
const penalty = { name: "quadratic" };
const PAIR: Experiment = {
  ...SMALL,
  runs: ["sps", "lbfgsb-pc"].map((name) => ({ iterations: 8, algorithm: { name }, penalty })),
};

const settled = (page: Page, selector = "") =>
  page.waitForSelector(`.inside[aria-busy=false] .inside-body${selector}`);

test("every stage of every method has its numbers, and no formula is clipped on a phone", async () => {
  const algorithms = [
    ...[
      "fbp",
      "mlem",
      "osem",
      "osl",
      "de-pierro",
      "bsrem",
      "sps",
      "os-sps",
      "sqs",
      "lbfgsb",
      "lbfgsb-pc",
      "svrg",
    ],
    ...["ls-tv", "poisson-tv", "mlaa", "misalignment"],
  ].map((name): { name: string; [setting: string]: unknown } => ({ name }));
  algorithms.push(
    { name: "nusqs", momentum: 0.5 },
    { name: "ist", momentum: 1 },
    { name: "admm-saa", tv_activity: 1 },
  );
  const penalised = ["osl", "de-pierro", "bsrem", "sps", "lbfgsb-pc"];
  const runs = algorithms.map((algorithm) => ({
    iterations: 2,
    algorithm,
    ...(penalised.includes(algorithm.name) && { penalty }),
  }));
  const link = linkTo({ ...SMALL, runs, view: { paused: true, inside: { iteration: 2 } } });
  const { page, errors, close } = await open(link, { viewport: { width: 390, height: 844 } });
  for (const { name } of algorithms) {
    await page.getByLabel("Run", { exact: true }).selectOption(name);
    await settled(page, `[data-method="${name}"]`);
    const stages = await page.locator(".stage-list li").count();
    assert.ok(stages >= 3, name);
    for (let stage = 0; stage < stages; stage++) {
      const seen = await page.evaluate(async (stage) => {
        document.querySelectorAll<HTMLElement>(".stage-list li")[stage].click();
        await new Promise((resolve) => setTimeout(resolve));
        const line = document.querySelector(".stage-list .current")!;
        const parts = [...line.querySelectorAll(".katex-html > *")];
        return {
          says: document.querySelector(".says")!.textContent,
          clipped: parts.some(
            (part) => part.getBoundingClientRect().right > line.getBoundingClientRect().right,
          ),
          broken: document.querySelectorAll(".katex-error").length,
          overflow: document.documentElement.scrollWidth > innerWidth,
        };
      }, stage);
      const { says, ...faults } = seen;
      assert.deepEqual(faults, { clipped: false, broken: 0, overflow: false }, `${name}, stage ${stage + 1}`);
      assert.match(says, /\d/);
      assert.doesNotMatch(says, /NaN|undefined|–/, name);
    }
  }
  assert.deepEqual(errors, []);
  await close();
});

test("Σ opens at the timeline's iteration, and its symbols, picks and TOF bin answer", async () => {
  const { page, errors, close } = await open(linkTo({ ...PAIR, view: { race: "iteration" } }));
  await finished(page);
  const timeline = page.getByRole("slider", { name: "Timeline" });
  await timeline.fill("5");
  await button(page, "Inside an iteration").first().click();
  await settled(page, "[data-iteration='5']");

  await page.locator(".stage-list .current [data-symbol=ratio]").first().hover();
  assert.match((await page.getByRole("tooltip").textContent())!, /Measured over expected/);
  assert.equal(await page.locator(".tile.lit").getAttribute("data-array"), "ratio");
  assert.equal(await page.locator("[data-array=ratio] .tile-bar span").nth(2).textContent(), "1");

  const caption = page.locator("[data-array=ratio] .corner.top");
  assert.equal(await caption.textContent(), "All TOF bins");
  await page.getByRole("slider", { name: "TOF bin" }).fill("1");
  await caption.getByText("TOF bin 2").waitFor();

  await page.getByRole("button", { name: "A parabola for each voxel" }).click();
  await settled(page, "[data-stage=voxel]");
  const before = await page.locator(".says").textContent();
  await page.locator("[data-array=d] .stage").click({ position: { x: 70, y: 110 } });
  await addressed(page, ({ view }) => (view?.inside as { voxel?: number[] })?.voxel);
  await settled(page);
  assert.notEqual(await page.locator(".says").textContent(), before);

  await page.getByRole("slider", { name: "Iteration" }).fill("2");
  await settled(page, "[data-iteration='2']");
  await page.keyboard.press("Escape");
  assert.equal(await timeline.inputValue(), "2");
  assert.deepEqual(errors, []);
  await close();
});

test("the landscape has each run's path, and it and a stage go into a figure", async () => {
  const { page, errors, close } = await open(linkTo({ ...PAIR, view: { landscape: {} } }));
  await finished(page);
  await page.locator(".run-path").nth(1).waitFor();
  await page.getByText(/Paths are projected onto the plane/).waitFor();
  await page.getByRole("switch", { name: "Preconditioned variables" }).check();
  await page.getByText(/^D × mean activity of A/).waitFor();
  await button(page, "Add to figure").click();
  await page.locator(".figure-main svg .run-path").nth(1).waitFor();

  await page.getByRole("link", { name: "Lab", exact: true }).click();
  await page.getByRole("radio", { name: "Inside an iteration" }).check();
  await page.getByRole("button", { name: "Step to the bottom" }).click();
  await settled(page, "[data-stage=step]");
  await button(page, "Add to figure").click();
  await page
    .locator(".figure-main svg")
    .getByText(/stays above the objective/)
    .waitFor();
  assert.deepEqual(errors, []);
  await close();
});

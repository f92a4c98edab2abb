/** Drawing by mouse, keyboard, touch and pen. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Shape } from "../../www/src/lib/index.ts";
import { drop } from "./support/exchange.ts";
import { launchFirefox } from "./support/firefox.ts";
import { PETLAB, setUp } from "./support/index.ts";
import {
  addressed,
  button,
  finished,
  IN_LUNG,
  linkTo,
  onScreen,
  QUICK,
  valueAt,
} from "./support/lab-page.ts";

const { open, site } = await setUp();
const SURFACE = "[aria-label='Drawing surface']";
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
const [X, Y] = IN_LUNG;
const AROUND_LUNG = [
  [X - 16, Y - 16],
  [X + 16, Y + 16],
];

async function toScreen(page: Page, points: number[][]) {
  await page.locator(SURFACE).scrollIntoViewIfNeeded();
  const box = await page.locator(SURFACE).boundingBox();
  return points.map((point) => onScreen(box, point));
}

/** Presses at the first point, and lifts at the last unless told to hold. */
async function drag(page: Page, points: number[][], { hold = false } = {}) {
  const [first, ...rest] = await toScreen(page, points);
  await page.mouse.move(...first);
  await page.mouse.down();
  for (const point of rest) await page.mouse.move(...point, { steps: 3 });
  if (!hold) await page.mouse.up();
}

async function shapes(page: Page, ready: (shapes: Shape[]) => unknown): Promise<Shape[]> {
  return (await addressed(page, ({ phantom }) => ready(phantom?.shapes ?? []))).phantom?.shapes ?? [];
}

/** Within two pixels. */
function near(actual: number[] | undefined, expected: number[]): boolean {
  return expected.every((value, i) => Math.abs(value - (actual?.[i] ?? NaN)) < 2.6);
}

test("a lesion drawn with the mouse is in the stepped result, and in its link", async () => {
  const { page, errors, close } = await open(linkTo({ view: { paused: true } }));
  async function stepThrough() {
    for (const iteration of [1, 2, 3]) {
      await button(page, "Step").click();
      await page.getByText(`Iteration ${iteration} of 3`).waitFor();
    }
    return valueAt(page, ".run", IN_LUNG);
  }
  const before = await stepThrough();
  assert.ok(before < 1, `the lung reads ${before}`);
  await button(page, "Ellipse").click();
  await drag(page, AROUND_LUNG);
  await page.getByText("Iteration 0 of 3").waitFor();
  const after = await stepThrough();
  assert.ok(Math.abs(after - 5) < 1, `a lesion of activity 5 reads ${after}`);

  await shapes(page, ([shape]) => near(shape?.centre_mm, IN_LUNG) && near(shape.size_mm, [32, 32]));
  await page.reload();
  assert.equal(await stepThrough(), after);
  assert.deepEqual(errors, []);
  await close();
});

test("the sinogram follows a stroke, which is one step to undo", async () => {
  const { page, errors, close } = await open(linkTo());
  const sinogram = () => document.querySelector<HTMLCanvasElement>(".scan canvas")!.toDataURL();
  await finished(page);
  const before = await page.evaluate(sinogram);
  await button(page, "Brush").click();
  await drag(
    page,
    [
      [-100, -60],
      [0, -20],
      [100, -60],
    ],
    { hold: true },
  );
  await page.waitForFunction(
    (old) => document.querySelector<HTMLCanvasElement>(".scan canvas")!.toDataURL() !== old,
    before,
  );
  await page.mouse.up();
  await page.keyboard.press("Control+z");
  await finished(page);
  assert.equal(await page.evaluate(sinogram), before);
  await button(page, "Redo").click();
  await button(page, "Eraser").click();
  await drag(page, [
    [4, -60],
    [4, 20],
  ]);
  await finished(page);
  assert.equal(await valueAt(page, ".object", [4, -20]), 0);
  assert.ok((await valueAt(page, ".object", [52, -44])) > 3);
  assert.deepEqual(errors, []);
  await close();
});

test("a shape is moved, resized, turned, kept out of the CT and deleted", async () => {
  const { page, errors, close } = await open(linkTo({ phantom: { preset: "blank" } }));
  await button(page, "Rectangle").click();
  await drag(page, [
    [-50, -30],
    [50, 30],
  ]);
  await drag(page, [
    [0, 0],
    [20, 40],
  ]);
  await shapes(page, ([shape]) => near(shape?.centre_mm, [20, 40]));
  await drag(page, [
    [77, 77],
    [117, 97],
  ]);
  await shapes(page, ([shape]) => near(shape.size_mm, [140, 80]) && near(shape.centre_mm, [40, 50]));
  await drag(page, [
    [40, -21],
    [140, 50],
  ]);
  await shapes(page, ([shape]) => near([shape.angle_deg!], [90]));

  await page.getByLabel("Paint the anatomy").uncheck();
  await finished(page);
  assert.equal(await valueAt(page, ".object", [44, 108]), 1);
  await page.getByRole("radio", { name: "CT", exact: true }).check();
  await page.locator(".object .colour-bar", { hasText: "HU" }).waitFor();
  assert.equal(await valueAt(page, ".object", [44, 108]), -1000);
  await button(page, "Delete the shape").click();
  await shapes(page, (all) => all.length === 0);
  assert.deepEqual(errors, []);
  await close();
});

test("a drawn region is measured, and dragging the CT shifts it", async () => {
  const { page, errors, close } = await open(linkTo());
  await button(page, "Region to measure").click();
  await drag(page, AROUND_LUNG);
  await page.getByRole("button", { name: "region 1", pressed: true }).waitFor();
  await finished(page);
  const column = (await page.locator(".measure th button").allTextContents()).indexOf("region 1");
  const mean = Number(await page.locator(".measure td").nth(column).textContent());
  assert.ok(Math.abs(mean - 0.35) < 0.2, `lung of activity 0.35 has the mean ${mean}`);
  await button(page, "Drag the CT").click();
  await drag(page, [
    [0, 0],
    [20, -10],
  ]);
  await addressed(page, ({ phantom }) => near(phantom?.mismatch?.shift_mm, [20, -10]));
  assert.deepEqual(errors, []);
  await close();
});

test("a lesion drawn over given data is inserted into them", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "petlab-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const data = { prompts: "prompts.npy", factors: "factors.npy" };
  writeFileSync(join(folder, "scan.json"), JSON.stringify(QUICK));
  writeFileSync(join(folder, "given.json"), JSON.stringify({ grid: QUICK.grid, runs: QUICK.runs, data }));
  execFileSync(PETLAB, ["run", join(folder, "scan.json"), "--out", folder]);

  const { page, errors, close } = await open(linkTo());
  await finished(page);
  await drop(page, ...["given.json", data.prompts, data.factors].map((name) => join(folder, name)));
  await addressed(page, (experiment) => experiment.data);
  await finished(page);
  const before = await valueAt(page, ".run", IN_LUNG);
  await button(page, "Ellipse").click();
  await drag(page, AROUND_LUNG);
  await page.getByRole("textbox", { name: "Activity", exact: true }).fill("4");
  await page.keyboard.press("Enter");
  await addressed(page, (experiment) => experiment.data?.insert?.[0].activity === 4);
  await finished(page);
  const added = (await valueAt(page, ".run", IN_LUNG)) - before;
  assert.ok(Math.abs(added - 4) < 1, `an activity of 4 added ${added}`);
  assert.deepEqual(errors, []);
  await close();
});

test("the keyboard alone draws, changes and removes shapes, and says what it did", async () => {
  const { page, errors, close } = await open(linkTo());
  async function press(keys: string) {
    for (const key of keys.split(" "))
      await page.keyboard.press(key.replace(/(Left|Right|Up|Down)$/, "Arrow$1"));
  }
  await finished(page);
  await button(page, "Reset").press("Enter");
  await page.locator(".object .volume").focus();
  await press("Tab e Enter Right Right Right Right Down Down Enter Right Shift+Up + ]");
  const [ellipse] = await shapes(page, ([shape]) => shape?.angle_deg);
  assert.deepEqual([ellipse.centre_mm, ellipse.size_mm, ellipse.angle_deg], [[15, 4], [22, 11], 15]);
  await press("p Enter Right Right Enter Down Down Enter Enter b Enter Left Left Enter");
  await shapes(page, (all) => all.map(({ kind }) => kind).join() === "ellipse,polygon,stroke");
  await page.locator(".lab[data-state=paused]").waitFor();
  await press("n");
  await page
    .locator("[aria-live], [role=status]", { hasText: "drawn lesion 1, 22 by 11 mm" })
    .waitFor({ state: "attached" });
  await press("Delete");
  await shapes(page, (all) => all.map(({ kind }) => kind).join() === "polygon,stroke");
  assert.deepEqual(errors, []);
  await close();
});

test("a finger and a pen draw on a phone, and nothing is wider than its screen", async () => {
  const { page, errors, close } = await open(linkTo(), PHONE);
  const input = await page.context().newCDPSession(page);
  await button(page, "Brush").tap();
  const path = await toScreen(page, [
    [0, 80],
    [0, 40],
    [0, 0],
    [0, -80],
  ]);
  const scrolled = await page.evaluate(() => scrollY);
  for (const [index, [x, y]] of path.entries()) {
    await input.send("Input.dispatchTouchEvent", {
      type: index ? "touchMove" : "touchStart",
      touchPoints: [{ x, y }],
    });
  }
  await input.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await shapes(page, ([stroke]) => near(stroke?.points_mm?.at(-1), [0, -80]));
  assert.equal(await page.evaluate(() => scrollY), scrolled);

  await button(page, "Ellipse").tap();
  const [from, to] = await toScreen(page, AROUND_LUNG);
  for (const [type, [x, y]] of [
    ["mousePressed", from],
    ["mouseMoved", to],
    ["mouseReleased", to],
  ] as const) {
    await input.send("Input.dispatchMouseEvent", {
      type,
      x,
      y,
      button: "left",
      pointerType: "pen",
      clickCount: 1,
    });
  }
  await shapes(page, (all) => near(all[1]?.centre_mm, IN_LUNG));
  await finished(page);
  await page.locator(".run .stage").scrollIntoViewIfNeeded();
  await page.touchscreen.tap(...onScreen(await page.locator(".run .stage").boundingBox(), IN_LUNG));
  // The last image is painted a moment after its run has finished.
  await page.waitForFunction(() => Number(document.querySelector(".run .readout b")?.textContent) > 4);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  assert.deepEqual(errors, []);
  await close();
});

test("a pinch zooms the images about the fingers, and not the page", async () => {
  const { page, errors, close } = await open(linkTo(), PHONE);
  const [input, stage] = [await page.context().newCDPSession(page), page.locator(".run .stage")];
  await finished(page);
  await stage.scrollIntoViewIfNeeded();
  const [x, y] = onScreen(await stage.boundingBox(), [0, 0]);
  for (const [index, half] of [20, 35, 50, 65, 80].entries()) {
    const touchPoints = [-half, half].map((shift, id) => ({ x: x + shift, y, id }));
    await input.send("Input.dispatchTouchEvent", { type: index ? "touchMove" : "touchStart", touchPoints });
  }
  await input.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  const view = (await page.locator(".object .overlay").getAttribute("viewBox"))!.split(" ").map(Number);
  assert.ok(near(view, [-50, -50, 100, 100]), `the view is ${view}`);
  assert.equal(await page.evaluate(() => visualViewport!.scale), 1);
  assert.deepEqual(errors, []);
  await close();
});

test("Firefox draws, reconstructs and shows the figures that Chromium gets from its link", async (context) => {
  const firefox = await launchFirefox();
  context.after(() => firefox.close());
  const [page, errors] = [await firefox.newPage(), [] as unknown[]];
  page.on("pageerror", (error) => errors.push(error));
  page.setDefaultTimeout(60_000);
  await page.goto(site.url + linkTo({ view: { measure: "table" } }));
  await page.waitForSelector(".lab[data-state=finished]");
  await page.click("[aria-label=Ellipse]");
  const box = await (await page.$(SURFACE))!.boundingBox();
  await page.mouse.move(...onScreen(box, AROUND_LUNG[0]));
  await page.mouse.down();
  await page.mouse.move(...onScreen(box, AROUND_LUNG[1]), { steps: 3 });
  await page.mouse.up();
  await addressed(page, ({ phantom }) => near(phantom?.shapes?.[0].size_mm, [32, 32]));
  await page.waitForSelector(".lab[data-state=finished]");
  const figures = await page.$eval(".measure tbody", (table) => table.textContent);

  const chromium = await open(new URL(page.url()).hash);
  await finished(chromium.page);
  assert.equal(figures, await chromium.page.locator(".measure tbody").textContent());
  assert.ok((await valueAt(chromium.page, ".run", IN_LUNG)) > 4);
  assert.deepEqual(errors, []);
  await chromium.close();
});

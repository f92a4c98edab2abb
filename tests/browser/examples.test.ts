/** The joint methods, opened from the Examples dialog. */
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Locator, Page } from "playwright-core";
import { setUp } from "./support/index.ts";
import { button, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();

async function choose(page: Page, title: string, run: string): Promise<Locator> {
  await button(page, "Examples").click();
  await page.getByRole("dialog").getByRole("button", { name: title }).click();
  return page.getByRole("article", { name: `Run ${run}`, exact: true });
}

/** Plays to an iteration, and reads a card's figure there or soon after, and at the start of the timeline. */
async function firstAndLater(page: Page, card: Locator, iteration: RegExp, read: () => Promise<number>) {
  await card.getByText(iteration).waitFor({ timeout: 180_000 });
  await page.getByRole("slider", { name: "Timeline" }).press("ArrowLeft");
  const later = await read();
  await page.getByRole("slider", { name: "Timeline" }).press("Home");
  await card.getByText(/Iteration 0 of/).waitFor();
  return [await read(), later];
}

test("ADMM-TVSAA finds activity and attenuation from its example", async () => {
  const { page, errors, close } = await open(linkTo());
  const card = await choose(page, "Activity and attenuation from TOF", "ADMM-TVSAA");
  const error = async () => Number(/error ([\d.]+)%/.exec((await card.textContent())!)![1]);
  const [first, later] = await firstAndLater(page, card, /Iteration ([3-9]\d|\d{3}) of/, error);
  assert.ok(later < first / 3, `the error went from ${first}% to ${later}%`);
  assert.equal(await card.locator("canvas").count(), 2);
  assert.equal(await card.getByText("× bound").count(), 2);
  assert.deepEqual(errors, []);
  await close();
});

test("misalignment estimation brings the lungs into step from its example", async () => {
  const { page, errors, close } = await open(linkTo());
  const card = await choose(page, "A CT out of breath", "corrected");
  const inLungs = async () => parseFloat((await card.locator("dt:has-text('lung') + dd").textContent())!);
  const [first, later] = await firstAndLater(page, card, /Iteration ([4-9]|\d\d) of/, inLungs);
  assert.ok(later < 0.7 * first, `the RMSE in the lungs went from ${first} to ${later}`);
  await page.getByLabel("Image on view").selectOption("deformation");
  await card.locator(".mesh").waitFor();
  assert.deepEqual(errors, []);
  await close();
});

/** What a link can do to the page that opens it. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, setUp } from "./support/index.ts";
import { button, finished, linkTo, waitForReconstruction } from "./support/lab-page.ts";

const { open } = await setUp();

test("a version 1 link is reconstructed", async () => {
  const { page, errors, close } = await open(
    readFileSync(join(ROOT, "tests/fixtures/link-v1.txt"), "utf8").trim(),
  );
  const { runs } = JSON.parse(readFileSync(join(ROOT, "tests/fixtures/experiment-v1.json"), "utf8"));
  await waitForReconstruction(page);
  assert.equal(await page.getByRole("article").count(), runs.length);
  assert.equal(await page.getByRole("alert").filter({ hasText: /\w/ }).count(), 0);
  assert.deepEqual(errors, []);
  await close();
});

test("a shared link hides and locks what its author chose, and waits for Play", async () => {
  const { page, errors, close } = await open(linkTo(), {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await finished(page);
  await button(page, "Share").click();
  await page.getByLabel("Wait for Play").check();
  await button(page, "Hide or lock controls").click();
  await page.getByRole("radiogroup", { name: "Drawing" }).getByLabel("Hidden").check();
  await page.getByRole("radiogroup", { name: "Counts and noise" }).getByLabel("Locked").check();
  await button(page, "Copy").click();
  await button(page, "Copied").waitFor();
  await page.keyboard.press("Escape");
  assert.ok(await button(page, "Brush").isVisible(), "the author's own lab stays free");

  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.goto("about:blank");
  await page.goto(link);
  await page.locator(".lab[data-state=paused]").waitFor();
  assert.equal(await button(page, "Brush").count(), 0);
  assert.ok(await page.getByRole("textbox", { name: "Counts" }).isDisabled());
  assert.ok(await page.getByLabel("Time of flight").isEnabled());
  await button(page, "Play").click();
  await finished(page);
  assert.deepEqual(errors, []);
  await close();
});

test("markup in a link's titles, labels and names stays text", async () => {
  const markup = "<img src=x onerror=alert(1)><u>=1+1";
  const link = linkTo({
    title: markup,
    description: markup,
    regions: [{ kind: "ellipse", name: markup, size_mm: [60, 60] }],
    runs: [{ label: markup, iterations: 1, algorithm: { name: "mlem" } }],
    view: { measure: "table", metric: `mean:${markup}` },
  });
  const { page, errors, close } = await open(link);
  await finished(page);
  await page.getByLabel("Select a shape").selectOption({ label: markup });
  for (const place of [".about", ".run h3", ".measure thead", ".measure tbody", ".inspector"]) {
    assert.ok((await page.locator(place).textContent())!.includes(markup), place);
  }
  await page.getByRole("radio", { name: "Curves" }).check();
  await button(page, "Inside an iteration").click();
  await page.getByRole("heading", { name: `Inside an iteration of ${markup}` }).waitFor();
  await page.locator(".inside .says").waitFor();
  assert.equal(await page.locator("u, img[src=x]").count(), 0);
  assert.deepEqual(errors, []);
  await close();
});

test("the back-end dialog changes the threads, and keeps the result", async () => {
  const { page, errors, close } = await open(linkTo({ view: { measure: "table" } }));
  await finished(page);
  const figures = await page.locator(".measure tbody").textContent();
  await page.getByRole("button", { name: /thread/ }).click();
  await page.getByLabel("Threads", { exact: true }).selectOption("1");
  await page.getByText("In use: CPU, 1 thread.").waitFor();
  await finished(page);
  assert.equal(await page.locator(".measure tbody").textContent(), figures);
  await button(page, "Run the benchmark").click();
  await page.getByRole("row", { name: /^CPU, 1 thread( [\d.]+ ms){3}$/ }).waitFor();
  await page.getByRole("row", { name: /^WebGPU \w/ }).waitFor();
  assert.deepEqual(errors, []);
  await close();
});

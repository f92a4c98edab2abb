/** The editor of users' programs, under the site's content security policy. */
import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { seriousFindings } from "./support/axe.ts";
import { editor, editorText, write } from "./support/editor.ts";
import { setUp } from "./support/index.ts";
import { addressed, button, finished, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();

const custom = (step: string, iterations = 3) =>
  linkTo({ runs: [{ iterations, algorithm: { name: "custom", step } }] });

test("a built-in method becomes a program, which is edited, stepped and kept in the link", async () => {
  const { page, errors, close } = await open(linkTo());
  const scripts: string[] = [];
  page.on("request", (request) => scripts.push(request.url()));
  await finished(page);
  await button(page, "Run settings").click();
  const before = scripts.length;
  await button(page, "Edit this algorithm").click();
  const dialog = page.getByRole("dialog", { name: "My OSEM" });
  await dialog.getByText("Iteration 3,").waitFor();
  assert.ok(scripts.length > before, "the editor is loaded on use");
  assert.deepEqual(await dialog.locator("figcaption code").allInnerTexts(), [
    "f",
    "f_least",
    "s",
    "ratio",
    "correction",
  ]);
  const { runs } = await addressed(page, ({ runs }) => runs?.length === 2);
  assert.equal(runs![1].algorithm.subsets, 5);
  const colours = await editor(dialog, "Step")
    .locator("span")
    .evaluateAll((spans) => spans.map((span) => getComputedStyle(span).color));
  assert.ok(new Set(colours).size >= 3, "the policy lets the highlighting through");

  await write(dialog, "Step", "x = 1\nf = f * g");
  await dialog.getByRole("alert").getByText("Line 2, column 7.").waitFor();
  assert.equal(await dialog.locator(".cm-lintRange-error").innerText(), "*");
  await button(dialog, "Close").click();
  await button(page, "Edit the program").click();
  assert.equal(await editorText(dialog, "Step"), "x = 1\nf = f * g", "an unsound draft is not lost");

  await write(dialog, "Step", "for i in range(2):");
  await page.keyboard.press("Enter");
  await page.keyboard.type("y = forw");
  await dialog.getByRole("option", { name: "forward" }).waitFor();
  await page.waitForTimeout(150);
  await page.keyboard.press("Tab");
  await page.keyboard.type("f");
  assert.equal(await editorText(dialog, "Step"), "for i in range(2):\n    y = forward(f)");
  await dialog.locator(".code-help", { hasText: "The image, and the run's result" }).waitFor();
  await addressed(page, ({ runs }) => String(runs![1].algorithm.step).endsWith("forward(f)"));

  await button(dialog, "Reset").click();
  await dialog.getByText("Iteration 0, subset 1").waitFor();
  await button(dialog, "Next line").click();
  await dialog.locator(".cm-due", { hasText: "y = forward" }).waitFor();
  assert.equal(await dialog.locator("figcaption code", { hasText: "y" }).count(), 0);
  await button(dialog, "Next line").click();
  await dialog.locator("figcaption", { hasText: "y sinogram" }).waitFor();

  await editor(dialog, "Step").press("Tab");
  assert.equal(await dialog.locator(".code-box:focus-within").count(), 0, "Tab leaves the editor");
  await page.evaluate(axe.source);
  assert.deepEqual(await seriousFindings(page, "dialog:modal"), []);
  assert.deepEqual(errors, []);
  await close();
});

test("on a phone, a run's NaN is shown in its place, and a long step is cancelled", async () => {
  const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
  const { page, errors, close } = await open(custom("f = f + sqrt(1 - k)"), phone);
  await page.getByText("sqrt(-1) gave NaN, in iteration 3").waitFor();
  await button(page, "Edit the program").tap();
  const dialog = page.getByRole("dialog");
  assert.equal(await dialog.locator(".cm-lintRange-error").innerText(), "sqrt");
  await write(dialog, "Step", "x = 2");
  await button(dialog, "Type *").tap();
  assert.equal(await editorText(dialog, "Step"), "x = 2*");
  await dialog.getByRole("alert").getByText("The line ends too soon").waitFor();
  await button(dialog, "Names and keys").tap();
  assert.ok(
    await dialog.locator(".code-names").isVisible(),
    "a tap that takes the focus from the editor is not lost",
  );
  assert.ok(await dialog.locator(".dialog-body").evaluate((body) => body.scrollWidth <= body.clientWidth));

  await write(dialog, "Step", `for i in range(10000):\n${"  x = back(forward(f))\n".repeat(50)}`);
  await button(dialog, "Cancel").tap();
  await write(dialog, "Step", "mended = 7");
  await button(dialog, "Next line").tap();
  await dialog.locator(".variables-numbers", { hasText: "mended = 7" }).waitFor();
  assert.deepEqual(errors, []);
  await close();
});

test("a link whose program is long waits for consent", async () => {
  const { page, close } = await open(custom("for i in range(10000): x = back(forward(f))", 100));
  await page.waitForSelector(".lab[data-state=held]");
  await close();
});

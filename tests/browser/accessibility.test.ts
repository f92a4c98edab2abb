import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { seriousFindings } from "./support/axe.ts";
import { setUp } from "./support/index.ts";
import { button, finished, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();

/** Has most kinds of control on view at once. */
const BUSY = linkTo({
  description: "Two runs.",
  scanner: { tof: { bins: 7, bin_mm: 60, fwhm_ps: 500 } },
  phantom: { preset: "thorax", shapes: [{ kind: "ellipse", size_mm: [40, 30], tissue: "lesion" }] },
  runs: [
    { iterations: 2, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "rdp" } },
    { iterations: 2, algorithm: { name: "admm-saa", tv_activity: 1 } },
  ],
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds nothing serious in the ${colorScheme} lab and its dialogs`, async () => {
    const { page, errors, close } = await open(BUSY, { colorScheme, reducedMotion: "reduce" });
    await finished(page);
    await page.evaluate(axe.source);
    const findings = await seriousFindings(page, "html");

    await page.getByLabel("Select a shape").selectOption("0");
    const folded = page.locator(".fold-head[aria-expanded=false]");
    while (await folded.count()) await folded.first().click();
    await page.getByRole("radio", { name: "Table" }).check();
    await page.getByLabel("Figures", { exact: true }).selectOption("mean");
    findings.push(...(await seriousFindings(page, "html")));

    for (const name of [/^Run settings/, /^Examples/, /^Share/, /thread/]) {
      await page.getByRole("button", { name }).first().click();
      await page.getByRole("dialog").waitFor();
      findings.push(...(await seriousFindings(page, "dialog, [role=dialog]")));
      await page.keyboard.press("Escape");
      await page.getByRole("dialog").waitFor({ state: "hidden" });
    }
    await page.getByRole("button", { name: "Inside an iteration" }).first().click();
    await page.getByRole("button", { name: "This stage’s symbols" }).click();
    await page.waitForSelector(".inside[aria-busy=false]");
    findings.push(...(await seriousFindings(page, ".inside")));
    await page.getByRole("radio", { name: "Landscape" }).check();
    await page.waitForSelector(".inside[aria-busy=false] .run-path");
    findings.push(...(await seriousFindings(page, ".inside")));
    assert.deepEqual(findings, []);
    assert.deepEqual(errors, []);
    await close();
  });
}

test("with reduced motion, a playing run holds its image until it ends", async () => {
  const runs = [{ iterations: 40, algorithm: { name: "mlem" } }];
  async function iterationsShown(reducedMotion: "reduce" | "no-preference") {
    const { page, close } = await open(linkTo({ runs, view: { paused: true } }), { reducedMotion });
    await page.locator(".run", { hasText: "Iteration 0 of 40" }).waitFor();
    const shown = await page.locator(".run").evaluateHandle((card) => {
      const shown = new Set<string>();
      const note = () => shown.add(/Iteration \d+/.exec(card.textContent)![0]);
      new MutationObserver(note).observe(card, { subtree: true, characterData: true, childList: true });
      return shown;
    });
    await button(page, "Play").click();
    await page.locator(".run", { hasText: "Iteration 40 of 40" }).waitFor();
    return shown.evaluate((shown) => shown.size).finally(close);
  }
  const [calm, lively] = [await iterationsShown("reduce"), await iterationsShown("no-preference")];
  assert.ok(2 * calm < lively, `${calm} images against ${lively}`);
});

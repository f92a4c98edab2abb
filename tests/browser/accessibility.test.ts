import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { seriousFindings } from "./support/axe.ts";
import { setUp } from "./support/index.ts";
import { finished, linkTo } from "./support/lab-page.ts";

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

    for (const name of [/^Run settings/, /^Inside a step/, /^Examples/, /^Share/, /thread/]) {
      await page.getByRole("button", { name }).first().click();
      await page.getByRole("dialog").waitFor();
      findings.push(...(await seriousFindings(page, "dialog, [role=dialog]")));
      await page.keyboard.press("Escape");
      await page.getByRole("dialog").waitFor({ state: "hidden" });
    }
    assert.deepEqual(findings, []);
    assert.deepEqual(errors, []);
    await close();
  });
}

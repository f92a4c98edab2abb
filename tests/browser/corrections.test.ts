/** STIR's corrections, opened through the import form. */
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { drop, exportedArray, openInLab } from "./support/exchange.ts";
import { setUp } from "./support/index.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-corrections-"));
after(() => rmSync(folder, { recursive: true }));

/** Every view is alike. */
function sinogram(name: string, value: (bin: number) => number): string {
  const view = Array.from({ length: 21 }, (_, bin) => value(bin)).join(",");
  writeFileSync(join(folder, name), `${view}\n`.repeat(16));
  return join(folder, name);
}

test("a normalisation and an additive term take their roles, and what is left is said", async () => {
  const { page, errors, close } = await open("#/studies");
  const prompts = sinogram("prompts.csv", (bin) => 2 + Math.max(0, 50 - (bin - 10) ** 2));
  await drop(
    page,
    prompts,
    sinogram("normfactors.csv", () => 4),
    sinogram("additive.csv", () => 8),
  );
  const roleOf = (name: string) =>
    page.getByRole("region", { name }).getByRole("combobox", { name: "Use as" }).locator("option:checked");
  assert.equal(await roleOf("normfactors.csv").textContent(), "Normalisation (STIR)");
  assert.equal(await roleOf("additive.csv").textContent(), "Additive term (STIR)");
  await openInLab(page);
  await page.getByText("Not corrected for attenuation, unless").first().waitFor();
  assert.deepEqual(new Set(await exportedArray(page, "Factors")), new Set([0.25]));
  assert.deepEqual(new Set(await exportedArray(page, "Background")), new Set([2]));
  assert.deepEqual(errors, []);
  await close();
});

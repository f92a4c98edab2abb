/** Cancelling a study, and sweeps of the Lab's experiment. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { encodeLink } from "../../www/src/link.ts";
import { type } from "./support/exchange.ts";
import { computed, saveFigure, verdictOn } from "./support/figures.ts";
import { PETLAB, ROOT, setUp } from "./support/index.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-studies-"));
after(() => rmSync(folder, { recursive: true }));

const EXAMPLES = join(ROOT, "examples/studies");

test("a study can be cancelled, and gives the command line's numbers", async () => {
  const { page, errors, close } = await open("#/studies/tv/counts/full");
  await page.getByRole("button", { name: /^(Compute|Cancel)$/ }).waitFor();
  await page.getByRole("radio", { name: /Quick/ }).check();
  await page.getByRole("radio", { name: /Full/ }).check();
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.getByRole("button", { name: "Carry on" }).waitFor();
  assert.ok(await page.getByRole("button", { name: "SVG" }).isDisabled());

  await page.getByRole("link", { name: "Against IST and EM" }).click();
  await computed(page);
  const csv = readFileSync(await saveFigure(page, "CSV", folder), "utf8");
  const [, error] = /^c,IST,Error \(NRMSE\),Iteration,20,,([^,]+),/m.exec(csv)!;
  execFileSync(PETLAB, ["run", join(EXAMPLES, "tv-convergence.quick.json"), "--out", folder]);
  assert.ok(readFileSync(join(folder, "study.csv"), "utf8").includes(`,${error},`));
  assert.deepEqual(errors, []);
  await close();
});

test("a sweep of the Lab's experiment gives bias and deviation, in a figure that reproduces itself", async () => {
  const runs = [
    { label: "pc", iterations: 8, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic" } },
  ];
  const { page, errors, close } = await open(
    encodeLink({ grid: { shape: [32, 32] }, runs }).replace("lab", "figure"),
  );
  await computed(page);
  await page.getByRole("link", { name: "Studies", exact: true }).click();
  await page.getByRole("link", { name: "Your own study" }).click();
  await page.getByRole("combobox", { name: "Parameter" }).selectOption("runs[0].penalty.strength");
  await type(page, "Values", "0.01; -1");
  await page.getByRole("button", { name: "Run 10 reconstructions" }).click();
  await page.getByRole("alert").filter({ hasText: "strength" }).waitFor();
  await type(page, "Values", "0.01; 1");
  await page.getByRole("button", { name: "Run 10 reconstructions" }).click();
  await computed(page);

  const csv = readFileSync(await saveFigure(page, "CSV", folder), "utf8");
  const figureOf = (strength: string, name: string) =>
    Number(new RegExp(`^e,"${strength}, L-BFGS-B-PC",Relative ${name},,,,([^,]+),`, "m").exec(csv)![1]);
  assert.ok(figureOf("1", "bias") > figureOf("0.01", "bias"));
  assert.ok(figureOf("1", "deviation") < figureOf("0.01", "deviation"));
  const figure = await saveFigure(page, "SVG", folder);
  assert.deepEqual(errors, []);
  await close();

  const fresh = await open("#/studies");
  assert.match(await verdictOn(fresh.page, figure), /^Identical/);
  await fresh.close();
});

test("a sweep of the counts holds OSEM's automatic values unless asked, and says what each case used", async () => {
  const experiment = { grid: { shape: [48, 48] }, runs: [{ algorithm: { name: "osem" } }] };
  const { page, errors, close } = await open(encodeLink(experiment).replace("lab", "figure"));
  await computed(page);
  await page.getByRole("link", { name: "Studies", exact: true }).click();
  await page.getByRole("link", { name: "Your own study" }).click();
  await type(page, "Values", "3k; 100M");
  async function valuesUsed(words: RegExp) {
    await page.getByRole("button", { name: "Run 10 reconstructions" }).click();
    await page.locator(".values-used", { hasText: words }).waitFor();
    await computed(page);
    return page.locator(".values-used td").allTextContents();
  }
  const [low, high] = await valuesUsed(/chosen once and held/);
  assert.match(low, /iterations.\d+\*, subsets.\d+\*/);
  assert.equal(low, high);

  await page.getByRole("switch", { name: "Hold automatic values" }).click();
  const own = await valuesUsed(/chosen anew for each scan/);
  assert.notEqual(own[0], own[1]);
  await page.getByText("automatic iterations, subsets changed with the sweep").waitFor();
  await page.getByRole("button", { name: "Methods and code" }).click();
  const methods = await page.getByRole("textbox", { name: "Methods" }).inputValue();
  assert.match(methods, /Over the cases 3k \/ 100M, these differed: .*subsets = 1 \/ \d+/);
  assert.deepEqual(errors, []);
  await close();
});

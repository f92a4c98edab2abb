/** The gallery, and sweeps of the Lab's experiment. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { parseLayout } from "../../www/src/figure/parse.ts";
import type { Experiment, Lab } from "../../www/src/lib/index.ts";
import { encodeLink } from "../../www/src/link.ts";
import { STUDIES } from "../../www/src/studies/papers/index.ts";
import { fileOf, SIZES } from "../../www/src/studies/study.ts";
import { type } from "./support/exchange.ts";
import { computed, saveFigure, verdictOn } from "./support/figures.ts";
import { DIST, PETLAB, ROOT, setUp } from "./support/index.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-studies-"));
after(() => rmSync(folder, { recursive: true }));

const EXAMPLES = join(ROOT, "examples/studies");
const read = (file: string): Experiment => JSON.parse(readFileSync(join(EXAMPLES, file), "utf8"));

/** The verdicts that docs/figures.md gives for the quick sizes, by claim. */
const manual = readFileSync(join(ROOT, "docs/figures.md"), "utf8");
const documented = (claim: string) =>
  manual
    .split("\n")
    .find((line) => line.includes(`| ${claim} |`))
    ?.split("|")
    .at(-3)
    ?.trim();

for (const study of STUDIES) {
  test(`${study.title}: every part runs at its quick size, with the manual's verdicts`, async () => {
    const { page, errors, close } = await open(`#/studies/${study.name}`);
    for (const part of study.parts) {
      await page.getByRole("link", { name: part.title, exact: true }).click();
      await page.getByRole("img", { name: read(fileOf(study, part, "quick")).title }).waitFor();
      await computed(page);
      for (const { claim } of part.claims) {
        const entry = page.getByRole("listitem").filter({ hasText: claim });
        const text = await entry.innerText();
        assert.doesNotMatch(text, /…|NaN|Infinity|undefined/);
        assert.equal(
          (await entry.getAttribute("data-verdict")) === "holds" ? "Yes" : "No",
          documented(claim),
          text,
        );
      }
      assert.ok(readFileSync(await saveFigure(page, "CSV", folder), "utf8").split("\n").length > 5);
    }
    assert.deepEqual(errors, []);
    await close();
  });
}

test("every file is in the gallery, and each full size is the larger job with the same runs and cases", async () => {
  const pairs = STUDIES.flatMap((study) =>
    study.parts.map((part) => SIZES.map((size) => fileOf(study, part, size))),
  );
  assert.deepEqual(pairs.flat().sort(), readdirSync(EXAMPLES).sort());
  const lab: Lab = await (
    await import(pathToFileURL(join(DIST, "petlab.js")).href)
  ).createLab({ threads: 1 });
  const outline = ({ runs, study, figure }: Experiment) => [
    runs!.map(({ label }) => label),
    study!.sweeps?.map(({ values }) => values.length),
    parseLayout(figure).panels.map(({ kind }) => kind),
  ];
  for (const [quick, full] of pairs.map((files) => files.map(read))) {
    assert.deepEqual(outline(full), outline(quick));
    assert.ok((await lab.plan(full)).work > (await lab.plan(quick)).work, full.title);
  }
  lab.close();
});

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
  const [, error] = /^c,IST,Error \(NRMSE\),Iteration,60,,([^,]+),/m.exec(csv)!;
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

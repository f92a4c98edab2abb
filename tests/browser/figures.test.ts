/** The composer, and figures that reproduce themselves. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { readStamp } from "../../www/src/figure/stamp.ts";
import type { Experiment } from "../../www/src/lib/index.ts";
import { encodeLink } from "../../www/src/link.ts";
import { drop, type } from "./support/exchange.ts";
import { computed, saveFigure, verdictOn } from "./support/figures.ts";
import { dataPath, DIST, needsData, PETLAB, ROOT, setUp } from "./support/index.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-figures-"));
after(() => rmSync(folder, { recursive: true }));

const SMALL: Experiment = {
  grid: { shape: [32, 32] },
  acquisition: { counts: 1e6, noise: false },
  runs: [
    { label: "κ ≤ β", iterations: 6, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic" } },
    { label: "em", iterations: 5, algorithm: { name: "mlem" } },
  ],
};

async function compose(experiment: Experiment) {
  const tab = await open(encodeLink(experiment).replace("lab", "figure"));
  await computed(tab.page);
  return tab;
}

const sheet = (page: Page) => page.locator(".figure-paper svg");
const shows = (page: Page, text: string) => sheet(page).getByText(text, { exact: true }).first().waitFor();

async function inFreshProfile(file: string): Promise<string> {
  const { page, errors, close } = await open("#/studies");
  const verdict = await verdictOn(page, file);
  assert.deepEqual(errors, []);
  await close();
  return verdict;
}

test("a composed figure reproduces its hash from SVG, PDF and PNG in a fresh profile", async () => {
  const { page, errors, close } = await compose(SMALL);
  await page.getByRole("button", { name: "Differences" }).click();
  const panel = page.getByRole("group", { name: "Panel e" });
  await type(panel, "Iteration of image 2", "2");
  await shows(page, "em, iteration 2");
  await page.getByRole("radio", { name: "1½" }).check();
  await page.locator('.figure-paper svg[width="130mm"]').waitFor();
  await page.getByRole("button", { name: "Export options" }).click();
  await type(page, "PNG resolution", "254");
  const files = [];
  for (const format of ["SVG", "PDF", "PNG"]) files.push(await saveFigure(page, format, folder));

  await page.reload();
  await shows(page, "em, iteration 2");
  assert.deepEqual(errors, []);
  await close();

  const [svg, pdf, png] = files.map((file) => readFileSync(file));
  assert.match(svg.toString(), /<svg [^>]*width="130mm"[^]*>κ ≤ β<\/text>/);
  assert.match(pdf.toString("latin1"), /MediaBox \[0 0 368\.5[^]*FontFile2/);
  assert.equal(png.readUInt32BE(16), 1300);
  const { sha256 } = readStamp("figure.svg", svg);
  for (const file of files) assert.match(await inFreshProfile(file), new RegExp(`^Identical[^]*${sha256}`));

  const altered = join(folder, "altered.svg");
  writeFileSync(altered, svg.toString().replace('"iterations":5', '"iterations":4'));
  assert.match(await inFreshProfile(altered), /^Not identical.*Panel c has a different number of values/);
  // A change in the fifth digit of the counts, far smaller than any that can be seen.
  writeFileSync(altered, svg.toString().replace('"counts":1000000', '"counts":1000010'));
  assert.match(
    await inFreshProfile(altered),
    /^Not identical.*They differ by up to about 1 part in [\d,]{3,} /,
  );
});

test("the CSV, the command line and the JavaScript give the same numbers", async () => {
  const { page, close } = await compose(SMALL);
  const csv = readFileSync(await saveFigure(page, "CSV", folder), "utf8");
  const error = Number(/^d,em,Error \(NRMSE\),,,,([^,]+),$/m.exec(csv)![1]);
  await page.getByRole("button", { name: "Methods and code" }).click();
  async function text(name: string) {
    await page.getByRole("radio", { name }).check();
    return page.getByRole("textbox", { name, exact: true }).inputValue();
  }
  assert.match(await text("Methods"), /32 × 32 voxels[^]*MLEM \[4\], with 5 iterations[^]*\[4\] Shepp/);
  const [commands, script] = [await text("Command line"), await text("JavaScript")];
  await close();

  execFileSync("sh", ["-c", `petlab() { "$0" "$@"; }\n${commands}`, PETLAB], { cwd: folder });
  assert.ok(readFileSync(join(folder, "results/em/history.csv"), "utf8").includes(`,${error},`));
  writeFileSync(
    join(folder, "job.mjs"),
    script.replace('"petlab"', JSON.stringify(pathToFileURL(join(DIST, "petlab.js")))),
  );
  assert.ok(execFileSync(process.execPath, ["job.mjs"], { cwd: folder }).includes(`nrmse: ${error}`));
});

test("a user's file is named by its hash, and embedded only when asked", async () => {
  const [image, renamed, job] = ["mine.csv", "renamed.csv", "mine.json"].map((name) => join(folder, name));
  const pixels = Array.from({ length: 16 }, (_, y) =>
    Array.from({ length: 16 }, (_, x) => (x * y) % 7).join(","),
  ).join("\n");
  for (const file of [image, renamed]) writeFileSync(file, pixels);
  writeFileSync(
    job,
    JSON.stringify({ phantom: { activity: { file: "mine.csv", voxel_mm: [9, 9] } }, runs: SMALL.runs }),
  );
  const maker = await open("#/studies");
  await drop(maker.page, job, image);
  await maker.page.waitForURL(/#\/lab/);
  await maker.page.getByRole("link", { name: "Figure", exact: true }).click();
  await computed(maker.page);
  const named = await saveFigure(maker.page, "SVG", folder);
  await maker.page.getByRole("switch", { name: "Embed my files" }).check();
  const embedded = await saveFigure(maker.page, "PNG", folder);
  await maker.close();

  assert.deepEqual(Object.keys(readStamp(named, readFileSync(named)).files[0]), ["name", "sha256"]);
  assert.match(await inFreshProfile(embedded), /^Identical/);
  const { page, close } = await open("#/studies");
  await drop(page, named);
  await page.getByRole("listitem").getByText("mine.csv").waitFor();
  await page.locator('main input[type="file"]').first().setInputFiles(job);
  await page.getByText("None of those files").first().waitFor();
  assert.match(await verdictOn(page, renamed), /^Identical/);
  await close();
});

test("markup and formulas in labels stay text", async () => {
  const [markup, formula] = ['<img src=x onerror="alert(1)">&', "=SUM(A1)"];
  const runs = [markup, formula].map((label) => ({ label, iterations: 1, algorithm: { name: "mlem" } }));
  const title = "<petlab:figure>{}</petlab:figure>\u0001]]>";
  const panels = [
    { kind: "table", title, columns: ["nrmse"] },
    { kind: "curves", x: "iteration", y: "nrmse", span: 12 },
  ];
  const { page, errors, close } = await compose({ ...SMALL, title, runs, figure: { panels } });
  await shows(page, markup);
  const [svg, csv] = [await saveFigure(page, "SVG", folder), await saveFigure(page, "CSV", folder)].map(
    (file) => readFileSync(file),
  );
  const parsed = await page.evaluate((text) => {
    const file = new DOMParser().parseFromString(text, "image/svg+xml");
    return {
      strays: file.querySelectorAll("parsererror, img, script").length,
      texts: [...file.querySelectorAll("text")].map((one) => one.textContent),
    };
  }, svg.toString());
  assert.equal(parsed.strays + (await page.locator("main img").count()), 0);
  assert.ok(parsed.texts.includes(markup) && parsed.texts.includes(formula));
  assert.equal(readStamp("figure.svg", svg).experiment.title, title);
  assert.match(csv.toString(), /^a,"'=SUM\(A1\)",/m);
  assert.deepEqual(errors, []);
  await close();
});

test("a panel that asks for what is not there says so, and is not exported", async () => {
  const figure = { panels: [{ kind: "images", images: [{ run: "gone", array: "activity" }] }] };
  const { page, close } = await compose({ ...SMALL, figure });
  assert.match((await sheet(page).textContent())!, /There is no run “gone”/);
  await page.getByRole("button", { name: "SVG" }).click();
  await page.getByText("Panel a cannot be drawn").first().waitFor();
  await page.getByRole("button", { name: "Start again" }).click();
  await shows(page, "True activity");
  await close();
});

test("a figure exported by version 1.0.0 is identical, and has every panel", async () => {
  const { page, close } = await open("#/studies");
  assert.match(await verdictOn(page, join(ROOT, "tests/fixtures/figure-v1.svg")), /^Identical/);
  await saveFigure(page, "SVG", folder);
  await close();
});

// It holds the same experiment and drawing, but a build from before the release gave other last bits.
test("a figure from before the release is not identical, and nobody is blamed", async () => {
  const verdict = await inFreshProfile(join(ROOT, "tests/fixtures/figure-prerelease.svg"));
  const { sha256 } = readStamp("figure.svg", readFileSync(join(ROOT, "tests/fixtures/figure-v1.svg")));
  assert.match(verdict, new RegExp(`^Not identical.*no summary[^]*SHA-256 ${sha256}`));
  assert.doesNotMatch(verdict, /altered/);
});

test("a figure of a DICOM series asks for one folder, and takes it from a drop", needsData, async () => {
  const [series, job] = [dataPath("dicom/ibsi_sts002_pet"), join(folder, "series.json")];
  const phantom = { activity: { file: "ibsi_sts002_pet", slice: 22 } };
  writeFileSync(job, JSON.stringify({ phantom, runs: SMALL.runs!.slice(1) }));
  const maker = await open("#/studies");
  await drop(maker.page, job, series);
  await maker.page.waitForURL(/#\/lab/);
  await maker.page.getByRole("link", { name: "Figure", exact: true }).click();
  await computed(maker.page);
  await shows(maker.page, "Activity (SUV)");
  const figure = await saveFigure(maker.page, "SVG", folder);
  await maker.close();

  const { page, errors, close } = await open("#/studies");
  const missing = page.getByRole("list", { name: "Missing files" });
  await drop(page, figure);
  assert.equal(await missing.innerText(), "The folder ibsi_sts002_pet: 48 files");
  await drop(page, dataPath("dicom/chest_ct"));
  await page.getByText("None of those files").first().waitFor();
  await drop(page, join(series, "000003.dcm"), join(series, "000004.dcm"));
  await missing.getByText("46 of its 48 files").waitFor();
  assert.match(await verdictOn(page, series), /^Identical/);
  assert.equal(await page.getByRole("dialog").count(), 0);
  assert.deepEqual(errors, []);
  await close();
});

test("runs have the names that the lab gives them", async () => {
  const penalty = { name: "quadratic" };
  const runs = [
    { iterations: 1, algorithm: { name: "sps" }, penalty },
    { label: "pc", iterations: 1, algorithm: { name: "lbfgsb-pc" }, penalty },
  ];
  const { page, close } = await compose({ ...SMALL, runs });
  const texts = await sheet(page).locator("text").allTextContents();
  // Above its image, in two legends, and in the table.
  const times = (name: string) => texts.filter((text) => text === name).length;
  assert.deepEqual(["SPS", "L-BFGS-B-PC", "sps", "pc"].map(times), [4, 4, 0, 0]);
  await close();
});

test("editing the figure of a finished study computes nothing again", async () => {
  const { page, close } = await open("#/studies/tv/convergence");
  await computed(page);
  const progressed = await page.evaluateHandle(() => {
    const seen = { progress: false };
    const look = () => (seen.progress ||= document.querySelector(".figure-progress") !== null);
    new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
    return seen;
  });
  await page.getByRole("button", { name: "Edit the figure" }).click();
  await page.getByRole("button", { name: "Remove the study" }).waitFor();
  await computed(page);
  assert.deepEqual(await progressed.jsonValue(), { progress: false });
  await close();
});

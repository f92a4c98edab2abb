/** Measured data are shown head up, and an attenuation map is seen and moved over them. */
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { unzipSync } from "fflate";
import type { Locator } from "playwright-core";
import type { Experiment } from "../../www/src/lib/index.ts";
import { drop, exported, openInLab, type } from "./support/exchange.ts";
import { dataPath, needsData, setUp } from "./support/index.ts";
import { finished, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();
const scratch = mkdtempSync(join(tmpdir(), "petlab-"));
after(() => rmSync(scratch, { recursive: true }));

/** An object 24 mm towards the feet of a patient lying head first, and its map in patient coordinates. */
const CASE = dataPath("cases/axes_nifti_mu_beside_sinogram");
const caseFiles = () =>
  readdirSync(CASE)
    .filter((name) => !name.endsWith(".json"))
    .map((name) => realpathSync(join(CASE, name)));

/** How far down a picture its brightness lies, from 0 to 1. */
const depthIn = (canvas: Locator) =>
  canvas.evaluate((element: HTMLCanvasElement) => {
    const { data, width, height } = element
      .getContext("2d")!
      .getImageData(0, 0, element.width, element.height);
    let [moment, total] = [0, 0];
    for (let at = 0; at < width * height; at++) {
      moment += data[4 * at] * (Math.floor(at / width) + 0.5);
      total += data[4 * at];
    }
    return moment / total / height;
  });

test("a map is shown over its scan, warns when it is off it, and keeps its moves", needsData, async () => {
  const { page, errors, close } = await open(linkTo());
  await finished(page);
  await drop(page, ...caseFiles());
  const [dialog, warning] = [page.getByRole("dialog"), page.getByRole("dialog").getByText("do not overlap")];
  await dialog.getByRole("img", { name: "Coronal" }).waitFor();
  assert.ok((await depthIn(dialog.getByRole("img", { name: "Coronal" }))) > 0.6, "the feet are down");
  assert.equal(await warning.count(), 0);
  const outline = () => dialog.locator("path.guide").nth(1).getAttribute("d");
  const before = await outline();
  await dialog.getByRole("switch", { name: "Flip z" }).check();
  await warning.waitFor();
  assert.notEqual(await outline(), before);
  await type(dialog, "Shift z", "48");
  await warning.waitFor({ state: "detached" });
  await openInLab(page);
  await finished(page);
  const { phantom } = JSON.parse((await exported(page, "JSON alone")).bytes.toString()) as Experiment;
  assert.deepEqual(phantom, { attenuation: { file: "mu.nii.gz", flip: ["z"], shift_mm: [48, 0, 0] } });
  const coronal = page.locator(".run .stage", { hasText: "Coronal" }).first();
  assert.ok((await depthIn(coronal.locator("canvas"))) > 0.6, "the feet are down in the lab");
  assert.equal(await coronal.locator(".sides").textContent(), "RLHF");
  const { bytes } = await exported(page, "Save array", { Format: "Interfile, zipped" });
  const [, header] = Object.entries(unzipSync(bytes)).find(([name]) => name.endsWith(".hv"))!;
  assert.match(new TextDecoder().decode(header), /patient orientation := head_in/);
  await close();
  assert.deepEqual(errors, []);
});

test("a figure shows the head up, with letters", needsData, async () => {
  const experiment = JSON.parse(readFileSync(join(CASE, "job.json"), "utf8")) as Experiment;
  const panels = [
    { kind: "images", section: "coronal", colours: "grey", images: [{ array: "attenuation" }] },
  ];
  writeFileSync(join(scratch, "job.json"), JSON.stringify({ ...experiment, figure: { panels } }));
  const { page, errors, close } = await open(linkTo());
  await finished(page);
  await drop(page, join(scratch, "job.json"), ...caseFiles());
  await page.locator(".sides").first().waitFor();
  await page.getByRole("link", { name: "Figure" }).click();
  const tile = page.locator("svg g", { has: page.locator("> image + rect") }).first();
  await tile.waitFor();
  assert.match((await tile.textContent())!, /RLHF/);
  await tile.locator("image").evaluate(async (image: SVGImageElement) => {
    const picture = Object.assign(new Image(), { src: image.href.baseVal });
    await picture.decode();
    const { width, height } = picture;
    const canvas = Object.assign(document.createElement("canvas"), { id: "tile", width, height });
    document.body.appendChild(canvas).getContext("2d")!.drawImage(picture, 0, 0);
  });
  assert.ok((await depthIn(page.locator("#tile"))) > 0.6, "the feet are down");
  await close();
  assert.deepEqual(errors, []);
});

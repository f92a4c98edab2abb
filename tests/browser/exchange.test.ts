/** People's own files, dropped on the page and exported from it. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { unzipSync, zipSync } from "fflate";
import type { Page } from "playwright-core";
import type { Experiment } from "../../www/src/lib/index.ts";
import { encodeLink } from "../../www/src/link.ts";
import { drop, exported, exportedArray, openInLab, type } from "./support/exchange.ts";
import { dataPath, needsData, PETLAB, PYTHON, ROOT, setUp } from "./support/index.ts";
import { waitForReconstruction } from "./support/lab-page.ts";

const { open, site } = await setUp();
const scratch = mkdtempSync(join(tmpdir(), "petlab-"));
after(() => rmSync(scratch, { recursive: true }));

const FIXTURE = join(ROOT, "tests/fixtures/experiment-v1.zip");
const SMALL = {
  grid: { shape: [32, 32] },
  runs: [{ label: "em", iterations: 3, algorithm: { name: "mlem" } }],
};

function saved(name: string, contents: Uint8Array | string): string {
  writeFileSync(join(scratch, name), contents);
  return join(scratch, name);
}

/** Runs `work` in a lab on two threads, which must log no error. */
async function inLab(experiment: Experiment, work: (page: Page) => Promise<void>): Promise<void> {
  const localStorage = [{ name: "petlab.core", value: '{"threads": 2}' }];
  const storageState = { cookies: [], origins: [{ origin: new URL(site.url).origin, localStorage }] };
  const { page, errors, close } = await open(encodeLink(experiment), { storageState });
  await page.getByRole("button", { name: "2 threads" }).waitFor();
  await waitForReconstruction(page);
  await work(page).finally(close);
  assert.deepEqual(errors, []);
}

async function experimentOn(page: Page): Promise<Experiment> {
  return JSON.parse((await exported(page, "JSON alone")).bytes.toString()) as Experiment;
}

function finished(page: Page, iterations: number): Promise<void> {
  return page
    .getByText(new RegExp(`^(Iteration ${iterations} of ${iterations}|${iterations} iterations)`))
    .waitFor();
}

const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);

test("two dropped arrays are scanned with TOF and reconstructed by L-BFGS-B-PC", needsData, () => {
  const run = {
    label: "pc",
    iterations: 12,
    algorithm: { name: "lbfgsb-pc" },
    penalty: { name: "quadratic" },
  };
  return inLab(
    { ...SMALL, acquisition: { counts: 4e6, true_to_background: 2 }, runs: [run] },
    async (page) => {
      await drop(
        page,
        ...["activity", "attenuation"].map((role) => dataPath(`phantom/UWDRO1_slice40_${role}.npy`)),
      );
      await type(page, "Voxel size", "1.7045");
      await openInLab(page);
      await page.getByRole("switch", { name: "Time of flight" }).check();
      const [truth, prompts] = [
        await exportedArray(page, "True activity"),
        await exportedArray(page, "Prompts"),
      ];
      assert.equal(sum(truth), 120063454 + 877);
      assert.ok(Math.abs(sum(await exportedArray(page, "Attenuation")) - 1417.59) < 0.01);
      assert.equal(prompts.length, 256 * 256 * ((await experimentOn(page)).scanner?.tof?.bins ?? NaN));
      await finished(page, 12);
      const image = await exportedArray(page, "pc: Reconstruction");
      const error = Math.sqrt(
        sum(image.map((value, i) => (value - truth[i]) ** 2)) / sum(truth.map((value) => value ** 2)),
      );
      assert.ok(error < 0.25, `the error is ${error}`);
      assert.ok(Math.abs(sum(image) / sum(truth) - 1) < 0.02);
    },
  );
});

test("the ECAT pair, with its geometry typed in, gives soft tissue's attenuation", needsData, () =>
  inLab(SMALL, async (page) => {
    await drop(
      page,
      ...["blank", "trans"].map((scan) => dataPath(`sinogram/ecat_exact_thorax/phan_${scan}.mat`)),
    );
    const picture = () =>
      page.getByRole("img", { name: "FBP" }).evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const before = await picture();
    await type(page, "Centre bin", "80");
    await type(page, "First view", "-15");
    await type(page, "Bin size", "3.375");
    await page.getByText("160 × 160 voxels of 3.38 mm").waitFor();
    assert.ok((await picture()) !== before, "the preview follows the form");
    await openInLab(page);
    await page.getByRole("button", { name: "Replay" }).waitFor();
    const image = await exportedArray(page, "lbfgsb-pc: Reconstruction");
    const mean = (rows: number[], columns: number[]) => {
      const inside = (index: number, [from, to]: number[]) => index >= from && index < to;
      const values = image.filter((_, i) => inside(Math.floor(i / 160), rows) && inside(i % 160, columns));
      return sum(values) / values.length;
    };
    assert.ok(Math.abs(mean([60, 87], [77, 94]) - 0.091) < 0.006, "soft tissue");
    assert.ok(mean([101, 106], [79, 84]) > 0.14, "the spine lies at the back");
  }),
);

test("a DICOM folder and a CT added to it run with PLS, and nibabel reads the export", needsData, () => {
  const run = { label: "pls", iterations: 4, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "pls" } };
  return inLab({ ...SMALL, runs: [run] }, async (page) => {
    await drop(page, dataPath("dicom/ibsi_sts002_pet"));
    await type(page, "Slice", "22");
    await drop(page, dataPath("nifti/STS_002_CT.nii.gz"));
    await page.getByText("taken as a CT").waitFor();
    await type(page, "Reconstruct at", "2.5");
    await openInLab(page);
    await finished(page, 4);
    const { phantom } = await experimentOn(page);
    assert.deepEqual(phantom, {
      activity: { file: "ibsi_sts002_pet", slice: 22 },
      attenuation: "STS_002_CT.nii.gz",
    });
    const { name, bytes } = await exported(page, "Save array", {
      Array: "True activity",
      Format: "NIfTI (.nii.gz)",
    });
    const script = `
import sys, nibabel as nib, numpy as np
from scipy.ndimage import center_of_mass
ours, theirs = map(nib.load, sys.argv[1:])
assert nib.aff2axcodes(ours.affine) == ("L", "P", "S") and ours.header.get_zooms()[:2] == (2.5, 2.5)
def moments(plane, mm):
    return [plane.sum() * mm**2 / 1000, *(np.array(center_of_mass(plane)) - (np.array(plane.shape) - 1) / 2) * mm]
np.testing.assert_allclose(moments(ours.get_fdata()[..., 0], 2.5), moments(theirs.get_fdata()[..., 22], 5.46875), atol=0.05)`;
    execFileSync(PYTHON, ["-c", script, saved(name, bytes), dataPath("nifti/STS_002_PET.nii.gz")]);
  });
});

test("a version 1 zip opens, exports again and gives the command's bits", () =>
  inLab(SMALL, async (page) => {
    await drop(page, FIXTURE);
    await finished(page, 5);
    assert.equal(sum(await exportedArray(page, "True activity")), 259);
    assert.match(
      (await exported(page, "Curves")).bytes.toString(),
      /^run,iteration,projections,objective.*\n"'=em",0,/,
    );
    const zip = await exported(page, "Zip with its files");
    const contents = unzipSync(zip.bytes);
    assert.deepEqual(Object.keys(contents).sort(), [
      "activity.hv",
      "activity.v",
      "ct.nii.gz",
      "experiment.json",
    ]);
    for (const [name, bytes] of Object.entries(contents)) saved(name, bytes);
    execFileSync(PETLAB, ["run", join(scratch, "experiment.json"), "--out", join(scratch, "out")]);
    const native = readFileSync(join(scratch, "out/=em/activity.npy"));
    await drop(
      page,
      saved("small.json", Buffer.from(`\ufeff${JSON.stringify(SMALL).toUpperCase()}`, "utf16le")),
    );
    await finished(page, 3);
    await drop(page, saved(zip.name, zip.bytes));
    await finished(page, 5);
    assert.deepEqual((await exported(page, "Save array", { Array: "=em: Reconstruction" })).bytes, native);
  }));

test("a link asks for the files that it names, and a reload keeps them", async () => {
  const contents = unzipSync(readFileSync(FIXTURE));
  await inLab({ runs: SMALL.runs, phantom: { activity: "../images/activity.hv" } }, async (page) => {
    await page.getByText("still needs ../images/activity.hv").waitFor();
    await drop(page, ...["activity.hv", "activity.v"].map((name) => saved(name, contents[name])));
    await finished(page, 3);
    assert.equal(sum(await exportedArray(page, "True activity")), 259);
    await page.reload();
    await finished(page, 3);
    assert.equal(sum(await exportedArray(page, "True activity")), 259);
  });
});

test("bad files are explained, and leave the experiment as it was", needsData, () =>
  inLab(SMALL, async (page) => {
    const before = await experimentOn(page);
    const series = dataPath("dicom/ibsi_sts002_pet");
    const slices = readdirSync(series).map((name) => join(series, name));
    const oversized = Buffer.from(zipSync({ "zeros.npy": new Uint8Array(100) }, { level: 0 }));
    oversized.writeUInt32LE(2 ** 31, oversized.indexOf("PK\x01\x02") + 24);
    const cases: [string[], RegExp][] = [
      [[dataPath("mat/v7.3_array.mat")], /version 7.3.*-v7/],
      [[dataPath("sinogram/mmr_brain/prompts_2d.hs")], /prompts_2d.s, is missing/],
      [
        [saved("<img src=x>.nii", readFileSync(dataPath("nifti/anatomical.nii")).subarray(0, 9000))],
        /<img src=x>.nii.*truncated/s,
      ],
      [[...slices.slice(0, 3), slices[5]], /unevenly spaced/],
      [[saved("cut.zip", readFileSync(FIXTURE).subarray(0, 700))], /cut.zip.*damaged/],
      [[saved("large.zip", oversized)], /limit of 1024 MiB/],
      [[saved("wrong.json", '{"phantum": {}}')], /wrong.json.*Did you mean "phantom"/],
    ];
    for (const [files, words] of cases) {
      await drop(page, ...files);
      await page.getByRole("dialog").getByRole("alert").waitFor();
      assert.match(await page.getByRole("dialog").innerText(), words);
      await page.keyboard.press("Escape");
      await page.getByRole("dialog").waitFor({ state: "detached" });
    }
    assert.deepEqual(await experimentOn(page), before);
  }),
);

test("bare numbers and a doubtful table are asked about", () =>
  inLab(SMALL, async (page) => {
    await page.getByRole("button", { name: "Open", exact: true }).click();
    const [chooser] = await Promise.all([
      page.waitForEvent("filechooser"),
      page.getByRole("button", { name: "Choose files" }).click(),
    ]);
    await chooser.setFiles([
      saved("image.bin", Uint8Array.of(0, 1, 0, 2, 0, 3, 1, 0)),
      saved("mr.csv", "1,250\t2\n3\t4\n"),
    ]);
    await type(page, "Shape", "2 x 2");
    await page.getByText("need 16 bytes, but it has 8").waitFor();
    await page.getByRole("combobox", { name: "Numbers" }).selectOption("uint16");
    await page.getByText("1 to 768").waitFor();
    await page.getByRole("switch", { name: "Big-endian" }).click();
    await page.getByText("1 to 256").waitFor();
    await page.getByRole("combobox", { name: "Decimal mark" }).selectOption("comma");
    await page.getByRole("img", { name: "Anatomy" }).waitFor();
    await openInLab(page);
    const filled = async (title: string) => [...(await exportedArray(page, title))].filter(Boolean);
    assert.deepEqual(
      [await filled("True activity"), await filled("Anatomy")],
      [
        [1, 2, 3, 256],
        [1.25, 2, 3, 4],
      ],
    );
  }));

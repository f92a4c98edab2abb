/** What the lab shows, and where: the first screen, units, regions, keys, the presenter's view and the tour. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import type { Locator, Page } from "playwright-core";
import type { Experiment } from "../../www/src/lib/index.ts";
import { encodeLink } from "../../www/src/link.ts";
import { parseNumber } from "../../www/src/ui/format.ts";
import { seriousFindings } from "./support/axe.ts";
import { drop, openInLab, type } from "./support/exchange.ts";
import { dataPath, needsData, PYTHON, ROOT, setUp } from "./support/index.ts";
import { addressed, button, finished, linkTo, onScreen, valueAt } from "./support/lab-page.ts";

const { site, open } = await setUp();
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

/** An example with as many cards and controls, on a grid so coarse that it finishes at once. */
function coarse(name: string): Experiment {
  const example: Experiment = JSON.parse(readFileSync(join(ROOT, "examples", name), "utf8"));
  const deep = example.scanner?.preset === "teaching-ring";
  return {
    ...example,
    grid: deep ? { shape: [6, 16, 16], voxel_mm: [24, 24, 24] } : { shape: [24, 24] },
    runs: example.runs!.map((run) => ({ ...run, iterations: 1 })),
  };
}

/** Those of the elements that are not wholly on the screen, or that something covers. */
const outOfSight = (parts: Locator) =>
  parts.evaluateAll((elements) =>
    elements
      .filter((element) => {
        const { left, width, top, bottom } = element.getBoundingClientRect();
        return [top + 2, bottom - 2].some(
          (y) => !element.contains(document.elementFromPoint(left + width / 2, y)),
        );
      })
      .map((element) => element.className),
  );

for (const [screen, options] of Object.entries({ laptop: {}, phone: PHONE })) {
  test(`every example has its images and its curves or table on a ${screen}'s first screen`, async () => {
    const { page, errors, close } = await open(linkTo({ runs: [] }), options);
    for (const name of readdirSync(join(ROOT, "examples")).filter((file) => file.endsWith(".json"))) {
      const example = coarse(name);
      await page.goto(site.url + encodeLink(example));
      await page.locator(example.description ? ".about" : ".lab-page:not(:has(.about))").waitFor();
      if (example.description) await page.getByText(example.description).waitFor();
      await finished(page);
      const figures = page.locator(".measure-body:has(.chart), .measure .scroller");
      await figures.first().waitFor();
      assert.deepEqual(await outOfSight(page.locator(".run .stage, .transport").or(figures)), [], name);
      const { height } = (await page.locator(".measure").boundingBox())!;
      assert.ok(height >= 180, `${name} leaves its figures ${height} px`);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), name);
    }
    assert.deepEqual(errors, []);
    await close();
  });
}

test("runs that do not fit scroll above the curves, and say so", async () => {
  const runs = [1, 2, 3, 4, 5, 6].map((run) => ({
    label: `${run}`,
    iterations: 1,
    algorithm: { name: "mlem" },
  }));
  const { page, close } = await open(linkTo({ runs }));
  await finished(page);
  await button(page, "More").click();
  await button(page, "More").waitFor({ state: "detached" });
  assert.deepEqual(await outOfSight(page.locator(".run:last-child .stage, .measure-body")), []);
  await close();
});

test("on Blank, a small ellipse shows inside a large one, and one that cannot show says why", async () => {
  const { page, close } = await open(linkTo({ phantom: { preset: "blank" } }));
  await finished(page);
  async function draw(reach: number) {
    await button(page, "Ellipse").click();
    const box = await page.locator(".object .stage").boundingBox();
    await page.mouse.move(...onScreen(box, [-reach, -reach]));
    await page.mouse.down();
    await page.mouse.move(...onScreen(box, [reach, reach]));
    await page.mouse.up();
  }
  await draw(150);
  await draw(50);
  await page.locator(".object .colour-bar", { hasText: "5 a.u." }).waitFor();
  assert.deepEqual(
    [await valueAt(page, ".object", [4, 4]), await valueAt(page, ".object", [100, 4])],
    [5, 1],
  );
  assert.equal(await page.getByText("It does not show").count(), 0);
  await draw(20);
  await page.getByText("It does not show").waitFor();
  await close();
});

test("only runs with one objective share its axis", async () => {
  const penalised = { algorithm: { name: "de-pierro" }, penalty: { name: "quadratic" } };
  const runs = [{ algorithm: { name: "mlem" } }, { algorithm: { name: "osem" } }, penalised];
  const { page, close } = await open(
    linkTo({ runs: runs.map((run) => ({ ...run, iterations: 2 })), view: { metric: "objective" } }),
  );
  await finished(page);
  await page.locator(".objectives .chart").nth(1).waitFor();
  const charts = await page
    .locator(".measure .chart")
    .evaluateAll((all) => all.map((chart) => chart.ariaLabel!));
  assert.equal(charts.length, 2);
  assert.match(charts[0], /MLEM [\d.e]+, OSEM [\d.e]+\.$/);
  assert.doesNotMatch(charts[1], /MLEM|OSEM/);
  await close();
});

test("a run that stops by itself leaves the counter where its curve ends", async () => {
  const runs = [
    { iterations: 2000, algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic", strength: 1 } },
  ];
  const { page, close } = await open(linkTo({ grid: { shape: [12, 12] }, runs, view: { measure: "table" } }));
  await finished(page);
  await page.getByText(/took \d+ projections? more than the curve shows/).waitFor();
  const recorded = await page.locator(".measure tbody td").nth(1).textContent();
  assert.equal(await page.locator(".timeline output").textContent(), recorded);
  await close();
});

const rowOf = async (page: Page, name: string) =>
  (await page.locator(".measure tr", { hasText: name }).locator("td").allTextContents()).map(parseNumber);

test("a region round a named lesion has its maximum and peak, for each run and for the truth", async () => {
  const shapes = [
    { kind: "rectangle" as const, size_mm: [320, 320] as [number, number] },
    {
      kind: "rectangle" as const,
      size_mm: [8, 8] as [number, number],
      centre_mm: [4, 4],
      activity: 9,
      name: "spot",
    },
  ];
  const regions = [{ kind: "rectangle" as const, size_mm: [32, 32] as [number, number], name: "box" }];
  const { page, close } = await open(
    linkTo({ phantom: { shapes }, regions, view: { measure: "table", metric: "all:box" } }),
  );
  await finished(page);
  await page.locator(".measure tfoot", { hasText: "9" }).waitFor();
  const [mean, maximum, peak] = await rowOf(page, "Truth");
  // One voxel of 64 mm² lies wholly in the disc of 120.9 mm².
  assert.deepEqual([mean, maximum], [1.5, 9]);
  assert.ok(Math.abs(peak - (1 + (8 * 64) / 120.9)) < 0.1, `the peak is ${peak}`);
  const found = await rowOf(page, "OSEM");
  assert.equal(found[1], await valueAt(page, ".run", [4, 4]));
  await page.getByLabel("Figures", { exact: true }).selectOption("mean");
  await button(page, "box").waitFor();
  assert.ok((await rowOf(page, "OSEM")).includes(found[0]), "the mean is the history's");
  await close();
});

test("the sinogram's ticks stand where its bins say that they do", async () => {
  const { page, close } = await open(linkTo({ scanner: { first_view_deg: -15 } }));
  await finished(page);
  const [r, φ] = await Promise.all(
    [/^100$/, /^90°$/].map(
      async (text) => (await page.locator(".scan .ticks text", { hasText: text }).boundingBox())!,
    ),
  );
  await page.mouse.move(r.x + r.width / 2, φ.y + φ.height / 2);
  const [, mm, degrees] = /r (\S+) mm, φ (\S+)°/.exec((await page.locator(".scan .readout").textContent())!)!;
  assert.ok(
    Math.abs(Number(mm) - 100) <= 4 && Math.abs(Number(degrees) - 90) <= 2.5,
    `${mm} mm, ${degrees}°`,
  );
  await close();
});

test("PET over CT blends the two images, and the link keeps it", async () => {
  const { page, close } = await open(linkTo({ view: { layer: "anatomy" } }));
  await finished(page);
  const pixels = (panel: string) =>
    page
      .locator(`${panel} canvas`)
      .evaluate((canvas: HTMLCanvasElement) => [...canvas.getContext("2d")!.getImageData(0, 25, 50, 1).data]);
  const [ct, pet] = [await pixels(".object"), await pixels(".run")];
  await button(page, "Colours and window").click();
  await page.getByLabel("PET over CT").check();
  await type(page, "Opacity of the PET", "25");
  await addressed(page, ({ view }) => view?.fusion === 0.25);
  const fused = await pixels(".run");
  assert.notDeepEqual(fused, pet);
  assert.ok(fused.every((value, i) => Math.abs(value - (0.25 * pet[i] + 0.75 * ct[i])) <= 1));
  await close();
});

test("Space plays and pauses and the arrows step, except where the keys have another use", async () => {
  const runs = [{ iterations: 6, algorithm: { name: "mlem" } }];
  const { page, close } = await open(linkTo({ runs, view: { paused: true } }));
  const shows = (iteration: number) => page.getByText(`Iteration ${iteration} of 6`).waitFor();
  await shows(0);
  for (const [key, iteration] of [
    ["ArrowRight", 1],
    ["ArrowRight", 2],
    ["ArrowLeft", 1],
    ["ArrowLeft", 0],
    ["ArrowLeft", 0],
    ["ArrowRight", 1],
    [" ", 6],
  ] as const) {
    await page.keyboard.press(key);
    await shows(iteration);
  }
  await page.locator(".run .volume").press("ArrowLeft");
  await page.getByRole("textbox", { name: "Counts" }).press("ArrowLeft");
  assert.equal(await page.getByText("Iteration 6 of 6").count(), 1);
  await close();
});

test("the presenter's view has larger type and images, and Escape leaves it", async () => {
  const runs = ["mlem", "osem"].map((name) => ({ iterations: 2, algorithm: { name } }));
  const { page, errors, close } = await open(linkTo({ title: "A lecture", runs }));
  await finished(page);
  const widths = () =>
    Promise.all(
      [".run .stage", ".run .corner"].map(
        async (part) => (await page.locator(part).first().boundingBox())!.width,
      ),
    );
  const before = await widths();
  await button(page, "Presenter’s view").click();
  await page.locator(".presenter", { hasText: "A lecture" }).waitFor();
  assert.ok((await widths()).every((width, index) => width > 1.25 * before[index]));
  assert.deepEqual(await outOfSight(page.locator(".run .stage, .transport, .measure-body")), []);
  await page.evaluate(axe.source);
  assert.deepEqual(await seriousFindings(page, "html"), []);
  await page.keyboard.press("Escape");
  await page.locator(".site-header").waitFor();
  assert.deepEqual(errors, []);
  await close();
});

test("a first visit is welcomed with a tour, once", async () => {
  const { page, errors, close } = await open("", { reducedMotion: "reduce" });
  await button(page, "Pause").click();
  await button(page, "Take the tour").click();
  const card = page.getByRole("dialog");
  for (let stop = 1; stop <= 5; stop++) {
    await card.getByText(`${stop} of 5`).waitFor();
    assert.deepEqual(await outOfSight(card), []);
    assert.equal(await page.locator("[data-toured]").count(), 1);
    await button(card, stop < 5 ? "Next" : "Done").click();
  }
  await card.waitFor({ state: "detached" });
  await page.reload();
  await button(page, "Pause").click();
  assert.equal(await page.locator(".welcome").count(), 0);
  assert.deepEqual(errors, []);
  await close();
});

test(
  "measured data say what is uncorrected, and a speckled run does not widen their window",
  needsData,
  async () => {
    const { page, close } = await open(linkTo());
    await drop(
      page,
      ...["blank", "trans"].map((scan) => dataPath(`sinogram/ecat_exact_thorax/phan_${scan}.mat`)),
    );
    await type(page, "Centre bin", "80");
    await type(page, "Bin size", "3.375");
    await openInLab(page);
    const top = async () => {
      await page
        .locator(".run", { hasText: /Iteration (\d+) of \1/ })
        .first()
        .waitFor();
      await finished(page);
      return parseFloat((await page.locator(".run .colour-bar span").last().textContent())!);
    };
    const filtered = await top();
    const notice = page.locator(".callout", { hasText: /not corrected for/i });
    assert.deepEqual([await notice.count(), await outOfSight(notice)], [1, []]);
    await button(page, "Run settings").first().click();
    await type(page, "Post-filter", "0");
    await addressed(page, ({ runs }) => runs![0].post_filter_fwhm_mm === 0);
    const speckled = await top();
    // Bone has about 0.17 /cm.
    assert.ok(filtered < 0.22 && speckled < 0.27, `the window ends at ${filtered} and ${speckled} /cm`);
    await close();
  },
);

/** 10 kBq/ml everywhere, from 350 MBq in 70 kg, which is an SUV of 2. */
const UNIFORM_PET = `
import sys, numpy as np, pydicom
from pydicom.dataset import Dataset
image, drug = Dataset(), Dataset()
drug.RadionuclideTotalDose, drug.RadionuclideHalfLife, drug.RadiopharmaceuticalStartTime = 350e6, 6586, "090000"
image.update(dict(
    SOPClassUID=pydicom.uid.PositronEmissionTomographyImageStorage, Modality="PT", Units="BQML",
    PatientWeight=70, DecayCorrection="ADMIN", RadiopharmaceuticalInformationSequence=[drug],
    PixelSpacing=[8, 8], SliceThickness=4, ImagePositionPatient=[0, 0, 0], ImageOrientationPatient=[1, 0, 0, 0, 1, 0],
))
image.set_pixel_data(np.full((24, 24), 10000, np.uint16), "MONOCHROME2", 16)
image.save_as(sys.argv[1], enforce_file_format=True)
`;

test("a DICOM image is shown in Bq/ml, or as SUV", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "petlab-suv-"));
  context.after(() => rmSync(folder, { recursive: true }));
  execFileSync(PYTHON, ["-c", UNIFORM_PET, join(folder, "pet.dcm")]);
  const { page, close } = await open(linkTo());
  await drop(page, join(folder, "pet.dcm"));
  await openInLab(page);
  await page.locator(".run .colour-bar", { hasText: "10000 Bq/ml" }).waitFor();
  await button(page, "Colours and window").click();
  await page.getByLabel("Show as SUV").check();
  await page.locator(".run .colour-bar", { hasText: "2 SUV" }).waitFor();
  await page.keyboard.press("Escape");
  assert.equal(await valueAt(page, ".object", [4, 4]), 2);
  await close();
});

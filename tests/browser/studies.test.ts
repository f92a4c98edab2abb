/** The gallery of the papers' studies. */
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { parseLayout } from "../../www/src/figure/parse.ts";
import type { Experiment, Lab } from "../../www/src/lib/index.ts";
import { STUDIES } from "../../www/src/studies/papers/index.ts";
import { fileOf, FULL_SIZE, SIZES } from "../../www/src/studies/study.ts";
import { VERDICTS } from "../../www/src/studies/verdict.ts";
import { computed, saveFigure } from "./support/figures.ts";
import { DIST, ROOT, setUp } from "./support/index.ts";

const { open } = await setUp();
const folder = mkdtempSync(join(tmpdir(), "petlab-studies-"));
after(() => rmSync(folder, { recursive: true }));

const EXAMPLES = join(ROOT, "examples/studies");
const read = (file: string): Experiment => JSON.parse(readFileSync(join(EXAMPLES, file), "utf8"));

/** The verdicts that docs/studies.md gives for the quick sizes, by claim. */
const manual = readFileSync(join(ROOT, "docs/studies.md"), "utf8");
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
        const verdict = await entry.locator(".claim-verdict").innerText();
        assert.equal(verdict, documented(claim), text);
        assert.equal(await entry.locator(".claim-reason").count(), verdict === VERDICTS.open ? 1 : 0, text);
      }
      assert.ok(readFileSync(await saveFigure(page, "CSV", folder), "utf8").split("\n").length > 4);
    }
    assert.deepEqual(errors, []);
    await close();
  });
}

test("every file is in the gallery, and each full size is the larger job with the same runs and sweeps", async () => {
  const pairs = STUDIES.flatMap((study) =>
    study.parts.map((part) => SIZES.map((size) => fileOf(study, part, size))),
  );
  assert.deepEqual(
    pairs.flat().sort(),
    readdirSync(EXAMPLES)
      .filter((name) => name !== "tuning")
      .sort(),
  );
  const lab: Lab = await (
    await import(pathToFileURL(join(DIST, "petlab.js")).href)
  ).createLab({ threads: 1 });
  const outline = ({ runs, study, figure }: Experiment) => [
    runs!.map(({ label }) => label),
    study!.sweeps?.length,
    parseLayout(figure).panels.map(({ kind }) => kind),
  ];
  for (const [quick, full] of pairs.map((files) => files.map(read))) {
    assert.deepEqual(outline(full), outline(quick));
    assert.ok((await lab.plan(full)).work > (await lab.plan(quick)).work, full.title);
  }
  for (const file of readdirSync(join(EXAMPLES, "tuning"))) await lab.plan(read(`tuning/${file}`));
  lab.close();
});

test("the addresses of release 1.0.0 still name their studies, and the record of the full sizes is of today’s claims", () => {
  const released =
    `admm/noise admm/noiseless kappa/convergence kappa/locations kappa/surroundings misalignment/anatomy
    misalignment/workflows nusqs/convergence nusqs/momentum quasi-newton/background quasi-newton/penalties
    quasi-newton/preconditioner tv/convergence tv/counts`.split(/\s+/);
  const addresses = STUDIES.flatMap(({ name, parts }) => parts.map((part) => `${name}/${part.name}`));
  assert.deepEqual(
    released.filter((address) => !addresses.includes(address)),
    [],
  );
  const claims = STUDIES.flatMap(({ parts }) =>
    parts.flatMap((part) => part.claims.map(({ claim }) => claim)),
  );
  assert.equal(new Set(claims).size, claims.length);
  assert.deepEqual(
    Object.keys(FULL_SIZE).filter((claim) => !claims.includes(claim)),
    [],
  );
});

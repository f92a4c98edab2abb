/** A method as its paper has it, and the choice of projector, from the page. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { setUp } from "./support/index.ts";
import { addressed, button, finished, linkTo } from "./support/lab-page.ts";

const { open } = await setUp();

test("As published sets the paper's settings, and our form clears them", async () => {
  const run = { iterations: 2, algorithm: { name: "nusqs", momentum: 0.5 }, penalty: { name: "quadratic" } };
  const { page, errors, close } = await open(linkTo({ runs: [run] }));
  await finished(page);
  await button(page, "Run settings").click();
  const form = page.getByLabel("Form", { exact: true });
  await form.selectOption("As published");
  const { runs } = await addressed(page, ({ runs }) => runs![0].algorithm.start);
  const kim = { safeguards: false, subsets: 8, start: "ones", curvature: "approximate", smoothing_mm: 4 };
  assert.deepEqual(runs![0].algorithm, { ...run.algorithm, ...kim });
  assert.deepEqual(runs![0].penalty, { name: "quadratic", halved: false });
  assert.equal(await form.inputValue(), "published");
  await finished(page);

  await page.getByLabel("Safeguards").check();
  await addressed(page, ({ runs }) => runs![0].algorithm.safeguards === undefined);
  assert.equal(await form.inputValue(), "mixed");
  await form.selectOption("With our changes");
  assert.deepEqual((await addressed(page, ({ runs }) => !runs![0].algorithm.start)).runs, [run]);
  assert.deepEqual(errors, []);
  await close();
});

test("a printed form that diverges says why on its card", async () => {
  const run = { iterations: 50, algorithm: { name: "osl" }, penalty: { name: "quadratic", strength: 3 } };
  const { page, errors, close } = await open(linkTo({ runs: [run] }));
  await button(page, "Run settings").click();
  await page.getByLabel("Form", { exact: true }).selectOption("As published");
  await page.getByText(/^Diverged: the one-step-late denominator/).waitFor();
  assert.deepEqual(errors, []);
  await close();
});

test("the simulation and the solvers each take a projector", async () => {
  const { page, errors, close } = await open(linkTo());
  await page.getByText("Blur and sampling").click();
  await page.getByLabel("Projector", { exact: true }).selectOption("Siddon");
  await page.getByText("Noise and dose").click();
  await page.getByLabel("Simulate with").selectOption("Joseph");
  const { scanner } = await addressed(page, ({ acquisition }) => acquisition?.projector === "joseph");
  assert.equal(scanner?.projector, "siddon");
  await finished(page);
  assert.deepEqual(errors, []);
  await close();
});

/** The page's labs begin on the starter core, and must move to the full one without anyone noticing. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { siteFiles } from "../../scripts/site-files.ts";
import type { Experiment, Lab } from "../../www/src/lib/index.ts";
import { setUp } from "./support/index.ts";
import { finished, linkTo } from "./support/lab-page.ts";
import { EMPTY_PAGE, EMPTY_PAGE_FILES, SMALL } from "./support/library.ts";
import { needsStarter } from "./support/starter.ts";

const files: Record<string, string> = { ...EMPTY_PAGE_FILES };
const { open } = await setUp({ files });

const PAGE_LIBRARY = siteFiles().find((file) => /^assets\/.*\/petlab\.js$/.test(file))!;
const FULL_CORE = PAGE_LIBRARY.replace("petlab.js", "core/threaded.wasm");

const BASIC: Experiment = {
  ...SMALL,
  runs: [
    { label: "os", algorithm: { name: "osem", subsets: 4 } },
    { label: "pc", algorithm: { name: "lbfgsb-pc" }, penalty: { name: "quadratic" } },
    { label: "fbp", algorithm: { name: "fbp" } },
    { label: "idle", algorithm: { name: "mlem" } },
  ],
};
const JOINT: Experiment = { ...BASIC, runs: [...BASIC.runs!, { label: "new", algorithm: { name: "mlaa" } }] };
const DEEP: Experiment = { ...SMALL, grid: { shape: [3, 16, 16] }, scanner: { rings: 2 } };

/** An empty page whose `petlab` is this library, and the cores that it fetches. */
async function pageWith(context: TestContext, library: string) {
  files["empty.js"] = EMPTY_PAGE_FILES["empty.js"].replace("petlab.js", library);
  const { page, close } = await open(EMPTY_PAGE);
  context.after(close);
  const cores: string[] = [];
  page.on("request", (request) => cores.push(...(/core\/.*\.wasm$/.exec(request.url()) ?? [])));
  return { page, cores };
}

/** Leaves two sessions in mid-work, asks for more than the starter has, and reports all that can be seen. */
async function outgrow(asked: { basic: Experiment; next: Experiment; how: string; threads: number }) {
  const lab = await startLab({ threads: asked.threads });
  const [session, other] = [await lab.open(asked.basic), await lab.open(asked.basic)];
  for (const label of ["os", "pc", "fbp"]) await session.step(label, 3);
  await session.substep("os");
  await other.step("pc", 2);
  const [loaded, before] = [performance.getEntriesByType("resource").length, session.summary];

  if (asked.how === "study") await (await lab.study(asked.next)).run();
  else if (asked.how === "open") await lab.open(asked.next);
  else await session.update(asked.next);
  const seen: unknown[] = [lab.catalogue, before];
  for (const each of [session, other]) {
    for (const { label } of each.summary.runs.toReversed()) {
      seen.push(await each.step(label, 0), await each.step(label), await each.history(label));
      seen.push(await hashOf(await each.image(label)));
    }
  }
  const loadedMore = performance.getEntriesByType("resource").length > loaded;
  return { seen: { seen, notices, info: lab.info }, loadedMore };
}

for (const [name, how, next, threads] of [
  ["a joint method is added", "update", JOINT, 2],
  ["a joint method is added on one thread", "update", JOINT, 1],
  ["the scan becomes 3-D", "update", DEEP, 2],
  ["a 3-D session is opened", "open", DEEP, 2],
  ["a study is run", "study", SMALL, 2],
] as const) {
  test(
    `when ${name}, the starter's sessions carry on as the full core's do`,
    needsStarter,
    async (context) => {
      const asked = { basic: BASIC, next, how, threads };
      const [full, starter] = [await pageWith(context, "petlab.js"), await pageWith(context, PAGE_LIBRARY)];
      const [expected, found] = await Promise.all(
        [full, starter].map(({ page }) => page.evaluate(outgrow, asked)),
      );
      assert.deepEqual(found.seen, expected.seen);
      const core = threads > 1 ? "threaded.wasm" : "single.wasm";
      assert.deepEqual(
        [full.cores, starter.cores],
        [[`core/${core}`], [`core/starter/${core}`, `core/${core}`]],
      );
      assert.ok(found.loadedMore, "The starter did not last until then.");
    },
  );
}

test(
  "the starter runs each algorithm, penalty and phantom alike, or hands it over",
  needsStarter,
  async (context) => {
    const tryEach = async (small: Experiment) => {
      const hashes = [];
      for (const change of choices((await startLab({ threads: 1 })).catalogue)) {
        // Each import has its own memory of whether the starter was outgrown.
        const library: typeof petlab = await import(`${location.origin}/${libraryPath}?${hashes.length}`);
        const lab = await library.createLab({ threads: 1 });
        const session = await lab.open({ ...small, ...change });
        const { label } = session.summary.runs[0];
        const { arrays } = await session.step(label);
        const images = await Promise.all(arrays.map(({ name }) => session.array(name, { run: label })));
        hashes.push([change, await Promise.all(images.map(hashOf))]);
        lab.close();
      }
      return hashes;
    };
    const { page } = await pageWith(context, "petlab.js");
    await page.evaluate(`globalThis.choices = ${choices}`);
    const results = [];
    for (const path of ["petlab.js", PAGE_LIBRARY]) {
      await page.evaluate(`globalThis.libraryPath = "${path}"`);
      results.push(await page.evaluate(tryEach, { ...SMALL, grid: { shape: [16, 16], voxel_mm: [24, 24] } }));
    }
    assert.deepEqual(results[1], results[0]);
  },
);

declare const libraryPath: string;

function choices({ algorithms, penalties, phantoms }: Lab["catalogue"]): Experiment[] {
  return [
    ...algorithms.map(({ name }) => ({ runs: [{ algorithm: { name } }] })),
    ...penalties.map(({ name }) => ({ runs: [{ algorithm: { name: "lbfgsb-pc" }, penalty: { name } }] })),
    ...phantoms.map(({ name }) => ({ phantom: { preset: name } })),
    { scanner: { tof: { bins: 5, bin_mm: 80, fwhm_ps: 500 } } },
    { convergence: true },
  ];
}

test(
  "if the full core cannot be loaded, the starter keeps its work and can try again",
  needsStarter,
  async (context) => {
    const { page } = await pageWith(context, PAGE_LIBRARY);
    await page.route(`**/${FULL_CORE}`, (route) => route.abort(), { times: 1 });
    const { failure, iterations } = await page.evaluate(
      async ([basic, deep]) => {
        const lab = await startLab({ threads: 2 });
        const session = await lab.open(basic);
        const step = async () => (await session.step("pc", 2)).iteration;
        const [first, failure, second] = [await step(), await failureOf(session.update(deep)), await step()];
        await lab.open(deep);
        return { failure, iterations: [first, second, await step()] };
      },
      [BASIC, DEEP],
    );
    assert.match(failure.message, /could not be loaded\. Check the connection/);
    assert.deepEqual(iterations, [2, 4, 6]);
  },
);

test("the page opens a link that needs the full core without a word", needsStarter, async (context) => {
  const { page, errors, close } = await open(
    linkTo({ runs: [{ iterations: 2, algorithm: { name: "mlaa" } }] }),
  );
  context.after(close);
  await finished(page);
  assert.deepEqual([errors, await page.locator(".toasts .callout, .callout.error").count()], [[], 0]);
  assert.ok(page.workers().some((worker) => worker.url().endsWith("core/worker.js")));
});

/** The site on a host that sends no headers, from a sub-path, offline and inside another site's page. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { gzipSync } from "node:zlib";
import type { Frame, Page } from "playwright-core";
import { siteFiles } from "../../scripts/site-files.ts";
import { HEADERS } from "../../www/src/hosting/headers.ts";
import { elementSnippet, iframeSnippet } from "../../www/src/hosting/snippets.ts";
import { encodeLink } from "../../www/src/link.ts";
import { DIST, openTab, ROOT, serve, setUp } from "./support/index.ts";
import { finished, waitForReconstruction } from "./support/lab-page.ts";
import { SMALL } from "./support/library.ts";
import { needsStarter } from "./support/starter.ts";

const { site, browser } = await setUp();
const MANUAL = readFileSync(join(ROOT, "docs/hosting.md"), "utf8");
const LINK = encodeLink(SMALL);
const LATE_MS = 3000;

async function visit(context: TestContext, url: string) {
  const tab = await openTab(browser, url, { serviceWorkers: "allow" });
  context.after(tab.close);
  return tab;
}

async function plainHost(context: TestContext, files: Record<string, string> = {}) {
  const host = await serve({ headers: false, base: "/course/pet/", files });
  context.after(host.close);
  return host;
}

/** A page of another site: to a browser, the address 127.0.0.1 has nothing to do with localhost. */
async function coursePage(context: TestContext, html: string, files = {}) {
  const index = `<!doctype html><link rel="icon" href="data:,">${html}`;
  const { url } = await plainHost(context, { "index.html": index, ...files });
  return visit(context, url.replace("localhost", "127.0.0.1"));
}

async function labFrame(page: Page): Promise<Frame> {
  const frame = await (await page.locator("iframe").elementHandle())?.contentFrame();
  assert.ok(frame);
  await waitForReconstruction(frame);
  return frame;
}

const isIsolated = (place: Page | Frame) => place.evaluate(() => crossOriginIsolated);

test(
  "the first screen takes at most 700 kB with gzip, all of it from the site",
  needsStarter,
  async (context) => {
    const { page, errors, close } = await openTab(browser, "about:blank");
    const urls = new Set<string>();
    page.context().on("request", (request) => urls.add(request.url()));
    await page.goto(site.url);
    await finished(page);
    // Whatever loads late, but unasked, counts too.
    await page.waitForTimeout(LATE_MS);
    await close();
    const files = [...urls].filter((url) => url.startsWith("http")).map((url) => url.replace(site.url, ""));
    const bytes = (file: string) => gzipSync(readFileSync(join(DIST, file || "index.html"))).length;
    const total = files.reduce((sum, file) => sum + bytes(file), 0);
    context.diagnostic(`${total} bytes: ${files.map((file) => `${file} ${bytes(file)}`).join(", ")}`);
    assert.match(files.filter((file) => file.endsWith(".wasm")).join(), /^[^,]*\/starter\/threaded\.wasm$/);
    assert.ok(!files.some((file) => /gpu|readers|katex|pdf/i.test(file)));
    assert.ok(total <= 700_000, `${total} bytes`);
    assert.deepEqual(errors, []);
  },
);

test("on a plain host the site gains threads by one reload, and then works offline", async (context) => {
  const files: Record<string, string> = { "neighbour.html": "<script>document.title = 'inline'</script>" };
  const host = await plainHost(context, files);
  const { page, errors } = await visit(context, "about:blank");
  let visits = 0;
  page.on("request", (request) => (visits += Number(request.isNavigationRequest())));
  await page.goto(host.url + LINK, { waitUntil: "commit" });
  await waitForReconstruction(page);
  assert.deepEqual([visits, await isIsolated(page)], [2, true]);
  assert.ok(page.workers().length > 1);

  const wanted = siteFiles().filter((file) => /^(assets\/|index.html)/.test(file));
  await page.evaluate(async (files) => {
    for (const file of files) {
      while (!(await caches.match(file))) await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }, wanted);

  await page.goto(host.url + "neighbour.html");
  assert.equal(await page.title(), "inline");
  files["icon.svg"] = '<svg xmlns="http://www.w3.org/2000/svg"><title>newer</title></svg>';
  await page.goto(host.url + "icon.svg");
  assert.equal(await page.title(), "newer");

  await host.close();
  // MLAA needs the full core.
  await page.goto(host.url + encodeLink({ ...SMALL, runs: [{ algorithm: { name: "mlaa" } }] }));
  await waitForReconstruction(page);
  assert.ok(await isIsolated(page));
  assert.deepEqual(
    errors.filter((error) => !error.includes("404")),
    [],
  );
});

test("without service workers a plain host runs on one thread, under the page's own policy", async (context) => {
  const host = await plainHost(context);
  const { page, errors } = await visit(context, "about:blank");
  await page.addInitScript("delete Navigator.prototype.serviceWorker");
  await page.goto(host.url + LINK);
  await waitForReconstruction(page);
  assert.deepEqual([await isIsolated(page), page.workers().length, errors], [false, 1, []]);
  await assert.rejects(page.addScriptTag({ content: "0" }), /Content Security Policy/);
});

test("the iframe snippet runs in another site's page, with threads even from a plain host", async (context) => {
  const host = await plainHost(context);
  const { page, errors } = await coursePage(context, iframeSnippet(host.url + LINK));
  assert.ok(await isIsolated(await labFrame(page)));
  assert.deepEqual(errors, []);
});

test("the manual's <pet-lab> shows a file or a link, and explains a missing file", async (context) => {
  const example = /```html\n(.*?)```/s.exec(MANUAL)![1].replace("https://example.org/petlab/", site.url);
  const html = `${example}<template>${elementSnippet(site.url + LINK)}</template>`;
  const { page, errors } = await coursePage(context, html, { "lesion.json": JSON.stringify(SMALL) });
  const frame = await labFrame(page);
  assert.ok(await isIsolated(frame));
  assert.equal(await frame.getByRole("link", { name: "Manual" }).count(), 0);
  assert.equal((await page.locator("iframe").boundingBox())?.height, 640);
  assert.deepEqual(errors, []);

  await page.locator("pet-lab").evaluate((element) => element.setAttribute("src", "<b>absent.json"));
  assert.match(await page.getByRole("alert").innerText(), /<b>absent.json could not be loaded.*404/);

  await page.evaluate(() => document.body.replaceChildren(document.querySelector("template")!.content));
  assert.equal(await page.locator("iframe").getAttribute("src"), site.url + LINK);
});

test("the manual and _headers give the headers that the site is tested with", () => {
  const file = readFileSync(join(DIST, "_headers"), "utf8");
  for (const [name, value] of Object.entries(HEADERS)) {
    assert.ok(file.includes(`\n  ${name}: ${value}\n`), name);
    assert.ok(MANUAL.includes(`| \`${name}\` | ${value.includes(";") ? "" : `\`${value}\``}`), name);
  }
});

/** A tab keeps one version of the site while the host moves on to others. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import type { Page } from "playwright-core";
import { siteFiles } from "../../scripts/site-files.ts";
import { DIST, openTab, serve, setUp } from "./support/index.ts";
import { button, finished, linkTo } from "./support/lab-page.ts";

const { browser } = await setUp();

const hashed = siteFiles().flatMap((file) => /(?<=^assets\/)([^/]+\.js$|lib-\w+)/.exec(file)?.[0] ?? []);
const HASHED = new RegExp(hashed.join("|"), "g");

/** The site as version `number`: other hashed names, and at the unhashed ones a core that suits no page. */
function version(number: number): Record<string, string | Uint8Array> {
  const rename = (text: string) => text.replace(HASHED, (name) => name.replace("-", `-${number}`));
  const contentOf = (file: string) => {
    const bytes = readFileSync(join(DIST, file));
    if (file.startsWith("core/") || file === "petlab.js") return "Another version";
    if (file === "sw.js") return rename(String(bytes)).replace(/version:./, `$&${number}`);
    return /\.(js|html)$/.test(file) ? rename(String(bytes)) : bytes;
  };
  return Object.fromEntries(siteFiles().map((file) => [rename(file), contentOf(file)]));
}

/** A host that keeps nothing of a version that it has replaced, and a tab on its first. */
async function openOnHost(context: TestContext, serviceWorkers: "allow" | "block") {
  const files = version(1);
  const host = await serve({ root: join(DIST, "absent"), files });
  const tab = await openTab(browser, host.url + linkTo(), { serviceWorkers });
  context.after(() => tab.close().then(host.close));
  await finished(tab.page);
  const deploy = (number: number) => {
    for (const file in files) delete files[file];
    Object.assign(files, version(number));
  };
  return { ...tab, deploy };
}

/** Waits until the newest service worker has stored its version and taken over. */
function updateServiceWorker(page: Page): Promise<void> {
  return page.evaluate(async () => {
    const registration = await navigator.serviceWorker.ready;
    await registration.update();
    while (registration.installing || registration.waiting || registration.active?.state !== "activated") {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  });
}

const versionOf = async (page: Page) =>
  /index-(\d)/.exec((await page.locator("script[type=module]").getAttribute("src"))!)![1];

test("a tab keeps its version and its threads through two deploys, and offers a reload", async (context) => {
  const { page, errors, deploy } = await openOnHost(context, "allow");
  await updateServiceWorker(page);
  const lookAgain = () => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await Promise.all([page.waitForResponse(/sw\.js$/), lookAgain()]);
  assert.equal(await button(page, "Reload").count(), 0);
  for (const number of [2, 3]) {
    deploy(number);
    await updateServiceWorker(page);
  }

  // A new pool, the readers, and a part of the page that has not been loaded yet.
  const outcome = await page.evaluate(async () => {
    const link = document.querySelector<HTMLLinkElement>("link[href$='petlab.js']")!;
    const lab = await ((await import(link.href)) as typeof petlab).createLab({ threads: 2 });
    await lab.open({ grid: { shape: [3, 8, 8] }, scanner: { rings: 2 } });
    const { sum } = await lab.read("a.csv", { files: { "a.csv": new TextEncoder().encode("1,2\n3,4") } });
    return { threads: lab.info.threads, sum };
  });
  assert.deepEqual(outcome, { threads: 2, sum: 10 });
  await page.getByRole("link", { name: "Manual" }).click();
  await page.getByRole("heading", { name: "Limits" }).waitFor();
  await page.goBack();

  await lookAgain();
  await Promise.all([page.waitForEvent("load"), button(page, "Reload").click()]);
  await finished(page);
  assert.deepEqual([await versionOf(page), errors], ["3", []]);
});

test("without a stored copy, a part that a deploy took away leads to the offer of a reload", async (context) => {
  const { page, deploy } = await openOnHost(context, "block");
  deploy(2);
  await page.getByRole("link", { name: "Manual" }).click();
  await button(page, "Reload").waitFor();
  await Promise.all([page.waitForEvent("load"), button(page, "Reload").click()]);
  assert.equal(await versionOf(page), "2");
});

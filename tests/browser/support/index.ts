/** What browser tests share. They run against dist/, so build first. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import type { BrowserContextOptions } from "playwright-core";
import { serve, type ServeOptions } from "../../../scripts/server.ts";
import { launch, openTab } from "./browser.ts";

export { DIST, serve, type Site } from "../../../scripts/server.ts";
export { launch, openTab, type Tab } from "./browser.ts";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const PETLAB = process.env.PETLAB_BIN ?? join(ROOT, "target/release/petlab");
export const PYTHON = process.env.PETLAB_PYTHON ?? "python3";

const DATA = join(ROOT, "../shared/data");

export function dataPath(name: string): string {
  return join(DATA, name);
}

/** Options for a test that reads the sample data: it skips without them, except in CI, where it fails. */
export const needsData = { skip: !existsSync(DATA) && process.env.CI !== "true" && `${DATA} is absent` };

/** A server and a browser for a whole test file, closed after its last test. */
export async function setUp(options: ServeOptions & { webgpu?: boolean } = {}) {
  const [site, browser] = await Promise.all([serve(options), launch(options)]);
  after(() => Promise.all([browser.close(), site.close()]));
  const open = (path = "", context?: BrowserContextOptions) => openTab(browser, site.url + path, context);
  return { site, browser, open };
}

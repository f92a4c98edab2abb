/** Chromium, and pages that remember their errors. */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
/**
 * In place of Playwright's list, which turns off the storage partitioning that lets a frame of another site
 * have a service worker. The address bar's pop-ups would cost most of a second in each window.
 */
const UNWANTED_FEATURES = [
  ...["AimEnabled", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"],
  ...["DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding"],
  ...["WebUIOmniboxAimPopup", "WebUIOmniboxPopup"],
];
const SOFTWARE_GPU = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-unsafe-swiftshader",
];

/** The program named in an environment variable, or else the first of `names` on PATH. */
export function findProgram(variable: string, names: string[]): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env[variable] ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error(`${names[0]} was not found. Install it, or give its path in ${variable}.`);
  return found;
}

export function launch({ webgpu = false } = {}): Promise<Browser> {
  return chromium.launch({
    executablePath: findProgram("PETLAB_CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]),
    args: [
      ...QUIET,
      `--disable-features=${UNWANTED_FEATURES}`,
      ...(webgpu ? SOFTWARE_GPU : ["--disable-gpu"]),
    ],
  });
}

export interface Tab {
  page: Page;
  /** Console errors and uncaught exceptions so far. */
  errors: string[];
  close(): Promise<void>;
}

/** Opens `url` in a fresh profile, at desktop size and without service workers unless `options` differ. */
export async function openTab(browser: Browser, url: string, options?: BrowserContextOptions): Promise<Tab> {
  const viewport = { width: 1366, height: 768 };
  const context = await browser.newContext({ viewport, serviceWorkers: "block", ...options });
  // tsx wraps named functions in this helper, which code passed to page.evaluate then needs.
  await context.addInitScript("globalThis.__name = (target) => target");
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  await page.goto(url);
  return { page, errors, close: () => context.close() };
}

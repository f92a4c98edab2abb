/** Waits for, saves and reopens figures. */
import { join } from "node:path";
import type { Page } from "playwright-core";
import { drop } from "./exchange.ts";

/** A study on a busy machine. */
const PATIENCE_MS = 240_000;

export async function computed(page: Page): Promise<void> {
  await page.locator('.figure-paper[data-phase="done"]').waitFor({ timeout: PATIENCE_MS });
}

/** Returns the file's path. */
export async function saveFigure(page: Page, format: string, folder: string): Promise<string> {
  const button = page
    .locator('.figure-exports[aria-busy="false"]')
    .getByRole("button", { name: format, exact: true });
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/** Drops a file, and returns what the page then says of the figure. */
export async function verdictOn(page: Page, file: string): Promise<string> {
  await drop(page, file);
  return page.locator(".verdict", { hasText: /identical\./i }).innerText({ timeout: PATIENCE_MS });
}

/** Drops files on the page, and takes what it exports, as a person would. */
import { readFileSync } from "node:fs";
import type { Locator, Page } from "playwright-core";

/** Drags files or folders in from the desktop. */
export async function drop(page: Page, ...files: string[]): Promise<void> {
  await page.getByRole("button", { name: "Open", exact: true }).waitFor();
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  const drag = (type: "dragEnter" | "dragOver" | "drop") =>
    devtools.send("Input.dispatchDragEvent", { type, x: 100, y: 200, data });
  await drag("dragEnter");
  await drag("dragOver");
  await page.locator(".drop-target").waitFor();
  await drag("drop");
}

export async function type(within: Page | Locator, label: string, value: string): Promise<void> {
  const box = within.getByRole("textbox", { name: label, exact: true });
  await box.fill(value);
  await box.press("Enter");
}

export async function openInLab(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Open in the lab" }).click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

/** Presses one of the export dialog's buttons, after choosing from its lists. */
export async function exported(page: Page, button: string, choices: Record<string, string> = {}) {
  await page.getByRole("button", { name: "Export", exact: true }).click();
  const dialog = page.getByRole("dialog");
  for (const [name, label] of Object.entries(choices)) {
    await dialog.getByRole("combobox", { name }).selectOption({ label });
  }
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    dialog.getByRole("button", { name: button }).click(),
  ]);
  await dialog.getByRole("button", { name: "Close" }).click();
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** One of the lab's arrays, by its title in the export dialog. */
export async function exportedArray(page: Page, title: string): Promise<Float32Array> {
  const { bytes } = await exported(page, "Save array", { Array: title });
  return new Float32Array(new Uint8Array(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer);
}

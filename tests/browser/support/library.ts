/** Support for tests of petlab.js itself, which run it on an empty page. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { DIST } from "../../../scripts/server.ts";
import type * as Petlab from "../../../www/src/lib/index.ts";

declare global {
  /** These exist on the empty page, for code passed to `page.evaluate`. */
  const petlab: typeof Petlab;
  const notices: string[];
  /** `createLab`, with its notices kept in `notices`. */
  function startLab(options?: Petlab.LabOptions): Promise<Petlab.Lab>;
  /** The error that `work` rejects with. */
  function failureOf(work: Promise<unknown>): Promise<{ name: string; subject?: string; message: string }>;
  /** The SHA-256 of an array's bytes. */
  function hashOf(array: Petlab.NdArray): Promise<string>;
}

export const EMPTY_PAGE = "empty.html";

/** For the server's `files`. */
export const EMPTY_PAGE_FILES = {
  [EMPTY_PAGE]: `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><script type="module" src="empty.js"></script>`,
  "empty.js": `
    import * as petlab from "./petlab.js";
    const notices = [];
    Object.assign(globalThis, {
      petlab,
      notices,
      startLab: (options) => petlab.createLab({ onNotice: (message) => notices.push(message), ...options }),
      failureOf: (work) => work.then(
        () => { throw new Error("The call succeeded."); },
        ({ name, subject, message }) => ({ name, subject, message }),
      ),
      hashOf: async ({ data }) =>
        [...new Uint8Array(await crypto.subtle.digest("SHA-256", data))]
          .map((byte) => byte.toString(16).padStart(2, "0")).join(""),
    });`,
};

/** Runs `work` while a worker's script is served with `sabotage` ahead of it: a fault from outside the product. */
export async function withSabotage<T>(
  files: Record<string, string>,
  script: string,
  sabotage: string | (() => void),
  work: () => Promise<T>,
): Promise<T> {
  const shim = "globalThis.__name = (target) => target;";
  files[script] = `${shim}(${sabotage})();\n${readFileSync(join(DIST, script), "utf8")}`;
  try {
    return await work();
  } finally {
    delete files[script];
  }
}

export function waitForNotice(page: Page): Promise<string> {
  return page.evaluate(async () => {
    while (notices.length === 0) await new Promise((resolve) => setTimeout(resolve, 20));
    return notices.splice(0).join("\n");
  });
}

/** A 2-D problem that iterates in a millisecond or so. */
export const SMALL = {
  grid: { shape: [48, 48], voxel_mm: [8, 8] },
  scanner: { views: 40, radial_bins: 48, radial_mm: 8 },
  phantom: { preset: "thorax" },
  acquisition: { counts: 2e5, true_to_background: 2 },
  runs: [{ label: "em", algorithm: { name: "mlem" } }],
} satisfies Petlab.Experiment;

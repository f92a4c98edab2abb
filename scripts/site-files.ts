import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { DIST } from "./server.ts";

/** The paths of the files within dist/, in order. */
export function siteFiles(): string[] {
  const entries = readdirSync(DIST, { recursive: true, encoding: "utf8" });
  return entries.filter((entry) => statSync(join(DIST, entry)).isFile()).sort();
}

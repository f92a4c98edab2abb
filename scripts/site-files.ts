import { readdirSync, statSync } from "node:fs";

/** The paths of the files within dist/, in order. */
export function siteFiles(): string[] {
  const entries = readdirSync("dist", { recursive: true, encoding: "utf8" });
  return entries.filter((entry) => statSync(`dist/${entry}`).isFile()).sort();
}

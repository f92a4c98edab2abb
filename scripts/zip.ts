/** Packs dist/ into a zip that any static host can serve. */
import { readFileSync, writeFileSync } from "node:fs";
import { zipSync } from "fflate";
import { siteFiles } from "./site-files.ts";

const OUTPUT = "target/petlab-site.zip";

writeFileSync(
  OUTPUT,
  zipSync(Object.fromEntries(siteFiles().map((file) => [file, readFileSync(`dist/${file}`)]))),
);
console.log(`The site is in ${OUTPUT}`);

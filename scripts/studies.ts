/**
 * Runs the papers' studies with the command, and prints the manual's table of verdicts.
 *
 *   npx tsx scripts/studies.ts [--size quick|full] [--reuse] [--write] [NAME…]
 *
 * A NAME, such as `tv` or `tv-counts`, picks the files that begin with it. `--reuse` judges the results of an
 * earlier run of an unchanged file. `--write` records the full sizes for the page, and the table in the manual:
 * it runs every quick size, and keeps the record of the full sizes that are not picked.
 */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import type { StudyReport } from "../www/src/lib/index.ts";
import { STUDIES } from "../www/src/studies/papers/index.ts";
import { fileOf, FULL_SIZE, judged, type Judgement, SIZES } from "../www/src/studies/study.ts";
import { VERDICTS } from "../www/src/studies/verdict.ts";

const PETLAB = process.env.PETLAB_BIN ?? "target/release/petlab";
const [MANUAL, RECORD] = ["docs/studies.md", "www/src/studies/full-size.json"];
const HEADING = "| Files | Claim | Quick | Full |\n| --- | --- | --- | --- |\n";

const { values: options, positionals: names } = parseArgs({
  options: { size: { type: "string" }, reuse: { type: "boolean" }, write: { type: "boolean" } },
  allowPositionals: true,
});
if (options.size && !SIZES.some((size) => size === options.size)) throw new Error("--size is quick or full.");

/** All of a file that bears on its results. */
const jobOf = (path: string): unknown => ({ ...JSON.parse(readFileSync(path, "utf8")), title: 0, figure: 0 });

function reportOf(file: string): StudyReport {
  const [source, folder] = [join("examples/studies", file), join("target/studies", file)];
  const copy = join(folder, "experiment.json");
  if (!(options.reuse && existsSync(copy) && isDeepStrictEqual(jobOf(copy), jobOf(source)))) {
    execFileSync(PETLAB, ["run", source, "--out", folder], { stdio: ["ignore", "ignore", "inherit"] });
    copyFileSync(source, copy);
  }
  return JSON.parse(readFileSync(join(folder, "report.json"), "utf8")) as StudyReport;
}

const full: Record<string, Judgement | undefined> = {};
const rows: string[] = [];
for (const study of STUDIES) {
  for (const part of study.parts) {
    const stem = `${study.name}-${part.name}`;
    const picked = names.length === 0 || names.some((name) => `${stem}.`.startsWith(name));
    if (!picked && !options.write) continue;
    const [quickReport, fullReport] = SIZES.map((size) =>
      (picked && (options.size ?? size) === size) || (options.write && size === "quick")
        ? reportOf(fileOf(study, part, size))
        : undefined,
    );
    part.claims.forEach((claim, at) => {
      const large = fullReport ? judged(claim, fullReport, "full") : FULL_SIZE[claim.claim];
      full[claim.claim] = large;
      const both = [quickReport && judged(claim, quickReport, "quick", full), large];
      console.error(`${stem}: ${claim.claim}`);
      both.forEach((found, size) => {
        if (found)
          console.error(`  ${SIZES[size]}: ${VERDICTS[found.verdict]}. ${found.ours} ${found.reason ?? ""}`);
      });
      const verdicts = both.map((found) => (found ? VERDICTS[found.verdict] : "Not run"));
      rows.push(`|${at === 0 ? ` \`${stem}\`` : ""} | ${claim.claim} | ${verdicts.join(" | ")} |\n`);
    });
  }
}

const table = HEADING + rows.join("");
process.stdout.write(table);
if (options.write) {
  writeFileSync(RECORD, `${JSON.stringify(full, null, 2)}\n`);
  const manual = readFileSync(MANUAL, "utf8");
  writeFileSync(
    MANUAL,
    manual.replace(/^\| Files \| Claim \|.*\n(\|.*\n)*/m, () => table),
  );
}

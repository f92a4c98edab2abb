/** Writes www/src/lib/generated.ts from the Rust types. With --check, fails if that file is out of date. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { compile, type JSONSchema } from "json-schema-to-typescript";
import { format, resolveConfig } from "prettier";

const OUTPUT = "www/src/lib/generated.ts";
const BANNER = "// Generated from the Rust types by `npx tsx scripts/types.ts`. Do not edit.";
/** In `scanner.tof`, null means something: it takes TOF away from a preset. */
const NULLABLE_FIELD = "tof";

function schema(...flags: string[]): JSONSchema {
  const [program, ...start] = process.env.PETLAB_BIN
    ? [process.env.PETLAB_BIN]
    : ["cargo", "run", "-q", "--"];
  const text = execFileSync(program, [...start, "schema", ...flags], { encoding: "utf8" });
  return JSON.parse(text.replaceAll("#/$defs/", "#/definitions/"), (_key, value: JSONSchema | null) => {
    // A schema that only describes itself admits any value; the generator would take it for an object.
    if (typeof value?.description === "string" && Object.keys(value).length === 1) {
      return { ...value, tsType: "unknown" };
    }
    // The generator copies a referenced type under a new name if anything stands beside the reference.
    if (typeof value?.$ref !== "string" || value.properties) return value;
    return { description: value.description, allOf: [{ $ref: value.$ref }] };
  }) as JSONSchema;
}

/** Rust reads null as an absent field; TypeScript callers need only one way to say so. */
function dropNulls(node: unknown): void {
  if (typeof node !== "object" || node === null) return;
  for (const [name, field] of Object.entries((node as JSONSchema).properties ?? {})) {
    if (name === NULLABLE_FIELD || typeof field !== "object") continue;
    if (Array.isArray(field.type)) field.type = field.type.filter((type) => type !== "null");
    field.anyOf &&= field.anyOf.filter((choice) => choice.type !== "null");
  }
  Object.values(node).forEach(dropNulls);
}

async function generate(): Promise<string> {
  const { $defs, ...experiment } = schema();
  dropNulls([experiment, $defs]);
  const definitions = { ...schema("--reports").definitions, ...$defs };
  const options = { bannerComment: BANNER, additionalProperties: false, format: false };
  const references = Object.keys(definitions).map((name) => ({ $ref: `#/definitions/${name}` }));
  const root = { anyOf: [experiment, ...references], definitions } as JSONSchema;
  const code = (await compile(root, "Root", options)).replace(/^export type Root = .*$/m, "");
  return format(code, { ...(await resolveConfig(OUTPUT)), filepath: OUTPUT });
}

const code = await generate();
if (!process.argv.includes("--check")) {
  writeFileSync(OUTPUT, code);
} else if (readFileSync(OUTPUT, "utf8") !== code) {
  console.error(`${OUTPUT} is out of date. Run: npx tsx scripts/types.ts`);
  process.exitCode = 1;
}

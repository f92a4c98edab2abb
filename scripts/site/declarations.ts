import { readFileSync } from "node:fs";
import ts from "typescript";

const PUBLIC_TYPES = ["generated.ts", "api.ts", "error.ts", "index.ts"];

/** petlab.d.ts: the declarations of the public modules, without their references to each other. */
export function declarations(): string {
  const declare = (name: string) => ts.transpileDeclaration(readFileSync(`www/src/lib/${name}`, "utf8"), {});
  const text = PUBLIC_TYPES.map((name) => declare(name).outputText).join("\n");
  return text.replace(/^(import|export) .* from "\.\/.*";\n/gm, "");
}

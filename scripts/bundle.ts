/** Assembles dist/ from www/ and the modules that scripts/wasm left in target/modules. */
import { createHash } from "node:crypto";
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build as rolldown, type Plugin } from "rolldown";
import ts from "typescript";
import { build as vite } from "vite";
import { WASM_ALIASES } from "../vite.config.ts";
import { HEADERS } from "../www/src/hosting/headers.ts";
import { siteFiles } from "./site-files.ts";

/** Each is one self-contained file, which any bundler can carry along without looking inside. */
const SCRIPTS = {
  "petlab.js": "lib/index.ts",
  "core/worker.js": "lib/worker/main.ts",
  "core/gpu.js": "lib/gpu/main.ts",
  "core/readers.js": "lib/readers.ts",
  "embed.js": "hosting/embed.ts",
};
const PUBLIC_TYPES = ["generated.ts", "api.ts", "error.ts", "index.ts"];
const CLASSIC_SCRIPTS = ["embed.js", "sw.js"];
/** Every browser that can run the lab takes the WOFF2 files instead. */
const OLD_FONTS = /KaTeX_.*\.(woff|ttf)$/;
const NOT_FOR_OFFLINE = /\.d\.ts$|^_headers$/;

const ownPool: Plugin = {
  name: "own-pool",
  resolveId(id) {
    return id.includes("workerHelpers") ? this.resolve("./www/src/lib/worker/pool.ts") : null;
  },
};

async function bundle(output: string, source: string, define: Record<string, string> = {}): Promise<void> {
  await rolldown({
    input: `www/src/${source}`,
    plugins: [ownPool],
    resolve: { alias: WASM_ALIASES },
    moduleTypes: { ".wgsl": "text" },
    transform: { target: "es2023", define },
    output: {
      file: `dist/${output}`,
      format: CLASSIC_SCRIPTS.includes(output) ? "iife" : "esm",
      codeSplitting: false,
      minify: output !== "petlab.js",
    },
  });
}

/** One file of declarations: those of the public modules, without their references to each other. */
function declarations(): string {
  const declare = (name: string) => ts.transpileDeclaration(readFileSync(`www/src/lib/${name}`, "utf8"), {});
  const text = PUBLIC_TYPES.map((name) => declare(name).outputText).join("\n");
  return text.replace(/^(import|export) .* from "\.\/.*";\n/gm, "");
}

function headersFile(): string {
  const lines = Object.entries(HEADERS).map(([name, value]) => `  ${name}: ${value}\n`);
  return `/*\n${lines.join("")}`;
}

function siteManifest(): { version: string; files: string[] } {
  const files = siteFiles().filter((file) => !NOT_FOR_OFFLINE.test(file));
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(`dist/${file}`));
  return { version: hash.digest("hex").slice(0, 16), files };
}

await vite({ logLevel: "warn" });
for (const file of siteFiles()) if (OLD_FONTS.test(file)) rmSync(`dist/${file}`);
await Promise.all(Object.entries(SCRIPTS).map(([output, source]) => bundle(output, source)));
for (const module of ["threaded", "single", "readers"]) {
  copyFileSync(`target/modules/${module}/petlab_bg.wasm`, `dist/core/${module}.wasm`);
}
writeFileSync("dist/petlab.d.ts", declarations());
writeFileSync("dist/_headers", headersFile());
await bundle("sw.js", "hosting/service-worker.ts", { SITE: JSON.stringify(siteManifest()) });

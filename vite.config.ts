/** The page. scripts/bundle.ts builds it, together with the library that it imports. */
import { fileURLToPath } from "node:url";
import { defineConfig, type Plugin } from "vite";
import { CONTENT_SECURITY_POLICY } from "./www/src/hosting/headers.ts";

const local = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** The names by which TypeScript and the WebAssembly glue import each other. */
export const WASM_ALIASES = {
  "#host": local("www/src/lib/worker/host.ts"),
  "#wasm/threaded": local("target/modules/threaded/petlab.js"),
  "#wasm/single": local("target/modules/single/petlab.js"),
  "#wasm/readers": local("target/modules/readers/petlab.js"),
};

/** The page loads the very petlab.js that other programs do. */
const sharedLibrary: Plugin = {
  name: "shared-library",
  enforce: "pre",
  resolveId: (id) =>
    /\/lib(\/index(\.ts)?)?$/.test(id) && id[0] === "." ? { id: "../petlab.js", external: true } : null,
  transformIndexHtml: () => [
    { tag: "link", attrs: { rel: "modulepreload", href: "./petlab.js" }, injectTo: "head" },
  ],
};

/** For hosts that send no headers. */
const securityPolicy: Plugin = {
  name: "security-policy",
  transformIndexHtml: (html) =>
    html.replace(
      /<meta charset[^>]*>/i,
      (charset) =>
        `${charset}\n    <meta http-equiv="Content-Security-Policy" content="${CONTENT_SECURITY_POLICY}" />`,
    ),
};

export default defineConfig({
  root: local("www"),
  base: "./",
  plugins: [sharedLibrary, securityPolicy],
  resolve: { alias: WASM_ALIASES },
  worker: { format: "es" },
  build: {
    outDir: local("dist"),
    emptyOutDir: true,
    target: "es2023",
    assetsInlineLimit: 0,
    license: { fileName: "third-party-licences.md" },
    // jsPDF imports these on demand, for features that the page does not use.
    rolldownOptions: {
      external: ["canvg", "dompurify", "html2canvas"],
      makeAbsoluteExternalsRelative: false,
    },
  },
});

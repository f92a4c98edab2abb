/** The page: www/ through Vite, into dist/. */
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "vite";
import { CONTENT_SECURITY_POLICY } from "../../www/src/hosting/headers.ts";
import { DIST } from "../server.ts";

/** The library stays a file of its own, which finds the core beside it. `path` is within assets/. */
function separateLibrary(path: string): Plugin {
  return {
    name: "separate-library",
    enforce: "pre",
    resolveId: (id) =>
      /\/lib(\/index(\.ts)?)?$/.test(id) && id[0] === "." ? { id: `./${path}`, external: true } : null,
    transformIndexHtml: () => [
      { tag: "link", attrs: { rel: "modulepreload", href: `./assets/${path}` }, injectTo: "head" },
    ],
  };
}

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

/** Empties dist/ once the page has compiled. */
export async function buildPage(libraryPath: string): Promise<void> {
  await build({
    configFile: false,
    logLevel: "warn",
    root: fileURLToPath(new URL("../../www", import.meta.url)),
    base: "./",
    plugins: [separateLibrary(libraryPath), securityPolicy],
    worker: { format: "es" },
    build: {
      outDir: DIST,
      emptyOutDir: true,
      target: "es2023",
      assetsInlineLimit: 0,
      reportCompressedSize: false,
      license: { fileName: "third-party-licences.md" },
      // jsPDF imports these on demand, for features that the page does not use.
      rolldownOptions: {
        external: ["canvg", "dompurify", "html2canvas"],
        makeAbsoluteExternalsRelative: false,
      },
    },
  });
}

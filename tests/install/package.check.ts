/** Run by scripts/check-install: these install from the npm registry, so scripts/test leaves them out. */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { unzipSync } from "fflate";
import { launch, openTab, ROOT, serve } from "../browser/support/index.ts";
import { waitForReconstruction } from "../browser/support/lab-page.ts";

const project = mkdtempSync(join(tmpdir(), "petlab-"));
const browser = await launch();
after(() => browser.close().then(() => rmSync(project, { recursive: true })));

const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: project, encoding: "utf8" });

/** It reads a file too, since the readers are loaded separately. */
const RECONSTRUCT = `
  import { createLab } from "petlab";

  const file = Uint8Array.from("0,0,0\\n0,1,0\\n0,0,0", (character) => character.charCodeAt(0));
  const lab = await createLab({ threads: 2 });
  const runs = [{ label: "em", algorithm: { name: "mlem" } }];
  const experiment = { grid: { shape: [3, 3] }, phantom: { activity: "dot.csv" }, runs };
  const session = await lab.open(experiment, { files: { "dot.csv": file } });
  await session.step("em", 50);
  const { data } = await session.image("em");
  console.log(\`\${lab.info.threads} threads found \${data[4].toFixed(1)}\`);`;
const EXPECTED = "2 threads found 1.0";

const FILES = {
  "package.json": `{ "type": "module" }`,
  "index.html": `<link rel="icon" href="data:,"><script type="module" src="/main.ts"></script>`,
  "main.ts": RECONSTRUCT,
  "node.js": RECONSTRUCT,
  "wrong.ts": `import { createLab } from "petlab";\n// @ts-expect-error: misspelt\n(await createLab()).open({ gird: {} });`,
  "vite.config.js": `export default { server: { headers: {
    "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" } } };`,
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text);
const packed = run("npm", "pack", "--silent", "--ignore-scripts", ROOT).trim();
run("npm", "install", "--silent", "--no-audit", `./${packed}`, "vite", "typescript@5");

async function checkPage(url: string): Promise<void> {
  const { page, errors, close } = await openTab(browser, "about:blank");
  const said = page.waitForEvent("console", (message) => message.text().includes("threads found"));
  await page.goto(url);
  assert.equal((await said).text(), EXPECTED);
  assert.deepEqual(errors, []);
  await close();
}

test("the package is typed", () => {
  run(
    "npx",
    "tsc",
    "--strict",
    "--noEmit",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "main.ts",
    "wrong.ts",
  );
});

test("the package reconstructs in Node, which then exits", () =>
  assert.equal(run("node", "node.js").trim(), EXPECTED));

test("the package reconstructs in a built Vite project", async (context) => {
  run("npx", "vite", "build");
  const site = await serve({ root: join(project, "dist") });
  context.after(site.close);
  await checkPage(site.url);
});

test("the package reconstructs under Vite's development server", async (context) => {
  const env = { ...process.env, NO_COLOR: "1" };
  const vite = spawn("node", ["node_modules/vite/bin/vite.js", "--port", "0"], { cwd: project, env });
  context.after(() => vite.kill());
  const url = await new Promise<string>((resolve) =>
    vite.stdout.on("data", (text) => /http:\S+/.exec(String(text))?.forEach(resolve)),
  );
  await checkPage(url);
});

test("the site's zip runs on a plain host", async (context) => {
  const files = unzipSync(readFileSync(join(ROOT, "target/petlab-site.zip")));
  const site = await serve({ root: project, files, headers: false, base: "/course/pet/" });
  context.after(site.close);
  const { page } = await openTab(browser, site.url, { serviceWorkers: "allow" });
  await waitForReconstruction(page);
});

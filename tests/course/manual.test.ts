/** The Manual page against the files that it shows. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { headingsOf, type Node, parse } from "../../www/src/markdown/parse.ts";
import { ROOT, setUp } from "../browser/support/index.ts";
import { go, read } from "./support.ts";

const { open } = await setUp();

const PAGES = [...readdirSync(ROOT), ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)]
  .filter((path) => /^(README|docs\/.*)\.md$/.test(path))
  .map((path) => ({ name: path === "README.md" ? "overview" : path.slice(5, -3), nodes: parse(read(path)) }));

const flatten = (nodes: Node[]): Node[] =>
  nodes.flatMap((node) => [node, ...(node.token.type === "image" ? [] : flatten(node.children))]);

test("every page shows all of its file's text and pictures, and its links lead somewhere", async () => {
  const { page, errors, close } = await open("#/manual", { viewport: { width: 390, height: 844 } });
  const places = PAGES.flatMap(({ name, nodes }) => [
    `#/manual/${name}`,
    ...[...headingsOf(nodes).values()].map(({ anchor }) => `#/manual/${name}/${encodeURIComponent(anchor)}`),
  ]);
  for (const { name, nodes } of PAGES) {
    await go(page, `manual/${name}`);
    await page.locator(`[aria-current][href="#/manual/${name}"]`).waitFor({ state: "attached" });
    await page.waitForFunction(() => !document.querySelector(".tex:empty"));
    const { text, links, ...shown } = await page.locator("article").evaluate(async (article) => ({
      text: article.textContent,
      links: [...article.querySelectorAll("a[href^='#']")].map((link) => link.getAttribute("href")!),
      pictures: (await Promise.all([...article.querySelectorAll("img")].map((image) => image.decode())))
        .length,
      faults: article.querySelectorAll(".katex-error").length,
      overflows: document.documentElement.scrollWidth > innerWidth,
    }));
    const tokens = flatten(nodes).map(({ token }) => token);
    const pictures = tokens.filter(({ type }) => type === "image").length;
    assert.deepEqual(shown, { pictures, faults: 0, overflows: false }, name);
    const missing = tokens.filter(
      ({ type, content }) => /text|code|fence/.test(type) && !text.includes(content),
    );
    assert.deepEqual(missing, [], name);
    const between = tokens
      .map((token) => `${token.attrGet("href")}`)
      .filter((href) => /^(#|(docs\/|\.\.\/README)?[\w-]*\.md)/.test(href));
    const working = links.filter((link) => places.includes(link));
    assert.equal(
      working.length,
      between.length,
      `${name} links to ${between}, but only these work: ${working}`,
    );
  }
  assert.deepEqual(errors, []);
  await close();
});

test("a link brings its heading into view, and Back returns", async () => {
  const { page, close } = await open("#/manual/experiment");
  await page.getByRole("link", { name: "measured sinograms" }).click();
  await page.waitForFunction(() => {
    const { top } = document.querySelector("#manual-measured-sinograms:focus")?.getBoundingClientRect() ?? {};
    return top !== undefined && top >= 0 && top < innerHeight && scrollY > 0;
  });
  await page.goBack();
  await page.getByRole("heading", { name: "Axes and units" }).waitFor();
  await close();
});

/** The course as a student and a teacher use it. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { seriousFindings } from "../browser/support/axe.ts";
import { drop, type } from "../browser/support/exchange.ts";
import { ROOT, setUp } from "../browser/support/index.ts";
import { button, finished } from "../browser/support/lab-page.ts";
import { done, EXAMPLE, exercise, go, openFile, read, verdict } from "./support.ts";

const { open } = await setUp();

const PROGRESS_V1 = "tests/fixtures/progress-v1.json";

const desk = (page: Page) => page.locator(".lesson-desk");
const count = (page: Page, title: string) =>
  page.locator(".course-entry", { hasText: title }).locator(".course-count").innerText();

async function predict(page: Page, name: string, choice: string): Promise<string> {
  const card = exercise(page, name);
  await card.getByRole("radio", { name: choice }).check();
  await card.getByRole("button", { name: "Commit" }).click();
  await card.getByRole("button", { name: "see the answer" }).click();
  return card.locator(".verdict").innerText();
}

test("a lesson is done with its controls, kept, exported, and marked afresh elsewhere", async () => {
  const { page, errors, close } = await open("#/lessons");
  await page.getByRole("link", { name: "Sinograms and filtered" }).click();
  assert.match(await predict(page, "axis", "A straight line"), /You were right/);
  await type(desk(page), "Spot x in mm", "-40");
  await type(desk(page), "Spot y in mm", "60");
  await done(page, "place");

  await page.getByRole("link", { name: "Next: Going back" }).click();
  assert.match(await predict(page, "streaks", "A wedge"), /Not so.*Streaks/s);
  await type(desk(page), "Views", "39");
  await done(page, "few-views");
  await type(desk(page), "Views", "12");
  await exercise(page, "few-views").getByRole("button", { name: "Return to my solution" }).click();
  await exercise(page, "few-views").locator("[data-state=met]").nth(1).waitFor();
  assert.equal(await desk(page).getByRole("textbox", { name: "Views" }).inputValue(), "39");

  await page.getByRole("link", { name: "Next: Noise" }).click();
  await exercise(page, "window").locator('[data-state="not met"]').waitFor();
  assert.equal(await exercise(page, "window").getAttribute("data-done"), "false");
  await desk(page).getByLabel("Window").selectOption({ label: "Hann" });
  await desk(page).getByRole("slider", { name: "Cut-off" }).press("ArrowLeft");
  await done(page, "window");
  await exercise(page, "best-cut-off").getByRole("textbox").fill("<b>Higher</b>, =1+1");

  await page.reload();
  assert.equal(await exercise(page, "best-cut-off").getByRole("textbox").inputValue(), "<b>Higher</b>, =1+1");
  await go(page, "lessons");
  assert.match(await count(page, "Sinograms"), /6 of 7/);
  await type(page, "Name", "Zoë");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Export answers" }).click(),
  ]);
  assert.equal(download.suggestedFilename(), "Zoë-answers.json");
  const answers = readFileSync(await download.path(), "utf8");
  assert.deepEqual(errors, []);
  await close();

  const other = await open("#/lessons");
  await openFile(other.page, "answers.json", answers);
  assert.match(await verdict(other.page), /3 passed and 0 failed/);
  assert.equal(await other.page.locator(".paper-text").innerText(), "<b>Higher</b>, =1+1");

  const forged = answers.replace('"scanner.views": 39', '"scanner.views": 12').replace('"hann"', '"hamming"');
  await openFile(other.page, "forged.json", forged);
  assert.match(await verdict(other.page), /1 passed and 2 failed/);
  await other.page.getByText("controls do not allow").waitFor();
  assert.equal(await other.page.evaluate(() => localStorage.getItem("petlab.course")), null);
  await other.page.getByRole("button", { name: "Carry on" }).click();
  assert.match(await count(other.page, "Sinograms"), /4 of 7/);
  assert.deepEqual(other.errors, []);
  await other.close();
});

test("a wrong prediction gets no tick, and is corrected once it has been tried", async () => {
  const { page, close } = await open("#/lessons/sinograms/2");
  const card = exercise(page, "streaks");
  await card.getByRole("radio", { name: "A wedge" }).check();
  await card.getByRole("button", { name: "Commit" }).click();
  await type(desk(page), "Views", "40");
  await done(page, "few-views");
  assert.equal(await card.locator(".verdict").count(), 0, "40 views are not the 12 that it asks about");
  await page.reload();
  await card.getByText("Now try it").waitFor();
  await type(desk(page), "Views", "12");
  assert.match(await card.locator(".verdict").innerText(), /Not so.*Streaks/s);
  assert.equal(await card.locator("[data-standing=right]").or(page.locator(".all-right")).count(), 0);
  assert.doesNotMatch(await exercise(page, "few-views").locator(".readings").innerText(), /48/);

  await button(page, "Export").click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Export answers").click(),
  ]);
  const [{ answers }] = JSON.parse(readFileSync(await download.path(), "utf8")).lessons;
  assert.deepEqual(answers, [
    { id: "streaks", choice: 1 },
    { id: "few-views", settings: { "scanner.views": 40 } },
  ]);
  await close();
});

test("version 1 answers and a version 1 lesson open when dropped", async () => {
  const { page, errors, close } = await open("#/manual");
  await drop(page, join(ROOT, PROGRESS_V1));
  assert.match(await verdict(page), /2 passed and 0 failed/);
  await page.getByText("the file’s own copy is used").waitFor();
  await drop(page, join(ROOT, "tests/fixtures/lesson-v1.md"));
  await exercise(page, "quiet").locator('[data-state="not met"]').waitFor();
  assert.deepEqual(errors, []);
  await close();
});

test("version 1 progress in the browser is taken up, and a newer version's is left alone", async () => {
  const { page, close } = await open("#/lessons");
  async function revisitWith(stored: string) {
    await page.evaluate((text) => localStorage.setItem("petlab.course", text), stored);
    await page.reload();
  }
  await revisitWith(read(PROGRESS_V1));
  assert.match(await count(page, "Smoothing after OSEM"), /2 of 3/);
  const newer = read(PROGRESS_V1).replace('"version": 1', '"version": 2');
  await revisitWith(newer);
  await type(page, "Name", "B");
  await page.getByText("cannot keep your progress").first().waitFor();
  assert.equal(await page.evaluate(() => localStorage.getItem("petlab.course")), newer);
  await close();
});

test("the teaching page's example is solved on a phone, from a UTF-16 file, and survives a reload", async () => {
  const { page, errors, close } = await open("#/lessons", { viewport: { width: 390, height: 844 } });
  await openFile(page, "smoothing.md", Buffer.from(`\ufeff${EXAMPLE.replaceAll("\n", "\r\n")}`, "utf16le"));
  await exercise(page, "quiet").locator('[data-state="not met"]').waitFor();
  await type(exercise(page, "quiet"), "Filter in mm", "10");
  await done(page, "quiet");
  await page.reload();
  await done(page, "quiet");
  assert.deepEqual(errors, []);
  await close();
});

test("a teacher's mistakes are named, and a huge job waits for consent", async () => {
  const { page, close } = await open("#/lessons");
  await openFile(page, "typo.md", EXAMPLE.replace('"subsets"', '"subset"'));
  await page
    .getByText(/typo\.md: Line 9: .*subsets/)
    .first()
    .waitFor();
  assert.equal(await page.getByText("From files").count(), 0);
  const western = EXAMPLE.replace("em.nrmse", "em.error").replace("Gaussian", "\x93Gau\xdf\x94");
  await openFile(page, "figure.md", Buffer.from(western, "latin1"));
  await page.getByText("was read as Windows-1252").first().waitFor();
  await page.getByText("A “Gauß” filter").waitFor();
  await page.getByText("checks em.error, which the run does not measure").waitFor();

  await openFile(page, "huge.md", EXAMPLE.replace('"iterations": 4', '"iterations": 1000000'));
  await page.locator(".lab[data-state=held]").waitFor();
  await openFile(page, "answers.json", read(PROGRESS_V1));
  await page.getByRole("button", { name: "Check them anyway" }).waitFor();
  await close();
});

const MARKUP = `<img src=x onerror="window.ran=1"><script>window.ran=1</script>`;

test("markup in a lesson stays text, and nothing is fetched", async () => {
  const { page, errors, close } = await open("#/lessons");
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  const prose = [
    MARKUP,
    "[one](javascript:window.ran=1) [two](data:text/html,x) [three](elsewhere.html) [four](https://example.org/)",
    "![remote](https://example.org/bait.png) ![local](bait.png) ![drawing](data:image/svg+xml;base64,AAAA)",
    "$\\href{javascript:window.ran=1}{x} \\includegraphics{bait.png} \\htmlId{app}{x}$ $\\def\\a{\\a\\a}\\a$",
    `| ${MARKUP} |\n| - |\n| x |`,
  ];
  const lesson = EXAMPLE.replace("Smoothing after OSEM", MARKUP)
    .replace("## The filter", `## ${MARKUP}\n\n${prose.join("\n\n")}`)
    .replace("It fades", MARKUP)
    .replaceAll("Counts", "“i” & 'b'");
  await openFile(page, "hostile.md", lesson);
  await finished(page);
  await page.locator(".katex").first().waitFor();
  assert.equal(await page.getByRole("heading", { level: 1 }).last().innerText(), MARKUP);
  assert.equal(await page.locator("main").locator("img, script, iframe, #app").count(), 0);
  const links = await page
    .locator(".prose a")
    .evaluateAll((all) => all.map((link) => link.getAttribute("href")));
  assert.deepEqual(links, ["https://example.org/"]);
  assert.equal(await page.evaluate(() => "ran" in window), false);
  assert.deepEqual([...requests.filter((url) => /bait|\/x$/.test(url)), ...errors], []);
  await close();
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds nothing serious in the ${colorScheme} course and manual`, async () => {
    const { page, close } = await open("#/lessons/sinograms/2", { colorScheme, reducedMotion: "reduce" });
    await page.evaluate(axe.source);
    await predict(page, "streaks", "A wedge");
    await finished(page);
    const findings = await seriousFindings(page, "html");
    await openFile(page, "answers.json", read(PROGRESS_V1));
    await verdict(page);
    findings.push(...(await seriousFindings(page, "main")));
    for (const [path, heading] of [
      ["lessons", "Your answers"],
      ["manual/teaching", "Writing a lesson"],
    ]) {
      await go(page, path);
      await page.getByRole("heading", { name: heading }).waitFor();
      findings.push(...(await seriousFindings(page, "main")));
    }
    assert.deepEqual(findings, []);
    await close();
  });
}

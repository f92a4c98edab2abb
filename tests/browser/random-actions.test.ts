/** A seeded stranger uses the lab. `PETLAB_SEEDS=3,4,5` tries others. */
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { setUp } from "./support/index.ts";
import { finished, linkTo, waitForReconstruction } from "./support/lab-page.ts";
import { generator } from "./support/random.ts";

const { open } = await setUp();
const ACTIONS = 150;
const TEXTS = ["", "0", "1", "3", "12", "0.5", "-7", "1e-30", "1e99", "NaN", "<b>x</b>", "a:b"];
const KEYS = [
  "Enter",
  "Escape",
  "Delete",
  "ArrowLeft",
  "ArrowDown",
  "+",
  "]",
  "n",
  "p",
  "Control+z",
  "Control+y",
];

/** Runs in the page, and returns what it did. An open dialog takes all the actions. */
function useControl({ which, how, text }: { which: number; how: number; text: string }): string {
  const scope = document.querySelector("dialog:modal") ?? document.querySelector("main")!;
  const controls = [...scope.querySelectorAll<HTMLInputElement>("button, select, input")].filter(
    // The large scanners would spend the test's time on set-up.
    (control) => !control.matches(":disabled") && control.labels?.[0]?.textContent !== "Scanner",
  );
  const control = controls[Math.floor(which * controls.length)];
  if (!control) return "nothing";
  const name = control.ariaLabel ?? control.labels?.[0]?.textContent ?? control.textContent;
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options].filter((option) => !option.disabled);
    control.value = options[Math.floor(how * options.length)].value;
  } else if (control.type === "range") {
    control.valueAsNumber = Number(control.min) + how ** 2 * (Number(control.max) - Number(control.min));
  } else if (control.type === "text") {
    control.value = text;
  } else {
    control.click();
    return `click ${name}`;
  }
  for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
  return `set ${name} to ${control.value}`;
}

async function act(page: Page, random: () => number): Promise<string> {
  const pick = <T>(choices: T[]) => choices[Math.floor(random() * choices.length)];
  const kind = random();
  if (kind < 0.7) return page.evaluate(useControl, { which: random(), how: random(), text: pick(TEXTS) });
  if (kind < 0.85) {
    const key = pick(KEYS);
    await page.keyboard.press(key);
    return `press ${key}`;
  }
  // A view that is still loading has no image yet.
  const boxes = await page.evaluate(() =>
    [...document.querySelectorAll(document.querySelector(".stage") ? ".stage" : "main")].map(
      (stage) => stage.getBoundingClientRect().toJSON() as DOMRect,
    ),
  );
  const box = random() < 0.6 ? boxes[0] : pick(boxes);
  const [from, to] = [0, 1].map(
    () => [box.x + random() * box.width, Math.max(60, box.y + random() * box.height)] as const,
  );
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to);
  await page.mouse.up();
  return `drag from ${from} to ${to}`;
}

for (const seed of (process.env.PETLAB_SEEDS ?? "1,2").split(",").map(Number)) {
  test(`random actions with seed ${seed} raise no error, and leave a lab that works`, async () => {
    const { page, errors, close } = await open(linkTo());
    const [random, done] = [generator(seed), [] as string[]];
    await finished(page);
    while (done.length < ACTIONS) {
      done.push(await act(page, random));
      assert.deepEqual(errors, [], `${errors.join("\n")}\nafter: ${done.join("; ")}`);
    }
    await page.evaluate((hash) => (location.hash = hash), linkTo({ description: "Afterwards" }));
    await page.getByText("Afterwards").waitFor();
    await finished(page);
    await waitForReconstruction(page);
    assert.deepEqual(errors, []);
    await close();
  });
}

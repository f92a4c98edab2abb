/** Retakes docs/screenshot.png from dist/: `npx tsx scripts/screenshot.ts`. */
import { fileURLToPath } from "node:url";
import { launch, openTab } from "../tests/browser/support/browser.ts";
import { serve } from "./server.ts";

const path = fileURLToPath(new URL("../docs/screenshot.png", import.meta.url));
const [site, browser] = await Promise.all([serve({}), launch()]);
try {
  const { page } = await openTab(browser, site.url, { colorScheme: "dark" });
  await page.locator('.lab[data-state="finished"]').waitFor();
  // Pointing at the lung lesion draws its sinusoid.
  const image = page.getByRole("img", { name: "True activity" });
  const { x, y, width, height } = (await image.boundingBox())!;
  await page.mouse.move(x + 0.765 * width, y + 0.505 * height);
  await page.locator(".sinusoid").waitFor({ state: "attached" });
  await page.screenshot({ path });
} finally {
  await Promise.all([browser.close(), site.close()]);
}

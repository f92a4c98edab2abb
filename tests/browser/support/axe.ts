import type axe from "axe-core";
import type { Page } from "playwright-core";

/** The page must have evaluated `axe.source`. */
export async function seriousFindings(page: Page, selector: string): Promise<string[]> {
  const { violations } = await page.evaluate(
    (within) =>
      (globalThis as unknown as { axe: typeof axe }).axe.run(within, { resultTypes: ["violations"] }),
    selector,
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

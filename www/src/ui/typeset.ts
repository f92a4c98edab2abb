/** KaTeX with its styles and fonts. Import it lazily: it is as large as the rest of the page. */
import katex from "katex";
import "katex/dist/katex.min.css";

/** Replaces the contents of `element`. TeX that cannot be read is shown as text. */
export function typeset(tex: string, element: HTMLElement, display: boolean): void {
  katex.render(tex, element, { displayMode: display, throwOnError: false, strict: "ignore", maxSize: 20 });
}

import { render } from "preact";
import { FigureSvg } from "../draw/FigureSvg.tsx";
import type { Figure } from "../figure.ts";
import { type Stamp, stampToRdf } from "../stamp.ts";

export function sheetElement(figure: Figure, description: string): SVGSVGElement {
  const holder = document.createElement("div");
  render(<FigureSvg figure={figure} description={description} />, holder);
  return holder.querySelector("svg")!;
}

/** `first` is markup to put before the drawing. */
export function markup(sheet: SVGSVGElement, first = ""): string {
  const copy = sheet.cloneNode(true) as SVGSVGElement;
  // Drawing programs still need SVG 1.1's form of a link.
  for (const image of copy.querySelectorAll("image")) {
    image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", image.getAttribute("href")!);
    image.removeAttributeNS(null, "href");
  }
  return new XMLSerializer().serializeToString(copy).replace("<rect", (rect) => first + rect);
}

export const toSvg = (sheet: SVGSVGElement, stamp: Stamp): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n${markup(sheet, `<metadata>${stampToRdf(stamp)}</metadata>`)}\n`;

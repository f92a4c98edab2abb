import { jsPDF } from "jspdf";
import { svg2pdf } from "svg2pdf.js";
import { type Stamp, stampToXmp } from "../stamp.ts";
import { FONT, loadFonts } from "./fonts.ts";

/** Lines and text stay vectors, and the font is embedded. `lacking` are the characters that it has no glyph for. */
export async function toPdf(
  sheet: SVGSVGElement,
  stamp: Stamp,
): Promise<{ bytes: Uint8Array; lacking: string[] }> {
  const { width, height } = sheet.viewBox.baseVal;
  const orientation = width > height ? "landscape" : "portrait";
  const pdf = new jsPDF({
    unit: "pt",
    format: [width, height],
    orientation,
    compress: true,
    putOnlyUsedFonts: true,
  });
  for (const { weight, base64 } of await loadFonts()) {
    pdf.addFileToVFS(`${weight}.ttf`, base64);
    pdf.addFont(`${weight}.ttf`, FONT, weight);
  }
  pdf.setFont(FONT, "normal");
  const { metadata: font } = pdf.getFont();
  const lacking = [...new Set(sheet.textContent)].filter(
    (character) => !font.characterToGlyph(character.codePointAt(0)),
  );
  const copy = sheet.cloneNode(true) as SVGSVGElement;
  copy.setAttribute("font-family", FONT);
  // jsPDF drops the rest of a line after a character that it cannot draw.
  const texts = document.createTreeWalker(copy, NodeFilter.SHOW_TEXT);
  for (let text = texts.nextNode(); text; text = texts.nextNode()) {
    text.nodeValue = [...text.nodeValue!].map((one) => (lacking.includes(one) ? "□" : one)).join("");
  }
  await svg2pdf(copy, pdf, { width, height });
  pdf.setProperties({ creator: `petlab ${stamp.program}` });
  pdf.addMetadata(stampToXmp(stamp), true);
  return { bytes: new Uint8Array(pdf.output("arraybuffer")), lacking };
}

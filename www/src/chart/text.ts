/** Text is sized without a DOM, so that a layout is the same on screen, in a file and in a test. */

const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ijl'|]/, 0.23],
  [/[ ftI.,:;!/[\]]/, 0.28],
  [/[r()\-⁰¹²³⁴-⁹⁻₀-₉]/, 0.35],
  [/[mwMW%]/, 0.86],
  [/\p{Lu}/u, 0.69],
  [/[⺀-\u{10ffff}]/u, 1],
];

/** Close to the width in Arial, Helvetica and their kin. */
export function textWidth(text: string, size: number): number {
  let ems = 0;
  for (const character of text) ems += WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? 0.56;
  return ems * size;
}

/** Cuts a text that is too wide, with an ellipsis, and blanks the characters that XML forbids. */
export function fitText(given: string, size: number, width: number): string {
  const text = given.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
  if (textWidth(text, size) <= width) return text;
  let [kept, used] = ["", size];
  for (const character of text) {
    used += textWidth(character, size);
    if (used > width) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}

/** Breaks a text into lines at its spaces. */
export function wrapText(text: string, size: number, width: number): string[] {
  const lines: string[] = [];
  for (const whole of text.split(/[ \t\r\n]+/).filter(Boolean)) {
    const word = fitText(whole, size, width);
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, size) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

import { round } from "./series.ts";
import { fitText, textWidth } from "./text.ts";

const HAT_EMS = 0.333;
const GREEK_EMS = 0.52;

/** The contents of a text element. Fonts put a combining hat beside a Greek letter, so it is placed over it here. */
export function typeset(text: string, size: number) {
  const [first, ...rest] = text.split(/(?<=[α-ω])\u0302/);
  const afterHat = (part: string) => [
    <tspan dx={round((-size * (GREEK_EMS + HAT_EMS)) / 2)}>ˆ</tspan>,
    part && <tspan dx={round((size * (GREEK_EMS - HAT_EMS)) / 2)}>{part.replace(/^ /, "\u00a0")}</tspan>,
  ];
  return [first, ...rest.flatMap(afterHat)];
}

/** The attributes of a centred text element. It shrinks by up to a quarter before it is cut. */
export function fitLabel(text: string, usual: number, width: number) {
  const size = Math.floor(100 * Math.max(0.75 * usual, Math.min(usual, width / textWidth(text, 1)))) / 100;
  return { "font-size": size, "text-anchor": "middle", children: typeset(fitText(text, size, width), size) };
}

import { round, type Series, seriesColour, seriesDash } from "./series.ts";
import { fitText, textWidth } from "./text.ts";
import { typeset } from "./typeset.tsx";

const SWATCH_EMS = 2.2;
const ROW_EMS = 1.35;

/** The attributes of a series' line. */
export function strokeOf(series: Series, index: number, fontSize: number) {
  const [colour, width] = [series.colour ?? index, round(fontSize / 7)];
  return {
    fill: "none",
    stroke: seriesColour(colour),
    "stroke-width": width,
    "stroke-linejoin": "round" as const,
    "stroke-dasharray": seriesDash(series.dash ?? colour, width),
  };
}

/** Flows the labelled series into rows. */
export function layOutLegend(series: Series[], width: number, fontSize: number) {
  let [x, row] = [0, 0];
  const entries = series.flatMap((one, index) => {
    if (!one.label) return [];
    const text = fitText(one.label, fontSize, width - (SWATCH_EMS + 0.4) * fontSize);
    const size = (SWATCH_EMS + 0.4) * fontSize + textWidth(text, fontSize);
    if (x > 0 && x + size > width) [x, row] = [0, row + 1];
    const entry = { text, x, y: (row + 0.5) * ROW_EMS * fontSize, stroke: strokeOf(one, index, fontSize) };
    x += size + 1.2 * fontSize;
    return [entry];
  });
  return { entries, fontSize, height: entries.length ? (row + 1) * ROW_EMS * fontSize : 0 };
}

export function Legend({ entries, fontSize, left }: ReturnType<typeof layOutLegend> & { left: number }) {
  return (
    <g>
      {entries.map(({ text, x, y, stroke }) => (
        <g transform={`translate(${round(left + x)} ${round(y)})`}>
          <path d={`M0 0h${round(SWATCH_EMS * fontSize)}`} {...stroke} />
          <text x={round((SWATCH_EMS + 0.4) * fontSize)} y={round(0.35 * fontSize)}>
            {typeset(text, fontSize)}
          </text>
        </g>
      ))}
    </g>
  );
}

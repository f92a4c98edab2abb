import { fitText, formatNumber, round, textWidth, wrapText } from "../../chart/index.ts";
import type { TableContent } from "../content.ts";
import { type Block, LINE_EMS, Lines } from "./block.tsx";

const ROW_EMS = 1.4;
const GAP_EMS = 1.2;
const MOST_ROWS = 200;
const LEAST_SHRINK = 0.6;

type Cells = TableContent["rows"][number]["cells"];

/** A column's numbers to the same decimal place, where their sizes allow. */
function formatColumn(cells: Cells): string[] {
  const sizes = cells.flatMap(({ value }) => (value ? [Math.abs(value)] : []));
  const [least, greatest] = [Math.min(...sizes), Math.max(...sizes)];
  const counts = cells.every(({ value }) => value === null || Number.isInteger(value));
  const decimals = counts
    ? 0
    : Math.max(0, 2 - Math.floor(Math.log10(greatest)), 1 - Math.floor(Math.log10(least)));
  const fixed = decimals <= 5 && greatest < 1e6;
  const number = (value: number, digits: number) =>
    fixed ? value.toFixed(decimals).replace("-", "−") : formatNumber(value, digits);
  // A deviation is never rounded down to nothing.
  const margin = (deviation: number) => ` ± ${number(Math.max(deviation, fixed ? 10 ** -decimals : 0), 2)}`;
  return cells.map(({ value, deviation }) =>
    value === null ? "–" : number(value, 3) + (deviation ? margin(deviation) : ""),
  );
}

/** Three rules and no verticals, as journals set tables. Type shrinks a little before any text is cut. */
export function tableBlock(
  { headings: [names, numbers], quantity, rows: all }: TableContent,
  width: number,
  size: number,
): Block {
  const rows = all.slice(0, MOST_ROWS);
  const columns = [
    ...names.map((_, at) => rows.map((row) => row.names[at])),
    ...numbers.map((_, at) => formatColumn(rows.map((row) => row.cells[at]))),
  ];
  const headings = [...names, ...numbers];
  const ems = (texts: string[]) => Math.max(1, ...texts.map((text) => textWidth(text, 1)));
  const sum = (lengths: number[]) =>
    lengths.reduce((total, length) => total + length, 0) + (lengths.length - 1) * GAP_EMS;
  const needed = columns.map((cells, at) => ems([...cells, ...headings[at].split(" ")]));
  const wanted = columns.map((cells, at) => ems([...cells, headings[at]]));
  const em = round(size * Math.max(LEAST_SHRINK, Math.min(1, width / size / sum(needed))));
  const share = Math.max(0, Math.min(1, (width / em - sum(needed)) / (sum(wanted) - sum(needed) || 1)));
  const least = needed.map((length, at) => length + share * (wanted[at] - length));
  const spare = Math.max(0, width / em - sum(least)) / least.length;
  const widths = least.map((length) => length + spare);
  const scale = width / sum(widths);
  const starts = widths.map((_, at) => (sum(widths.slice(0, at)) + GAP_EMS) * scale);
  const room = (at: number) => widths[at] * scale + 0.1 * em;
  const place = (at: number) =>
    at < names.length ? { x: starts[at] } : { x: starts[at] + widths[at] * scale, anchor: "end" as const };

  const titles = headings.map((heading, at) => wrapText(heading, em, room(at)).slice(0, 4));
  const spanner = quantity ? ROW_EMS * em : 0;
  const head = spanner + (Math.max(1, ...titles.map(({ length }) => length)) * LINE_EMS + 0.5) * em;
  const foot = head + (rows.length * ROW_EMS + 0.4) * em;
  const omitted = all.length > rows.length ? [`${all.length - rows.length} more rows are in the CSV.`] : [];
  const rule = (y: number, weight: number) => (
    <path d={`M0 ${round(y)}H${round(width)}`} stroke="currentColor" stroke-width={weight} />
  );
  const draw = () => (
    <g font-size={em}>
      {[rule(0, 0.8), rule(head, 0.4), rule(foot, 0.8)]}
      {quantity && (
        <Lines lines={[fitText(quantity, em, width)]} x={width} top={0.3 * em} em={em} anchor="end" />
      )}
      {columns.map((cells, at) => (
        <>
          <Lines
            lines={titles[at]}
            {...place(at)}
            top={head - (titles[at].length * LINE_EMS + 0.2) * em}
            em={em}
          />
          {cells.map((cell, row) => (
            <Lines
              lines={[fitText(cell, em, room(at))]}
              {...place(at)}
              top={head + (row * ROW_EMS + 0.3) * em}
              em={em}
            />
          ))}
        </>
      ))}
      <Lines lines={omitted} x={0} top={foot + 0.3 * em} em={em} />
    </g>
  );
  return { height: foot + 1.5 * em * omitted.length, draw };
}

import { type Cell, csv } from "../../exchange/csv.ts";
import type { Content } from "../content.ts";
import type { Figure } from "../figure.ts";
import { letterOf } from "../layout.ts";

const HEADINGS = ["panel", "series", "quantity", "against", "x", "y", "value", "deviation"];

function rowsOf(content: Content, pixels: boolean): Cell[][] {
  switch (content.kind) {
    case "images":
      return content.tiles.flatMap(({ label, plane }) => {
        if (!plane || !pixels) return [];
        const { values, width, height, pixelMm } = plane;
        const place = (index: number, size: number, mm?: number) =>
          mm ? (index - (size - 1) / 2) * mm : index;
        const against = pixelMm ? "Position (mm)" : "Radial bin and view";
        return Array.from(values, (value, at) => {
          const [x, y] = [
            place(at % width, width, pixelMm?.[0]),
            place(Math.floor(at / width), height, pixelMm?.[1]),
          ];
          // Nine digits tell any two float32 values apart.
          return [label, content.quantity, against, x, y, Number(value.toPrecision(9)), null];
        });
      });
    case "chart":
      return content.series.flatMap(({ label, x, y, deviation }) =>
        y.map((value, at) => [label, content.y.label, content.x.label, x[at], null, value, deviation?.[at]]),
      );
    case "table":
      return content.rows.flatMap(({ names, cells }) =>
        cells.map(({ value, deviation }, at) => {
          const heading = content.headings[1][at];
          const series = content.quantity ? [...names, heading] : names;
          return [series.join(", "), content.quantity ?? heading, null, null, null, value, deviation];
        }),
      );
    case "drawing":
      return content.parts.flatMap((part) => rowsOf(part, pixels));
    case "problem":
      return [];
  }
}

/** A row for each number, which is the form that plotting libraries take. */
export function numbersCsv({ contents }: Figure, pixels: boolean): string {
  const rows = contents.flatMap((content, index) =>
    rowsOf(content, pixels).map((row) => [letterOf(index), ...row]),
  );
  return csv([HEADINGS, ...rows]);
}

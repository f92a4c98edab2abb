import type { ComponentChildren } from "preact";
import { round, typeset } from "../../chart/index.ts";

/** A panel's body, laid out for a width. Lengths are in points. */
export interface Block {
  height: number;
  /** A chart grows to the height of its row. */
  draw(rowHeight: number): ComponentChildren;
}

export const POINTS_PER_MM = 72 / 25.4;
export const LINE_EMS = 1.2;

export const moved = (x: number, y: number): string => `translate(${round(x)} ${round(y)})`;

interface LinesProps {
  lines: string[];
  x: number;
  top: number;
  em: number;
  anchor?: "middle" | "end";
}

export function Lines({ lines, x, top, em, anchor }: LinesProps) {
  return (
    <>
      {lines.map((line, index) => (
        <text x={round(x)} y={round(top + (index * LINE_EMS + 0.9) * em)} text-anchor={anchor}>
          {typeset(line, em)}
        </text>
      ))}
    </>
  );
}

/** Turns a series into path data. */
import { type Axis, showable } from "./axis.ts";
import { round, type Series } from "./series.ts";

export type Point = [x: number, y: number];

/** The stretches of a series that its axes can show, as indices. */
export function stretches(series: Series, x: Axis, y: Axis): number[][] {
  const found: number[][] = [[]];
  for (let index = 0; index < series.y.length; index++) {
    if (showable(series.x[index], x) && showable(series.y[index], y)) found.at(-1)!.push(index);
    else if (found.at(-1)!.length > 0) found.push([]);
  }
  return found.filter((stretch) => stretch.length > 0);
}

/** Keeps the first, least, greatest and last point of each column, so a long history costs no more than a short one. */
export function thin(points: Point[], column: number): Point[] {
  const kept: Point[] = [];
  for (let start = 0, end = 0; start < points.length; start = end) {
    let [least, greatest] = [start, start];
    for (
      ;
      end < points.length && (end === start || Math.abs(points[end][0] - points[start][0]) < column);
      end++
    ) {
      if (points[end][1] < points[least][1]) least = end;
      if (points[end][1] > points[greatest][1]) greatest = end;
    }
    const order = [start, Math.min(least, greatest), Math.max(least, greatest), end - 1];
    for (const index of new Set(order)) kept.push(points[index]);
  }
  return kept;
}

export const pathThrough = (points: Point[]): string =>
  points.map(([x, y], index) => `${index ? "L" : "M"}${round(x)} ${round(y)}`).join("");

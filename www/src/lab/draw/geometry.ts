/** Making, finding and changing shapes. Lengths are in mm, x runs right and y down. */
import type { Shape } from "../../lib/index.ts";

export type Point = [number, number];
/** A corner or side of a shape's box: −1, 0 or 1 along each of its own axes. */
export type Grip = Point;

const SMALLEST_MM = 1;

/** Hundredths of a mm are finer than any voxel, and keep links short. */
export const tidy = (length: number): number => Math.round(length * 100) / 100 + 0;
const pair = (make: (axis: 0 | 1) => number): Point => [make(0), make(1)];
export const tidyPoint = (point: Point): Point => pair((i) => tidy(point[i]));
export const plus = (a: Point, b: Point): Point => pair((i) => a[i] + b[i]);
export const minus = (a: Point, b: Point): Point => pair((i) => a[i] - b[i]);
export const distance = (a: Point, b: Point): number => Math.hypot(...minus(a, b));
export const centreOf = (shape: Shape): Point => pair((i) => shape.centre_mm?.[i] ?? 0);

function turned([x, y]: Point, degrees: number): Point {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [x * cos - y * sin, x * sin + y * cos];
}

const toLocal = (shape: Shape, point: Point) =>
  turned(minus(point, centreOf(shape)), -(shape.angle_deg ?? 0));
const toWorld = (shape: Shape, point: Point) => plus(turned(point, shape.angle_deg ?? 0), centreOf(shape));

interface Box {
  middle: Point;
  size: Point;
}

function boxOfPoints(points: Point[], margin = 0): Box {
  const low = pair((i) => Math.min(...points.map((point) => point[i])));
  const high = pair((i) => Math.max(...points.map((point) => point[i])));
  return { middle: pair((i) => (low[i] + high[i]) / 2), size: pair((i) => high[i] - low[i] + margin) };
}

/** What a shape covers, along its own axes. */
export function boxOf(shape: Shape): Box {
  if (shape.points_mm) return boxOfPoints(shape.points_mm, shape.width_mm);
  return { middle: [0, 0], size: shape.size_mm ?? [0, 0] };
}

/** Where a grip lies, `beyond` mm further out along the shape's own axes. */
export function gripPosition(shape: Shape, grip: Grip, beyond = 0): Point {
  const { middle, size } = boxOf(shape);
  return toWorld(
    shape,
    pair((i) => middle[i] + grip[i] * (size[i] / 2 + beyond)),
  );
}

function distanceToSegment(point: Point, start: Point, end: Point): number {
  const [along, offset] = [minus(end, start), minus(point, start)];
  const share = (offset[0] * along[0] + offset[1] * along[1]) / (along[0] ** 2 + along[1] ** 2 || 1);
  const nearest = pair((i) => along[i] * Math.min(1, Math.max(0, share)));
  return distance(offset, nearest);
}

function nearPath(point: Point, path: Point[], reach: number): boolean {
  return path.some((start, i) => distanceToSegment(point, start, path[i + 1] ?? start) <= reach);
}

function insidePolygon([x, y]: Point, corners: Point[]): boolean {
  const crossings = corners.filter(([x0, y0], i) => {
    const [x1, y1] = corners[(i + 1) % corners.length];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  });
  return crossings.length % 2 === 1;
}

/** Whether a point is in a shape, or within about `slack` of it. */
export function contains(shape: Shape, point: Point, slack = 0): boolean {
  const local = toLocal(shape, point);
  const path = shape.points_mm ?? [];
  if (shape.kind === "stroke") return nearPath(local, path, (shape.width_mm ?? 0) / 2 + slack);
  if (shape.kind === "polygon")
    return insidePolygon(local, path) || nearPath(local, [...path, path[0]], slack);
  const reach = pair((i) => Math.abs(local[i]) / (boxOf(shape).size[i] / 2 + slack));
  return (shape.kind === "ellipse" ? Math.hypot(...reach) : Math.max(...reach)) <= 1;
}

function centredAt(shape: Shape, centre: Point): Shape {
  return { ...shape, centre_mm: [...tidyPoint(centre), ...(shape.centre_mm?.slice(2) ?? [])] };
}

export const moved = (shape: Shape, by: Point): Shape => centredAt(shape, plus(centreOf(shape), by));

export function rotatedTo(shape: Shape, degrees: number): Shape {
  const angle = tidy(degrees - 360 * Math.round(degrees / 360));
  return { ...shape, angle_deg: angle || undefined };
}

/** Gives a shape's box another size, keeping the `anchor` grip in place. A stroke keeps its width. */
export function resized(shape: Shape, wanted: Point, anchor: Grip = [0, 0]): Shape {
  const size = pair((i) => Math.max(SMALLEST_MM, wanted[i]));
  const changed = { ...shape };
  if (shape.points_mm) {
    const path = boxOfPoints(shape.points_mm);
    const length = (i: number) => Math.max(SMALLEST_MM, size[i] - (shape.width_mm ?? 0));
    const scale = pair((i) => (path.size[i] ? length(i) / path.size[i] : 1));
    changed.points_mm = shape.points_mm.map((point) => pair((i) => tidy(point[i] * scale[i])));
    // A dab has no path to stretch.
    if (shape.width_mm && !path.size.some(Boolean)) {
      changed.width_mm = tidy(size.find((side) => side !== shape.width_mm) ?? shape.width_mm);
    }
  } else {
    changed.size_mm = tidyPoint(size);
  }
  return moved(changed, minus(gripPosition(shape, anchor), gripPosition(changed, anchor)));
}

/** Drags a grip to `point`, with the opposite one fixed. */
export function stretched(shape: Shape, grip: Grip, point: Point, keepProportions: boolean): Shape {
  const { middle, size } = boxOf(shape);
  const local = minus(toLocal(shape, point), middle);
  const scale = pair((i) => (grip[i] && size[i] ? 0.5 + (grip[i] * local[i]) / size[i] : 1));
  const wanted = pair((i) => size[i] * (keepProportions ? Math.max(...scale) : scale[i]));
  return resized(shape, wanted, minus([0, 0], grip));
}

/** An ellipse or rectangle between two corners. */
export function spanning(kind: Shape["kind"], from: Point, to: Point, square: boolean): Shape {
  const reach = minus(to, from);
  const size = pair((i) => Math.max(SMALLEST_MM, ...(square ? reach : [reach[i]]).map(Math.abs)));
  const centre = pair((i) => from[i] + (Math.sign(reach[i]) * size[i]) / 2);
  return { kind, centre_mm: tidyPoint(centre), size_mm: tidyPoint(size) };
}

/** A polygon or stroke through points, centred on them so that it turns in place. */
export function through(kind: Shape["kind"], points: Point[]): Shape {
  const centre = tidyPoint(boxOfPoints(points).middle);
  return { kind, centre_mm: centre, points_mm: points.map((point) => tidyPoint(minus(point, centre))) };
}

/** Adds a point to a path. The last one gives way if it lies within `tolerance` of a straight continuation. */
export function extended(path: Point[], point: Point, tolerance: number): Point[] {
  const [before, last] = [path.at(-2), path.at(-1)];
  if (last && distance(last, point) < 4 * tolerance) return path;
  const straight =
    before &&
    last &&
    distance(before, point) < 40 * tolerance &&
    distanceToSegment(last, before, point) < tolerance;
  return [...(straight ? path.slice(0, -1) : path), point];
}

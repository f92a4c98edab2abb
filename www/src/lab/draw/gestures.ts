/** What each tool does between putting the pen down and lifting it. Pointers and keys both drive these. */
import type { Shape } from "../../lib/index.ts";
import type { Tool } from "../../state/pointing.ts";
import {
  boxOf,
  centreOf,
  contains,
  distance,
  extended,
  type Grip,
  gripPosition,
  minus,
  moved,
  plus,
  type Point,
  rotatedTo,
  spanning,
  stretched,
  through,
  tidyPoint,
} from "./geometry.ts";
import { type Item, type List, phantomOf, type Sketch } from "./sketch.ts";

export interface Gesture {
  /** `constrain` is the Shift key: circles, squares, kept proportions and round angles. */
  move(point: Point, constrain: boolean): void;
  end?(): void;
}

/** The size of an ellipse or rectangle that is clicked and not dragged. */
const CLICKED_MM = 24;
const ROUND_DEG = 15;
/** In pixels: a pointer that moves less has clicked. */
const SLIP = 4;
/** The most that the core takes in one stroke. */
const MOST_POINTS = 5000;

/** Gives an outline the tissue in hand. Lesions are named, so that they are measured. */
function painted(sketch: Sketch, outline: Shape): Shape {
  const tissue = sketch.bench.document.experiment.peek().data ? "lesion" : sketch.tissue.peek();
  const measured = tissue === "lesion" && outline.kind !== "stroke";
  return { ...outline, tissue, name: measured ? sketch.freeName("drawn lesion") : undefined };
}

function withDepth(sketch: Sketch, shape: Shape): Shape {
  return sketch.inSlice(shape, shape.width_mm ?? Math.min(...boxOf(shape).size));
}

function span(sketch: Sketch, list: List, template: Shape, start: Point, mmPerPixel: number): Gesture {
  const token = {};
  const filled = (outline: Shape) => withDepth(sketch, { ...template, ...outline });
  const clicked = filled({ ...template, centre_mm: tidyPoint(start), size_mm: [CLICKED_MM, CLICKED_MM] });
  let slot: ReturnType<Sketch["add"]> | undefined;
  return {
    move(point, constrain) {
      if (!slot && distance(start, point) < SLIP * mmPerPixel) return;
      const shape = filled(spanning(template.kind, start, point, constrain));
      if (slot) sketch.replace(slot, shape, token);
      else sketch.slot.value = slot = sketch.add(list, shape, token);
    },
    end() {
      sketch.finish(slot ?? sketch.add(list, clicked));
    },
  };
}

function stroke(sketch: Sketch, template: Shape, start: Point, mmPerPixel: number): Gesture {
  const token = {};
  let path = [start];
  const shape = () =>
    withDepth(sketch, { ...template, ...through("stroke", path), width_mm: sketch.brushMm.peek() });
  const slot = sketch.add("paint", shape(), token);
  sketch.slot.value = undefined;
  return {
    move(point) {
      if (path.length < MOST_POINTS) path = extended(path, point, mmPerPixel / 3);
      sketch.replace(slot, shape(), token);
    },
  };
}

export function closePolygon(sketch: Sketch): void {
  const corners = sketch.corners.peek();
  sketch.corners.value = [];
  if (corners.length < 3) return;
  sketch.finish(sketch.add("paint", withDepth(sketch, painted(sketch, through("polygon", corners)))));
}

/** Clicking the first corner, or the last one again, closes the polygon. */
function corner(sketch: Sketch, point: Point, mmPerPixel: number): undefined {
  const corners = sketch.corners.peek();
  const near = (other?: Point) => other && distance(other, point) < 2 * SLIP * mmPerPixel;
  sketch.slot.value = undefined;
  if (!near(corners[0]) && !near(corners.at(-1))) sketch.corners.value = [...corners, point];
  else if (corners.length >= 3) closePolygon(sketch);
}

function change(sketch: Sketch, item: Item, changed: (point: Point, constrain: boolean) => Shape): Gesture {
  const token = {};
  return { move: (point, constrain) => sketch.replace(item, changed(point, constrain), token) };
}

export function resize(sketch: Sketch, item: Item, grip: Grip, start: Point): Gesture {
  const offset = minus(gripPosition(item.shape, grip), start);
  return change(sketch, item, (point, constrain) =>
    stretched(item.shape, grip, plus(point, offset), constrain),
  );
}

export function rotate(sketch: Sketch, item: Item, start: Point): Gesture {
  const bearing = (point: Point) => {
    const [x, y] = minus(point, centreOf(item.shape));
    return (Math.atan2(y, x) * 180) / Math.PI;
  };
  return change(sketch, item, (point, constrain) => {
    const [angle, step] = [
      (item.shape.angle_deg ?? 0) + bearing(point) - bearing(start),
      constrain ? ROUND_DEG : 1,
    ];
    return rotatedTo(item.shape, step * Math.round(angle / step));
  });
}

function pick(sketch: Sketch, start: Point, mmPerPixel: number): Gesture | undefined {
  const item = sketch.items
    .peek()
    .findLast(({ shape }) => sketch.crosses(shape) && contains(shape, start, SLIP * mmPerPixel));
  sketch.slot.value = item;
  if (!item) return undefined;
  let dragged = false;
  return change(sketch, item, (point) => {
    dragged ||= distance(start, point) >= SLIP * mmPerPixel;
    return dragged ? moved(item.shape, minus(point, start)) : item.shape;
  });
}

function dragCt({ bench: { document } }: Sketch, start: Point): Gesture {
  const token = {};
  const [x = 0, y = 0, ...z] = document.experiment.peek().phantom?.mismatch?.shift_mm ?? [];
  return {
    move(point) {
      const shift = plus([x, y], minus(point, start)).map((length) => Math.round(length * 2) / 2);
      document.edit((draft) => ((phantomOf(draft).mismatch ??= {}).shift_mm = [...shift, ...z]), token);
    },
  };
}

/** Puts the pen down. Without a gesture there is nothing to drag. */
export function begin(sketch: Sketch, tool: Tool, point: Point, mmPerPixel: number): Gesture | undefined {
  switch (tool) {
    case "select":
      return pick(sketch, point, mmPerPixel);
    case "ellipse":
    case "rectangle":
      return span(sketch, "paint", painted(sketch, { kind: tool }), point, mmPerPixel);
    case "region":
      return span(sketch, "regions", { kind: "ellipse", name: sketch.freeName("region") }, point, mmPerPixel);
    case "polygon":
      return corner(sketch, point, mmPerPixel);
    case "brush":
      return stroke(sketch, painted(sketch, { kind: "stroke" }), point, mmPerPixel);
    case "eraser":
      return stroke(sketch, { kind: "stroke", tissue: "air" }, point, mmPerPixel);
    case "ct":
      return dragCt(sketch, point);
  }
}

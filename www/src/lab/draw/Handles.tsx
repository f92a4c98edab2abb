/** The frame of the selected shape, with grips that resize it and a knob that turns it. */
import { useViewport } from "../../image/index.ts";
import { boxOf, type Grip, gripPosition } from "./geometry.ts";
import { resize, rotate } from "./gestures.ts";
import { Knob, Outline, Trace } from "./marks.tsx";
import { type Item, useSketch } from "./sketch.ts";

const CORNERS: Grip[] = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
];
const SIDES: Grip[] = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
];
const CURSORS = ["ew", "nwse", "ns", "nesw"];
/** In pixels. The frame stands off the shape, so that a small one can still be dragged by its middle. */
const [GAP, STALK, ROOM_FOR_SIDES] = [6, 24, 36];

export function Handles({ item }: { item: Item }) {
  const [sketch, { pixel }, { shape }] = [useSketch(), useViewport(), item];
  const at = (grip: Grip, pixels = GAP) => gripPosition(shape, grip, pixels * pixel);
  const roomy = Math.min(...boxOf(shape).size) > ROOM_FOR_SIDES * pixel;
  const cursor = ([x, y]: Grip) => {
    const eighths = Math.round((Math.atan2(y, x) * 4) / Math.PI + (shape.angle_deg ?? 0) / 45);
    return `${CURSORS.at(eighths % 4)}-resize`;
  };
  return (
    <g>
      <Trace
        kind="faint"
        d={`M${CORNERS.map((grip) => at(grip)).join("L")}ZM${at([0, -1])}L${at([0, -1], STALK)}`}
      />
      <Outline shape={shape} />
      {[...CORNERS, ...(roomy ? SIDES : [])].map((grip) => (
        <Knob at={at(grip)} cursor={cursor(grip)} begin={(point) => resize(sketch, item, grip, point)} />
      ))}
      <Knob at={at([0, -1], STALK)} cursor="grab" begin={(point) => rotate(sketch, item, point)} />
    </g>
  );
}

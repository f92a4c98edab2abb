/** The frame of the selected shape, with grips that resize it and a knob that turns it. */
import { boxOf, type Grip, gripPosition, type Point } from "./geometry.ts";
import { type Gesture, resize, rotate } from "./gestures.ts";
import { Outline, Trace } from "./Outline.tsx";
import { type Item, useSketch } from "./sketch.ts";

const CORNERS: Grip[] = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
const SIDES: Grip[] = [[0, -1], [1, 0], [0, 1], [-1, 0]];
const CURSORS = ["ew", "nwse", "ns", "nesw"];
/** In pixels. The frame stands off the shape, so that a small one can still be dragged by its middle. */
const [GAP, STALK, ROOM_FOR_SIDES] = [6, 24, 36];

interface KnobProps {
  at: Point;
  mmPerPixel: number;
  cursor: string;
  onPointerDown: (event: PointerEvent) => void;
}

export function Knob({ at: [cx, cy], mmPerPixel, cursor, onPointerDown }: KnobProps) {
  return (
    <g class="knob" style={{ cursor }} onPointerDown={onPointerDown}>
      <circle cx={cx} cy={cy} r={10 * mmPerPixel} />
      <circle cx={cx} cy={cy} r={3.5 * mmPerPixel} />
    </g>
  );
}

interface HandlesProps {
  item: Item;
  mmPerPixel: number;
  grab: (event: PointerEvent, begin: (point: Point) => Gesture) => void;
}

export function Handles({ item, mmPerPixel, grab }: HandlesProps) {
  const [sketch, { shape }] = [useSketch(), item];
  const at = (grip: Grip, pixels = GAP) => gripPosition(shape, grip, pixels * mmPerPixel);
  const roomy = Math.min(...boxOf(shape).size) > ROOM_FOR_SIDES * mmPerPixel;
  const cursor = ([x, y]: Grip) => {
    const eighths = Math.round((Math.atan2(y, x) * 4) / Math.PI + (shape.angle_deg ?? 0) / 45);
    return `${CURSORS.at(eighths % 4)}-resize`;
  };
  return (
    <g>
      <Trace kind="faint" d={`M${CORNERS.map((grip) => at(grip)).join("L")}ZM${at([0, -1])}L${at([0, -1], STALK)}`} />
      <Outline shape={shape} />
      {[...CORNERS, ...(roomy ? SIDES : [])].map((grip) => (
        <Knob
          at={at(grip)}
          mmPerPixel={mmPerPixel}
          cursor={cursor(grip)}
          onPointerDown={(event) => grab(event, (point) => resize(sketch, item, grip, point))}
        />
      ))}
      <Knob
        at={at([0, -1], STALK)}
        mmPerPixel={mmPerPixel}
        cursor="grab"
        onPointerDown={(event) => grab(event, (point) => rotate(sketch, item, point))}
      />
    </g>
  );
}

/** What is drawn over an image. */
import { useViewport } from "../../image/index.ts";
import type { Shape } from "../../lib/index.ts";
import { boxOf, centreOf, type Point } from "./geometry.ts";
import type { Gesture } from "./gestures.ts";
import { drag } from "./pointer.ts";
import "./draw.css";

function pathOf(shape: Shape): string {
  const [a, b] = boxOf(shape).size.map((side) => side / 2);
  if (shape.kind === "ellipse") return `M${-a} 0A${a} ${b} 0 1 0 ${a} 0A${a} ${b} 0 1 0 ${-a} 0`;
  if (shape.kind === "rectangle") return `M${-a} ${-b}H${a}V${b}H${-a}Z`;
  return `M${shape.points_mm?.join("L")}${shape.kind === "polygon" ? "Z" : ""}`;
}

/** A line that shows on any colour map, as a light one on a dark one. */
export function Trace({ d, kind = "" }: { d: string; kind?: string }) {
  return (
    <g class={`trace ${kind}`}>
      <path d={d} />
      <path d={d} />
    </g>
  );
}

/** The edge of a shape, or the middle of a stroke. */
export function Outline({ shape, kind }: { shape: Shape; kind?: string }) {
  return (
    <g transform={`translate(${centreOf(shape)}) rotate(${shape.angle_deg ?? 0})`}>
      <Trace d={pathOf(shape)} kind={kind} />
    </g>
  );
}

/** A dot to drag, which is easier to hit than it looks. */
export function Knob({
  at: [cx, cy],
  cursor,
  begin,
}: {
  at: Point;
  cursor: string;
  begin: (point: Point) => Gesture;
}) {
  const stage = useViewport();
  return (
    <g class="knob" style={{ cursor }} onPointerDown={(event) => drag(stage, event, begin)}>
      <circle cx={cx} cy={cy} r={8 * stage.pixel} />
      <circle cx={cx} cy={cy} r={3.5 * stage.pixel} />
    </g>
  );
}

import { scaleLinear } from "d3-scale";
import { useViewport } from "../../image/index.ts";
import type { Plan } from "../../lib/index.ts";
import { formatNumber } from "../../ui/index.ts";
import { binAt, degreesOf } from "./lines.ts";

/** In screen pixels: a tick's length, and the room that a label needs from an edge and from the next. */
const [TICK, EDGE, SPACING] = [5, 24, 70];

/** Ticks for the angle φ down the left edge and the offset r along the bottom. They are drawn in screen pixels. */
export function SinogramAxes({ plan }: { plan: Plan }) {
  const { pixel, pixelDown, extent } = useViewport();
  const [width, height] = [extent[0] / pixel, extent[1] / pixelDown];
  const { offsets_mm } = plan;
  const first = degreesOf(plan, 0);
  const angles = [0, 1, 2, 3]
    .map((index) => 45 * (Math.ceil(first / 45) + index))
    .map((degrees) => ({ degrees, y: ((degrees - first) / 180) * height + 0.5 / pixelDown }))
    .filter(({ y }) => y < height - EDGE);
  const offsets = scaleLinear([offsets_mm[0], offsets_mm.at(-1)!], [0, 1])
    .ticks(Math.max(2, Math.floor(width / SPACING)))
    .map((mm) => ({ mm, x: (binAt(offsets_mm, mm) + 0.5) / pixel }))
    .filter(({ x }) => x > EDGE && x < width - EDGE);
  const marks = [
    ...angles.map(({ y }) => `M0 ${y}h${TICK}`),
    ...offsets.map(({ x }) => `M${x} ${height}v${-TICK}`),
  ];
  return (
    <g
      class="ticks"
      aria-hidden="true"
      transform={`translate(${-extent[0] / 2} ${-extent[1] / 2}) scale(${pixel} ${pixelDown})`}
    >
      <path d={marks.join("")} />
      {angles.map(({ degrees, y }, index) => (
        <text x={TICK + 3} y={y} dy={y < EDGE / 2 ? "1.1em" : "0.35em"}>
          {index === 0 && "φ = "}
          {formatNumber(degrees)}°
        </text>
      ))}
      {offsets.map(({ mm, x }) => (
        <text x={x} y={height - TICK - 3} text-anchor="middle">
          {mm === 0 ? "r = 0 mm" : formatNumber(mm)}
        </text>
      ))}
    </g>
  );
}

/** A diagram as an SVG group. Like a plot, it needs no style sheet, so figures can hold it. */
import { type Axis, type Frame, Plot, round, seriesColour, textWidth } from "../chart/index.ts";
import type { Curve, Diagram, Mark } from "./script.ts";

/** The index of the chart's dotted line, which stands for dots in the legend. */
const DOTTED = 2;

/** The vertical range, with room for labels. */
function heights({ curves, marks = [], level, band, capped, x }: Diagram): Axis | undefined {
  const within = (at: number) => at >= (x.min ?? -Infinity) && at <= (x.max ?? Infinity);
  const marked = marks.map(({ y }) => y).filter(Number.isFinite);
  const values = [
    ...curves.filter(({ free }) => !free).flatMap((one) => one.y.filter((_, at) => within(one.x[at]))),
    ...marked,
    ...(band?.axis === "y" ? band.ends : []),
    level ?? NaN,
  ].filter(Number.isFinite);
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const ceiling = capped && least < 0 ? Math.max(-least, ...marked) : Infinity;
  const most = values.reduce((a, b) => Math.max(a, Math.min(b, ceiling)), -Infinity);
  if (!(most > least)) return undefined;
  const margin = (marks.length > 0 ? 0.14 : 0.05) * (most - least);
  return { min: least === 0 && marks.length === 0 ? 0 : least - margin, max: most + margin };
}

function Dots({ curve, frame, em }: { curve: Curve; frame: Frame; em: number }) {
  const points = curve.x.flatMap((x, at) =>
    Number.isFinite(curve.y[at]) ? [[frame.toX(x), frame.toY(curve.y[at])]] : [],
  );
  return (
    <path
      d={points.map(([x, y]) => `M${x} ${y}h0.01`).join("")}
      stroke={seriesColour(curve.colour)}
      stroke-width={round(em / (points.length > 40 ? 4 : 2))}
      stroke-linecap="round"
    />
  );
}

function Marks({ marks, frame, em }: { marks: Mark[]; frame: Frame; em: number }) {
  const { toX, toY, left, right, top, bottom } = frame;
  const taken: { x: number; y: number; half: number }[] = [];
  const draw = (mark: Mark) => {
    const [x, y, half] = [toX(mark.x), toY(mark.y), textWidth(mark.label, em) / 2 + 0.3 * em];
    if (!(x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1)) return null;
    const colour = mark.colour === undefined ? "currentColor" : seriesColour(mark.colour);
    const across = Math.max(left + half, Math.min(right - half, x));
    const isClear = (height: number) =>
      height > top + 0.6 * em &&
      height < bottom &&
      taken.every(
        (other) => Math.abs(other.x - across) > other.half + half || Math.abs(other.y - height) > em,
      );
    const heights = (mark.below ? [1.4, -0.7, -1.9, -3.1] : [-0.7, 1.4, -1.9, -3.1]).map(
      (ems) => y + ems * em,
    );
    const height = heights.find(isClear) ?? heights[0];
    if (mark.label) taken.push({ x: across, y: height, half });
    const run = mark.slope === undefined ? 0 : Math.max(...marks.map(({ x }) => x));
    const [dx, dy] = [toX(mark.x + run) - x, toY(mark.y + run * (mark.slope ?? 0)) - y];
    const share = (1.8 * em) / (Math.hypot(dx, dy) || 1);
    return (
      <g stroke={colour} stroke-width={round(em / 8)}>
        {run > 0 && (
          <path
            d={`M${round(x - share * dx)} ${round(y - share * dy)}l${round(2 * share * dx)} ${round(2 * share * dy)}`}
          />
        )}
        <circle cx={x} cy={y} r={round(em / 3)} fill={mark.hollow ? "none" : colour} />
        <text class="halo" x={round(across)} y={round(height)} text-anchor="middle" stroke="none">
          {mark.label}
        </text>
      </g>
    );
  };
  return <>{marks.filter(({ x, y }) => Number.isFinite(x + y)).map(draw)}</>;
}

function Band({ band, frame, em }: { band: NonNullable<Diagram["band"]>; frame: Frame; em: number }) {
  const across = band.axis === "x";
  const ends = (place: (value: number) => number, least: number, most: number) =>
    band.ends.map((end) => Math.max(least, Math.min(most, place(end)))).sort((a, b) => a - b);
  const [left, right] = across ? ends(frame.toX, frame.left, frame.right) : [frame.left, frame.right];
  const [top, bottom] = across ? [frame.top, frame.bottom] : ends(frame.toY, frame.top, frame.bottom);
  const half = textWidth(band.label, em) / 2 + 0.3 * em;
  const middle = Math.max(
    frame.left + half,
    Math.min(frame.right - half, across ? (left + right) / 2 : left),
  );
  return (
    <>
      <path d={`M${left} ${top}H${right}V${bottom}H${left}Z`} fill={seriesColour(2)} fill-opacity={0.12} />
      <text x={round(middle)} y={round(top + 1.1 * em)} text-anchor="middle" fill-opacity={0.75}>
        {band.label}
      </text>
    </>
  );
}

export function DiagramPlot({
  diagram,
  width,
  height,
  em,
}: {
  diagram: Diagram;
  width: number;
  height: number;
  em: number;
}) {
  const { curves, marks = [], band, level, marker, x, y } = diagram;
  const series = curves.map((one) => (one.scatter ? { ...one, x: [], y: [], dash: DOTTED } : one));
  const vertical = y.log
    ? y
    : { ...y, ...heights(diagram), ...(y.max !== undefined && { min: y.min, max: y.max }) };
  const annotate = (frame: Frame) => (
    <>
      {band && <Band band={band} frame={frame} em={em} />}
      {curves.map((curve) => curve.scatter && <Dots curve={curve} frame={frame} em={em} />)}
      <Marks marks={marks} frame={frame} em={em} />
    </>
  );
  return <Plot {...{ series, width, height, x, level, marker, annotate }} y={vertical} fontSize={em} />;
}

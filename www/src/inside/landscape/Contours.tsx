/** The landscape as an SVG group. It needs no style sheet, so figures can hold it. */
import { useId } from "preact/hooks";
import { fitLabel, round, ruler, seriesColour, seriesDash } from "../../chart/index.ts";
import { layOutLegend, Legend } from "../../chart/Legend.tsx";
import { pathThrough } from "../../chart/trace.ts";
import { counting, number } from "../step.ts";
import type { Pair, Path, Terrain } from "./terrain.ts";

/** Contours between the minimiser and the farthest point of a path. */
const STEPS = 6;
const CONTOURS = 16;

export interface ContoursProps {
  terrain: Terrain;
  paths: Path[];
  /** Points that the frame holds whatever the paths have reached. */
  bounds: Pair[];
  names: string[];
  /** From 0, for the image's own variables, to 1, for Df. */
  blend: number;
  zoom: number;
}

/** Heights that grow as squares, so that a paraboloid's contours are evenly spaced. */
export function levelsOf({
  terrain,
  bounds,
  zoom,
}: Pick<ContoursProps, "terrain" | "bounds" | "zoom">): number[] {
  const rises = framed(terrain, bounds)
    .map((point) => terrain.riseAt(point))
    .filter(Number.isFinite);
  const first = Number((rises.reduce((a, b) => Math.max(a, b), 0) / (STEPS * zoom) ** 2).toPrecision(1)) || 1;
  return counting(CONTOURS, 1).map((step) => first * step * step);
}

/** The bounds, and a little round the minimiser. */
function framed({ centre: [a, b] }: Terrain, bounds: Pair[]): Pair[] {
  const little = 0.02 * Math.max(a, b) || 1;
  return [[a + little, b + little], [a, b], ...bounds];
}

export function Contours(props: ContoursProps & { width: number; height: number; em: number }) {
  const { terrain, paths, names, blend, zoom, width, height, em } = props;
  const clip = `landscape-${useId()}`;
  const series = paths.map(({ name, colour, foreign }) => ({
    label: foreign ? `${name} (another objective)` : name,
    colour,
    dash: Number(foreign),
    x: [],
    y: [],
  }));
  const legend = layOutLegend(series, width - 5 * em, em);
  const [left, right, top, bottom] = [5 * em, width - em, legend.height + 0.5 * em, height - 3.1 * em].map(
    round,
  );

  // A unit of length is as long across as up, so shapes and angles are true.
  const [units, sides, points] = [
    terrain.units(blend),
    [right - left, bottom - top],
    framed(terrain, props.bounds),
  ];
  const extents = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  });
  const scale =
    zoom *
    Math.min(...extents.map(([least, most], axis) => (0.72 * sides[axis]) / ((most - least) * units[axis])));
  const middle = extents.map(
    ([least, most], axis) => terrain.centre[axis] + ((least + most) / 2 - terrain.centre[axis]) / zoom ** 2,
  );
  const near = (length: number) => Math.max(-1e5, Math.min(1e5, length));
  const place = ([a, b]: Pair): Pair => [
    round((left + right) / 2 + near(scale * units[0] * (a - middle[0]))),
    round((top + bottom) / 2 - near(scale * units[1] * (b - middle[1]))),
  ];
  const [across, up] = [0, 1].map((axis) => {
    const half = sides[axis] / 2 / (scale * units[axis]);
    const D = blend > 0.5 ? terrain.units(1)[axis] / terrain.units(0)[axis] : 1;
    const [min, max] = [D * (middle[axis] - half), D * (middle[axis] + half)];
    const { ticks } = ruler({ min, max }, [min, max], Math.max(2, Math.round(sides[axis] / (7 * em))));
    return ticks
      .filter(({ value }) => value >= 0)
      .map(({ value, text }) => ({ text, at: place([value / D, value / D])[axis] }));
  });
  const label = (axis: number) => `${blend > 0.5 ? "D × mean" : "Mean"} activity of ${names[axis]}`;

  const [levels, [x, y], origin] = [levelsOf(props), place(terrain.centre), place([0, 0])];
  const contours = levels.map((level) => terrain.contour(level).map(place));
  const isInFrame = ([x, y]: Pair) =>
    x > Math.max(left, origin[0]) + 2 * em &&
    x < right - 2 * em &&
    y > top + em &&
    y < Math.min(bottom, origin[1]) - em;
  const rule = { fill: "none", stroke: "currentColor", "stroke-width": round(em / 14) };
  const frame = `M${left} ${top}H${right}V${bottom}H${left}Z`;
  const [floorX, floorY] = [
    Math.min(right, Math.max(left, origin[0])),
    Math.max(top, Math.min(bottom, origin[1])),
  ];
  return (
    <g font-size={em} fill="currentColor">
      <clipPath id={clip}>
        <path d={`M${floorX} ${top}H${right}V${floorY}H${floorX}Z`} />
      </clipPath>
      <clipPath id={`${clip}-frame`}>
        <path d={frame} />
      </clipPath>
      <Legend {...legend} left={left} />
      <g clip-path={`url(#${clip})`}>
        {contours.map((contour) => (
          <path
            d={`${pathThrough(contour)}Z`}
            {...rule}
            stroke-opacity={0.3}
            fill="#7f93ad"
            fill-opacity={0.03}
          />
        ))}
      </g>
      {[1, 3, 5].map((index) => {
        const spot = contours[index]
          .filter(isInFrame)
          .reduce<Pair | undefined>(
            (best, point) => (!best || point[0] - point[1] > best[0] - best[1] ? point : best),
            undefined,
          );
        return (
          spot && (
            <text
              class="halo"
              x={spot[0]}
              y={round(spot[1] + 0.3 * em)}
              text-anchor="middle"
              font-size={round(0.9 * em)}
              fill-opacity={0.7}
            >
              +{number(levels[index], 2)}
            </text>
          )
        );
      })}
      {floorX > left + 2 * em && (
        <text
          transform={`translate(${round(floorX - 0.6 * em)} ${round((top + bottom) / 2)}) rotate(-90)`}
          text-anchor="middle"
          fill-opacity={0.7}
        >
          activity cannot be negative
        </text>
      )}
      {floorY < bottom - 2 * em && (
        <text
          x={round((left + right) / 2)}
          y={round(floorY + 1.3 * em)}
          text-anchor="middle"
          fill-opacity={0.7}
        >
          activity cannot be negative
        </text>
      )}
      <g clip-path={`url(#${clip}-frame)`}>
        {paths
          .filter(({ points }) => points.length > 0)
          .map(({ points, colour, foreign }) => {
            const [placed, stroke] = [points.map(place), seriesColour(colour)];
            const [[startX, startY], [endX, endY]] = [placed[0], placed.at(-1)!];
            return (
              <g
                class="run-path"
                fill="none"
                stroke={stroke}
                stroke-width={round(em / 7)}
                stroke-linejoin="round"
              >
                <path d={pathThrough(placed)} stroke-dasharray={seriesDash(Number(foreign), em / 7)} />
                <path
                  d={placed.map(([x, y]) => `M${x} ${y}h0.01`).join("")}
                  stroke-width={round(em / 2.4)}
                  stroke-linecap="round"
                />
                <path d={`M${round(startX - em / 2)} ${round(startY - em / 2)}h${em}v${em}h${-em}Z`} />
                <circle cx={endX} cy={endY} r={round(em / 2.4)} fill={stroke} />
              </g>
            );
          })}
        <path
          d={`M${x - em} ${y}h${2 * em}M${x} ${y - em}v${2 * em}`}
          {...rule}
          stroke-width={round(em / 9)}
        />
      </g>
      <path
        d={
          frame +
          across.map(({ at }) => `M${at} ${bottom}v${round(em / 3)}`).join("") +
          up.map(({ at }) => `M${left} ${at}h${round(-em / 3)}`).join("")
        }
        {...rule}
        stroke-opacity={0.6}
      />
      {across.map(({ at, text }) => (
        <text x={at} y={round(bottom + 1.45 * em)} text-anchor="middle">
          {text}
        </text>
      ))}
      {up.map(({ at, text }) => (
        <text x={round(left - 0.6 * em)} y={round(at + 0.35 * em)} text-anchor="end">
          {text}
        </text>
      ))}
      <text
        x={round((left + right) / 2)}
        y={round(bottom + 2.8 * em)}
        {...fitLabel(label(0), em, sides[0])}
      />
      <text
        transform={`translate(${round(0.95 * em)} ${round((top + bottom) / 2)}) rotate(-90)`}
        {...fitLabel(label(1), em, sides[1])}
      />
    </g>
  );
}

export const axisNames = (axes: { region?: string }[] = []) =>
  ["A", "B"].map((letter, axis) => (axes[axis]?.region ? `${letter}, ${axes[axis].region}` : letter));

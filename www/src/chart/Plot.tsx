/** A line chart as an SVG group. It uses no style sheet, so the same markup serves the page and exported files. */
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { type Axis, ruler, showable } from "./axis.ts";
import { layOutLegend, Legend, strokeOf } from "./Legend.tsx";
import { round, type Series } from "./series.ts";
import { textWidth } from "./text.ts";
import { pathThrough, type Point, stretches, thin } from "./trace.ts";
import { fitLabel } from "./typeset.tsx";

export interface PlotProps {
  series: Series[];
  width: number;
  height: number;
  x?: Axis;
  y?: Axis;
  /** Every other length follows it. 12 by default. */
  fontSize?: number;
  /** True by default. Series with an empty label are left out of it. */
  legend?: boolean;
  /** A vertical line at this x, such as the iteration on show. */
  marker?: number;
  /** A horizontal line at this y, such as a target. */
  level?: number;
  /** Draws over the lines. */
  annotate?: (frame: Frame) => ComponentChildren;
}

/** Where values lie in a plot, and its edges. */
export interface Frame {
  toX(value: number): number;
  toY(value: number): number;
  left: number;
  right: number;
  top: number;
  bottom: number;
}

function extents(series: Series[], shown: number[][][], x: Axis, y: Axis, level?: number) {
  const across: [number, number] = [Infinity, -Infinity];
  const up: [number, number] = [Infinity, -Infinity];
  const include = (extent: number[], value: number | undefined, axis: Axis) => {
    if (!showable(value, axis)) return;
    extent[0] = Math.min(extent[0], value);
    extent[1] = Math.max(extent[1], value);
  };
  series.forEach((one, index) => {
    for (const at of shown[index].flat()) {
      if (one.x[at]! < (x.min ?? -Infinity) || one.x[at]! > (x.max ?? Infinity)) continue;
      const spread = one.deviation?.[at] ?? 0;
      include(across, one.x[at]!, x);
      include(up, one.y[at]! + spread, y);
      include(up, y.log ? Math.max(one.y[at]! - spread, one.y[at]! / 2) : one.y[at]! - spread, y);
    }
  });
  include(up, level, y);
  return { across, up };
}

/** Text and axes are drawn in `currentColor`. */
export function Plot(props: PlotProps) {
  const { series, width, height, x = {}, y = {}, fontSize: em = 12, marker, level } = props;
  const clip = `plot-${useId()}`;
  const shown = series.map((one) => stretches(one, x, y));
  const { across, up } = extents(series, shown, x, y, level);

  const indent = Math.min(4 * em, width / 8);
  const legend = layOutLegend(props.legend === false ? [] : series, width - indent, em);
  const top = legend.height + 0.7 * em;
  const bottom = Math.max(top + em, height - (x.label ? 3.1 : 1.8) * em);
  const vertical = ruler(y, up, Math.max(2, Math.min(6, Math.round((bottom - top) / (3 * em)))));
  const widest = (ticks: { text: string }[]) => Math.max(em, ...ticks.map(({ text }) => textWidth(text, em)));
  const left = (y.label ? 1.6 * em : 0) + Math.max(1.8 * em, widest(vertical.ticks)) + 0.7 * em;
  const room = Math.max(5 * em, widest(ruler(x, across, 5).ticks) + 2 * em);
  const horizontal = ruler(x, across, Math.max(2, Math.min(8, Math.floor((width - left) / room))));
  const right = Math.max(left + em, width - widest(horizontal.ticks.slice(-1)) / 2 - 0.2 * em);

  // Far-off points are drawn nearer, since renderers overflow on huge coordinates.
  const near = (fraction: number) => Math.max(-100, Math.min(100, fraction));
  const toX = (value: number) => round(left + near(horizontal.place(value)) * (right - left));
  const toY = (value: number) =>
    round(showable(value, y) ? bottom - near(vertical.place(value)) * (bottom - top) : bottom);
  const trace = (one: Series, stretch: number[], side = 0) =>
    thin(
      stretch.map((at): Point => [toX(one.x[at]!), toY(one.y[at]! + side * (one.deviation?.[at] ?? 0))]),
      em / 16,
    );
  const rule = { fill: "none", stroke: "currentColor", "stroke-width": round(em / 14) };
  const [x0, x1, y0, y1, tick] = [left, right, top, bottom, 0.35 * em].map(round);

  return (
    <g font-size={em} fill="currentColor">
      <clipPath id={clip}>
        <path d={`M${x0 - tick} ${y0 - tick}H${x1 + tick}V${y1 + tick}H${x0 - tick}Z`} />
      </clipPath>
      <Legend {...legend} left={indent} />
      <path
        d={vertical.ticks.map(({ value }) => `M${x0} ${toY(value)}H${x1}`).join("")}
        {...rule}
        stroke-opacity={0.12}
      />
      <path
        d={[
          `M${x0} ${y0}V${y1}H${x1}`,
          ...vertical.ticks.map(({ value }) => `M${x0} ${toY(value)}h${-tick}`),
          ...horizontal.ticks.map(({ value }) => `M${toX(value)} ${y1}v${tick}`),
        ].join("")}
        {...rule}
        stroke-opacity={0.6}
      />
      {vertical.ticks.map(({ value, text }) => (
        <text x={round(left - 0.6 * em)} y={round(toY(value) + 0.35 * em)} text-anchor="end">
          {text}
        </text>
      ))}
      {horizontal.ticks.map(({ value, text }) => (
        <text x={toX(value)} y={round(bottom + 1.45 * em)} text-anchor="middle">
          {text}
        </text>
      ))}
      {x.label && (
        <text
          x={round((left + right) / 2)}
          y={round(bottom + 2.8 * em)}
          {...fitLabel(x.label, em, right - left + 2 * em)}
        />
      )}
      {y.label && (
        <text
          transform={`translate(${round(0.95 * em)} ${round((top + bottom) / 2)}) rotate(-90)`}
          {...fitLabel(y.label, em, bottom - top + 3 * em)}
        />
      )}
      <g clip-path={`url(#${clip})`}>
        {showable(level, y) && (
          <path
            d={`M${x0} ${toY(level)}H${x1}`}
            {...rule}
            stroke-opacity={0.6}
            stroke-dasharray={`${tick} ${tick}`}
          />
        )}
        {series.map((one, index) => {
          const stroke = strokeOf(one, index, em);
          const band = (stretch: number[]) =>
            `${pathThrough([...trace(one, stretch, 1), ...trace(one, stretch, -1).reverse()])}Z`;
          const dots = shown[index].filter((stretch) => one.points || stretch.length === 1);
          return (
            <g>
              {one.deviation && (
                <path d={shown[index].map(band).join("")} fill={stroke.stroke} fill-opacity={0.18} />
              )}
              <path
                d={shown[index].map((stretch) => pathThrough(trace(one, stretch))).join("")}
                {...stroke}
              />
              {dots
                .flatMap((stretch) => trace(one, stretch))
                .map(([cx, cy]) => (
                  <circle cx={cx} cy={cy} r={round(em / 4.5)} fill={stroke.stroke} />
                ))}
            </g>
          );
        })}
        {showable(marker, x) && <path d={`M${toX(marker)} ${y0}V${y1}`} {...rule} stroke-opacity={0.7} />}
        {props.annotate?.({ toX, toY, left: x0, right: x1, top: y0, bottom: y1 })}
      </g>
    </g>
  );
}

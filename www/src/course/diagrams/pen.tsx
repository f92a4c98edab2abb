/** What diagrams are drawn with. Each is 360 units wide, and takes its colours from the theme. */
import type { ComponentChildren } from "preact";

export type Point = [number, number];
export type Ink = "ink" | "muted" | "faint" | "accent" | "warm";

export const range = (count: number) => [...Array(count).keys()];

export const polar = ([x, y]: Point, radius: number, degrees: number): Point => [
  x + radius * Math.cos((degrees * Math.PI) / 180),
  y + radius * Math.sin((degrees * Math.PI) / 180),
];

export const through = (points: Point[]) =>
  `M${points.map((point) => point.map((at) => at.toFixed(1))).join("L")}`;

/** The path of a point as its parameter goes from one value to another. */
export const curve = (from: number, to: number, at: (t: number) => Point) =>
  through(range(81).map((step) => at(from + ((to - from) * step) / 80)));

interface Stroke {
  ink?: Ink;
  dashed?: boolean;
  bold?: boolean;
  /** Tints the inside. */
  filled?: boolean;
}

export function Line({ d, ink = "ink", dashed, bold, filled }: Stroke & { d: string }) {
  const classes = [ink, dashed && "dashed", bold && "bold", filled && "filled"];
  return <path d={d} class={classes.filter(Boolean).join(" ")} />;
}

export function Ellipse({ at: [x, y], radii: [a, b], ...stroke }: Stroke & { at: Point; radii: Point }) {
  return <Line d={`M${x - a} ${y}a${a} ${b} 0 0 0 ${2 * a} 0a${a} ${b} 0 0 0 ${-2 * a} 0Z`} {...stroke} />;
}

/** Along the points, with its head at the last. */
export function Arrow({ along, dashed, ...stroke }: Stroke & { along: Point[] }) {
  const [[x, y], tip] = along.slice(-2);
  const back = (Math.atan2(y - tip[1], x - tip[0]) * 180) / Math.PI;
  return (
    <>
      <Line d={through(along)} dashed={dashed} {...stroke} />
      <Line d={through([polar(tip, 6, back - 26), tip, polar(tip, 6, back + 26)])} {...stroke} />
    </>
  );
}

export function Dot({ at: [cx, cy], ink = "ink", radius = 3 }: { at: Point; ink?: Ink; radius?: number }) {
  return <circle cx={cx} cy={cy} r={radius} class={ink} />;
}

interface LabelProps {
  at: Point;
  ink?: Ink;
  anchor?: "start" | "middle" | "end";
  /** Sets it as a formula's symbols are. */
  maths?: boolean;
  children: ComponentChildren;
}

export function Label({ at: [x, y], ink = "muted", anchor = "middle", maths, children }: LabelProps) {
  return (
    <text x={x} y={y} dy="0.35em" text-anchor={anchor} class={maths ? `${ink} maths` : ink}>
      {children}
    </text>
  );
}

/** A step of a flow chart: its name over its formula. */
export function Box({ at: [x, y], name, formula }: { at: Point; name: string; formula: string }) {
  return (
    <>
      <rect x={x - 58} y={y - 22} width={116} height={44} rx={7} />
      <Label at={[x, y - 9]}>{name}</Label>
      <Label at={[x, y + 9]} ink="ink" maths>
        {formula}
      </Label>
    </>
  );
}

export function Bar({
  foot: [x, y],
  width,
  height,
  ...stroke
}: Stroke & { foot: Point; width: number; height: number }) {
  return <Line d={`M${x - width / 2} ${y}v${-height}h${width}v${height}Z`} {...stroke} />;
}

/** The facts of one step, with the ways of reading and showing them that all scripts share. */
import { format } from "d3-format";
import { formatNumber } from "../chart/index.ts";
import { type ColourMap, type Range, robustRangeOf } from "../image/index.ts";
import type { MethodInfo, Plan, RunStatus } from "../lib/index.ts";
import type { Facts } from "../lib/look.ts";
import type { Shown } from "./script.ts";

/** `ratio` is centred on 1 and `signed` on 0. `spread` runs from the least value, not from 0. */
type Scale = "activity" | "attenuation" | "counts" | "plain" | "spread" | "signed" | "ratio";
type Values = ArrayLike<number> & Iterable<number>;

/** Voxels with more than this share of the greatest activity are inside the body. */
const BODY = 0.04;

const grouped = format(",.0f");

/** Large numbers are written out, so that two in one sentence compare at a glance. */
export function number(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  return size >= 1e4 && size < 1e8 ? grouped(Number(value.toPrecision(digits))) : formatNumber(value, digits);
}

export const percent = (share: number) => `${number(100 * share, 2)}%`;
export const total = (values: Iterable<number>) => [...values].reduce((sum, value) => sum + value, 0);
export const norm = (values: Values) => Math.sqrt(total(Array.from(values, (value) => value * value)));
export const minus = (a: Float32Array, b: Float32Array) => a.map((value, at) => value - b[at]);
/** 1 where there is nothing to divide by. */
export const over = (a: Float32Array, b: Float32Array) =>
  a.map((value, at) => (b[at] > 0 ? value / b[at] : 1));
export const counting = (length: number, first = 0) => Array.from({ length }, (_, at) => first + at);

/** With enough digits to tell it from `other`. */
export function apart(value: number, other: number): string {
  const digits = Math.ceil(Math.log10(Math.abs(value / (value - other)))) + 2;
  return number(value, Number.isFinite(digits) ? Math.max(3, Math.min(7, digits)) : 3);
}

/** Such as "from 1.02 to 1.07". */
export const fromTo = (a: number, b: number) => `from ${apart(a, b)} to ${apart(b, a)}`;

export function quantile(values: Values, share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.round(share * (sorted.length - 1))] ?? NaN;
}

export interface Setting {
  plan: Plan;
  algorithm: MethodInfo;
  status: Pick<RunStatus, "settings" | "stopped">;
  /** Of images of activity. */
  colours: ColourMap;
}

export class Step {
  readonly plan: Plan;
  /** The views that the step used. */
  readonly views: number[];
  /** Where the picks lie in an image's and a sinogram's values. */
  readonly voxel: number;
  readonly other: number;
  readonly line: number;
  private readonly activityTop: number;

  constructor(
    readonly facts: Facts,
    readonly setting: Setting,
  ) {
    const { grid, sinogram_shape } = (this.plan = setting.plan);
    const [index, count] = facts.series.subset ?? [0, 1];
    this.views = counting(sinogram_shape[1]).filter((view) => view % count === index);
    const flat = (name: string, width: number) =>
      (this.series(name)[1] ?? 0) * width + (this.series(name)[2] ?? 0);
    [this.voxel, this.other] = [flat("voxel", grid.shape[2]), flat("other", grid.shape[2])];
    this.line = flat("line", sinogram_shape[2]);
    this.activityTop = Math.max(...["before", "after"].map((name) => robustRangeOf(this.image(name))[1]));
  }

  get name(): string {
    return this.setting.algorithm.name;
  }

  get iteration(): number {
    return this.number("position");
  }

  get hasSubsets(): boolean {
    return this.views.length < this.plan.sinogram_shape[1];
  }

  get penalised(): boolean {
    return this.has("penalty_gradient");
  }

  /** The image that the step was taken from. */
  get origin(): Float32Array {
    return this.facts.images.ahead ?? this.image("before");
  }

  has(name: string): boolean {
    return Object.values(this.facts).some((named) => name in named);
  }

  series(name: string): number[] {
    return (this.facts.series[name] ?? []).map((value) => value ?? NaN);
  }

  number(name: string): number {
    return this.facts.series[name]?.[0] ?? NaN;
  }

  /** Zeros where the step has no such image. */
  image(name: string): Float32Array {
    const [, rows, columns] = this.plan.grid.shape;
    return this.facts.images[name] ?? new Float32Array(rows * columns);
  }

  sinogram(name: string): Float32Array {
    const [, views, radialBins] = this.plan.sinogram_shape;
    return this.facts.sinograms[name] ?? this.facts.lines[name] ?? new Float32Array(views * radialBins);
  }

  /** The height of the curve `group.name` at `x`, which is one of its points. */
  heightAt(group: string, name: string, x: number): number {
    const gaps = this.series(`${group}.x`).map((at) => Math.abs(at - x));
    return this.series(`${group}.${name}`)[gaps.indexOf(Math.min(...gaps))] ?? NaN;
  }

  inBody(image: Float32Array): Float32Array {
    const after = this.image("after");
    const inside = image.filter((_, at) => after[at] > BODY * this.activityTop);
    return inside.length > 0 ? inside : image;
  }

  /** The rows of a sinogram that the step used. */
  used(sinogram: Float32Array): Float32Array {
    const width = this.plan.sinogram_shape[2];
    const rows = new Float32Array(this.views.length * width);
    this.views.forEach((view, row) =>
      rows.set(sinogram.subarray(view * width, (view + 1) * width), row * width),
    );
    return rows;
  }

  /** The picked line's view of a sinogram. */
  view(sinogram: Float32Array): number[] {
    const width = this.plan.sinogram_shape[2];
    const start = this.line - (this.line % width);
    return [...sinogram.subarray(start, start + width)];
  }

  /** The window is that of `like`, so that two images can share one. */
  showImage(data: Float32Array, scale: Scale, like = data): Shown {
    const [, height, width] = this.plan.grid.shape;
    // Gradients and curvatures are far greater in air, which would leave the body blank.
    const sample = scale === "attenuation" ? like : this.inBody(like);
    return { picture: { data, width, height }, ...this.look(sample, scale) };
  }

  showSinogram(whole: Float32Array, scale: Scale, like = whole): Shown {
    const [, , width, tofBins] = this.plan.sinogram_shape;
    const picture = { data: this.used(whole), width, height: this.views.length };
    return { picture, views: this.views, timed: tofBins > 1, ...this.look(this.used(like), scale) };
  }

  showLines(whole: Float32Array, scale: Scale, like = whole): Shown {
    return { ...this.showSinogram(whole, scale, like), timed: false };
  }

  private look(sample: Float32Array, scale: Scale): { range: Range; colours: ColourMap } {
    const reach = (centre: number) => {
      const sizes = sample.map((value) => Math.abs(value - centre)).filter((size) => size > 0);
      return Number((quantile(sizes, 0.99) || 1).toPrecision(2));
    };
    switch (scale) {
      case "activity":
        return { range: [0, this.activityTop], colours: this.setting.colours };
      case "signed":
        return { range: [-reach(0), reach(0)], colours: "diverging" };
      case "ratio":
        return { range: [1 - Math.min(1, reach(1)), 1 + Math.min(1, reach(1))], colours: "diverging" };
      case "spread": {
        const [least, most] = [quantile(sample, 0.005), quantile(sample, 0.9)];
        return { range: most > 1.0001 * least ? [least, most] : [0, 2 * most || 1], colours: "viridis" };
      }
      default:
        return { range: robustRangeOf(sample), colours: scale === "plain" ? "viridis" : "grey" };
    }
  }
}

/** The left, middle and right of an array's colour bar. */
export function barLabels({ range: [least, most], colours, ends }: Shown): string[] {
  if (ends) return [ends[0], "", ends[1]];
  const middle = colours === "diverging" ? (least + most) / 2 : undefined;
  return [
    apart(least, middle ?? most),
    middle === undefined ? "" : number(middle),
    apart(most, middle ?? least),
  ];
}

/** The objective on a plane through its minimiser, read from its samples along rays. Points are the two patches' means. */
import type { Catalogue, RunSpec } from "../../lib/index.ts";
import type { Facts } from "../../lib/look.ts";
import { algorithmOf, penaltyOf } from "../../state/names.ts";
import { counting } from "../step.ts";

export type Pair = [number, number];

/** A run's images, projected onto the plane. */
export interface Path {
  name: string;
  colour: number;
  points: Pair[];
  /** Whether it minimises some other objective. */
  foreign: boolean;
}

interface Ray {
  /** Of length 1 in the Hessian's norm. */
  heading: Pair;
  /** Logarithms of distances along it and of the rises there, from the minimiser outwards. */
  distances: number[];
  rises: number[];
}

/** Between two samples a rise is a power of the distance. Before the first it is the `first` power. */
function interpolate(x: number[], y: number[], at: number, first: number): number {
  if (at <= x[0] || x.length === 1) return y[0] + first * (at - x[0]);
  const next = x.findIndex((other, index) => other >= at || index === x.length - 1);
  return y[next] + ((y[next] - y[next - 1]) * (at - x[next])) / (x[next] - x[next - 1]);
}

export class Terrain {
  readonly centre: Pair;
  private readonly hessian: number[];
  private readonly rays: Ray[];

  constructor(readonly facts: Facts) {
    const [headings, ends, rises] = ["headings", "rays", "rises"].map((name) => this.series(name));
    [this.centre, this.hessian] = [this.series("centre") as Pair, this.series("hessian")];
    const samples = (2 * rises.length) / ends.length;
    this.rays = counting(ends.length / 2).map((ray) => {
      const heading = headings.slice(2 * ray, 2 * ray + 2) as Pair;
      const length = Math.hypot(ends[2 * ray], ends[2 * ray + 1]) / Math.hypot(...heading);
      // Close in, what is left of the gradient outweighs the curvature, and the rises stop falling.
      const own = rises.slice(ray * samples, (ray + 1) * samples);
      const end = own.findIndex((rise, at) => !(rise > 0 && (at === 0 || rise < own[at - 1])));
      const sound = counting(end < 0 ? samples : end).reverse();
      // A ray that leaves the feasible images at once follows the Hessian.
      if (sound.length === 0) return { heading, distances: [0], rises: [Math.log(0.5)] };
      return {
        heading,
        distances: sound.map((at) => Math.log(length / 2 ** at)),
        rises: sound.map((at) => Math.log(own[at])),
      };
    });
  }

  series(name: string): number[] {
    return this.facts.series[name] ?? [];
  }

  project(image: Float32Array): Pair {
    const mean = (voxels: number[]) => voxels.reduce((sum, voxel) => sum + image[voxel], 0) / voxels.length;
    return [mean(this.series("0.voxels")), mean(this.series("1.voxels"))];
  }

  /** Where the objective is `rise` above its least. */
  contour(rise: number): Pair[] {
    return this.rays.map(({ heading, distances, rises }) => {
      const distance = Math.exp(interpolate(rises, distances, Math.log(rise), 0.5));
      return [this.centre[0] + distance * heading[0], this.centre[1] + distance * heading[1]];
    });
  }

  /** The rise at a point, as the nearest ray has it. */
  riseAt(point: Pair): number {
    const [[aa, ab, bb], [a, b]] = [this.hessian, [point[0] - this.centre[0], point[1] - this.centre[1]]];
    const along = ([u, v]: Pair) => u * (aa * a + ab * b) + v * (ab * a + bb * b);
    const { distances, rises } = this.rays.reduce((best, ray) =>
      along(ray.heading) > along(best.heading) ? ray : best,
    );
    return Math.exp(interpolate(distances, rises, Math.log(along([a, b])) / 2, 2));
  }

  /** The length of a unit of each axis: among images at `blend` 0, and among the variables Df at 1. */
  units(blend: number): Pair {
    const [plain, scaled] = [this.series("lengths"), this.series("scaled_lengths")];
    return plain.map((length, axis) => length * (scaled[axis] / length) ** blend) as Pair;
  }

  /** The longer axis of the innermost contours, over the shorter. */
  elongation(blend: number): number {
    const [u, v] = this.units(blend);
    const [aa, ab, bb] = [this.hessian[0] / (u * u), this.hessian[1] / (u * v), this.hessian[2] / (v * v)];
    const [mean, spread] = [(aa + bb) / 2, Math.hypot((aa - bb) / 2, ab)];
    return Math.sqrt((mean + spread) / (mean - spread));
  }

  says(preconditioned: boolean): string {
    const [plain, scaled] = [this.elongation(0), this.elongation(1)];
    const shape = (times: number) => `${times.toFixed(1)} times as long as it is wide`;
    if (preconditioned) {
      const verdict =
        scaled < plain
          ? "so downhill points more nearly at the minimum"
          : "so D, which is made for broad changes, does not help these two";
      return `In the variables Df the valley is ${shape(scaled)}, against ${plain.toFixed(1)} in the image’s own, ${verdict}.`;
    }
    const verdict =
      plain > 1.5
        ? "so a step downhill crosses it instead of following it"
        : "so these two converge at much the same pace";
    return `On this plane the valley is ${shape(plain)}, ${verdict}.`;
  }
}

export const PROJECTED =
  "Paths are projected onto the plane: a run also moves every other voxel, so its objective is higher than the contour under it.";

/** The objectives that are not the Poisson likelihood with a smooth penalty. */
const OTHER_COSTS: Record<string, string | undefined> = {
  "ls-tv": "least squares",
  ist: "least squares",
  "poisson-tv": "exact TV",
  fbp: "none",
  custom: "unknown",
};

export function hasMinimiser(catalogue: Catalogue, spec: RunSpec): boolean {
  return !algorithmOf(catalogue, spec).family.startsWith("Joint") && spec.algorithm.name !== "fbp";
}

export function sharesObjective(catalogue: Catalogue, ...specs: [RunSpec, RunSpec]): boolean {
  const [one, other] = specs.map((spec) => {
    const penalty = Object.entries({ ...spec.penalty, name: penaltyOf(catalogue, spec)?.name }).sort();
    return JSON.stringify([
      OTHER_COSTS[spec.algorithm.name],
      hasMinimiser(catalogue, spec),
      penalty,
      spec.attenuation_correction === false,
    ]);
  });
  return one === other;
}

/** The window and colour map of each image. */
import { useMemo } from "preact/hooks";
import { asColourMap, type ColourMap, type Range, robustRangeOf } from "../../image/index.ts";
import type { ArrayInfo, Grid } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { useArray } from "../../state/use-array.ts";
import { useActivityUnit } from "./units.ts";

export interface Look {
  range: Range;
  colours: ColourMap;
  unit: string;
  /** Turns a stored value into one of `unit`. The range is of stored values. */
  factor?: number;
  /** The CT to show beneath it, and the opacity of the image itself. */
  under?: { data: Float32Array; range: Range; opacity: number };
}

const ACTIVITIES = ["truth", "activity", "converged"];
const ATTENUATIONS = ["attenuation", "ct_attenuation"];
/** From air to cancellous bone, which leaves soft tissues apart. */
const CT_WINDOW: Range = [-1000, 700];
/** Voxels with more than this share of the greatest activity are inside the body. */
const BODY = 0.04;

/** Signed images are shown up to this share of the truth. */
const SHARES: Record<string, number> = {
  difference: 0.25,
  attenuation_difference: 0.25,
  remaining: 0.08,
  perturbation: 1,
};

const tops = new WeakMap<Float32Array, number>();

function topOf(data: Float32Array): number {
  if (!tops.has(data)) tops.set(data, robustRangeOf(data)[1]);
  return tops.get(data)!;
}

/** How far a true hot spot may rise above the means of its blocks. */
const PEAK_ROOM = 1.25;
const calmTops = new WeakMap<Float32Array, number>();

/** A top that speckle does not raise, taken from the means of blocks of 3 × 3 voxels. */
function calmTopOf(data: Float32Array, { shape: [, , nx] }: Grid): number {
  if (!calmTops.has(data)) {
    const across = Math.ceil(nx / 3);
    const means = new Float32Array(Math.ceil(data.length / nx / 3) * across);
    for (let row = 0, voxel = 0; voxel < data.length; row++) {
      const start = Math.floor(row / 3) * across;
      for (let x = 0; x < nx; x++) means[start + Math.floor(x / 3)] += data[voxel++] / 9;
    }
    calmTops.set(data, Math.min(topOf(data), PEAK_ROOM * topOf(means)));
  }
  return calmTops.get(data)!;
}

const anatomyRange = (range: Range) => (range[0] < -500 ? CT_WINDOW : range);

/** The scan's array that PET is shown over, if it has one. */
export function useCtName(): string | undefined {
  const arrays = useBench().engine.summary.value?.arrays ?? [];
  return ["anatomy", "attenuation"].find((name) => arrays.some((info) => info.name === name));
}

function useUnderlay(wanted: boolean): Look["under"] {
  const [opacity, name] = [useBench().document.view.value.fusion, useCtName()];
  const data = useArray(wanted && opacity !== undefined ? name : undefined)?.data;
  return useMemo(
    () => data && { data, range: anatomyRange(robustRangeOf(data)), opacity: opacity! },
    [data, opacity],
  );
}

function truthFor(name: string): string | undefined {
  if ([...ACTIVITIES, "difference", "remaining", "perturbation"].includes(name)) return "truth";
  return ATTENUATIONS.includes(name) || name === "attenuation_difference" ? "attenuation" : undefined;
}

/** Gradients and curvatures are far greater in air, which would leave the body blank. */
function rangeInBody(data: Float32Array, signed: boolean, activity: Float32Array | undefined): Range {
  if (activity?.length !== data.length) return robustRangeOf(data, signed);
  const [least, inside] = [BODY * topOf(activity), new Float32Array(data.length)];
  for (let i = 0; i < data.length; i++) if (activity[i] > least) inside[i] = data[i];
  return robustRangeOf(inside, signed);
}

/** Images of one quantity share a window, taken from its truth where there is one, unless `alone`. */
export function useLook(info: ArrayInfo, data: Float32Array | undefined, run?: string, alone = false): Look {
  const { document, engine } = useBench();
  const { name, signed } = info;
  const activityUnit = useActivityUnit();
  const { name: unit, factor } = truthFor(name) === "truth" ? activityUnit : { name: info.unit, factor: 1 };
  const [active, dense] = [ACTIVITIES.includes(name), ATTENUATIONS.includes(name)];
  const truth = useArray(alone ? undefined : truthFor(name))?.data;
  const under = useUnderlay(active);
  const latest = (label?: string) =>
    engine.tracks.value
      .filter(({ status }) => label === undefined || status.label === label)
      .flatMap(({ frames }) => frames.slice(-1).map(({ activity }) => activity.data));
  const body = run === undefined || truthFor(name) ? undefined : latest(run).at(0);
  const own = useMemo<Range>(
    () => (data && !truth ? rangeInBody(data, signed, body) : [0, 0]),
    [data, truth],
  );
  if (name === "anatomy") return { range: anatomyRange(own), colours: "grey", unit };

  const grid = engine.summary.value?.plan.grid;
  const peers = grid && active && !truth && !alone ? latest().map((image) => calmTopOf(image, grid)) : [];
  const top = truth ? topOf(truth) : Math.max(0, ...peers) || own[1] || 1;
  const view = document.view.value;
  const [low, high] = (truthFor(name) === "truth" && view.window) || [0, 1];
  if (signed) {
    const reach = truth ? top * high * SHARES[name] : top;
    return { range: [-reach, reach], colours: "diverging", unit, factor };
  }
  if (active)
    return { range: [low * top, high * top], colours: asColourMap(view.colours), unit, factor, under };
  return { range: [dense ? 0 : own[0], top], colours: dense ? "grey" : "viridis", unit };
}

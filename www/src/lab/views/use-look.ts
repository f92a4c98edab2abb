/** The window and colour map of each image. */
import { useMemo } from "preact/hooks";
import { asColourMap, type ColourMap, type Range, robustRangeOf } from "../../image/index.ts";
import type { ArrayInfo } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { useArray } from "../../state/use-array.ts";

export interface Look {
  range: Range;
  colours: ColourMap;
  unit: string;
}

const ACTIVITIES = ["truth", "activity", "converged"];
const ATTENUATIONS = ["attenuation", "ct_attenuation"];
/** From air to cancellous bone, which leaves soft tissues apart. */
const CT_WINDOW: Range = [-1000, 700];

const tops = new WeakMap<Float32Array, number>();

function topOf(data: Float32Array, signed = false): number {
  if (!tops.has(data)) tops.set(data, robustRangeOf(data, signed)[1]);
  return tops.get(data)!;
}

/** Images of one quantity share a window, taken from its truth where there is one, unless `alone`. */
export function useLook(info: ArrayInfo, data: Float32Array | undefined, alone = false): Look {
  const { document, engine } = useBench();
  const { name, unit, signed } = info;
  const [active, dense] = [ACTIVITIES.includes(name), ATTENUATIONS.includes(name)];
  const ofActivity = active || name === "difference";
  const truthName = ofActivity ? "truth" : dense || name === "attenuation_difference" ? "attenuation" : undefined;
  const truth = useArray(alone ? undefined : truthName)?.data;
  const own = useMemo(() => data && !truth && robustRangeOf(data, signed), [data, truth, signed]) || [0, 1];
  const view = document.view.value;
  if (name === "anatomy") return { range: own[0] < -500 ? CT_WINDOW : (own as Range), colours: "grey", unit };
  const peers = active && !truth && !alone ? engine.tracks.value.flatMap(({ frames }) => frames.slice(-1)) : [];
  const top = truth ? topOf(truth) : Math.max(own[1], ...peers.map(({ activity }) => topOf(activity.data)));
  const [low, high] = (ofActivity && view.window) || [0, 1];
  if (signed) {
    const reach = truth ? (top * high) / 2 : top;
    return { range: [-reach, reach], colours: "diverging", unit };
  }
  if (active) return { range: [low * top, high * top], colours: asColourMap(view.colours), unit };
  return { range: [dense ? 0 : own[0], top], colours: dense ? "grey" : "viridis", unit };
}

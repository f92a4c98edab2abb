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
/** Voxels with more than this share of the greatest activity are inside the body. */
const BODY = 0.04;

/** Errors are shown up to this share of the truth. */
const ERROR_SHARE = 0.25;

const tops = new WeakMap<Float32Array, number>();

function topOf(data: Float32Array): number {
  if (!tops.has(data)) tops.set(data, robustRangeOf(data)[1]);
  return tops.get(data)!;
}

function truthFor(name: string): string | undefined {
  if ([...ACTIVITIES, "difference", "perturbation"].includes(name)) return "truth";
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
  const { name, unit, signed } = info;
  const [active, dense] = [ACTIVITIES.includes(name), ATTENUATIONS.includes(name)];
  const truth = useArray(alone ? undefined : truthFor(name))?.data;
  const latest = (label?: string) =>
    engine.tracks.value
      .filter(({ status }) => label === undefined || status.label === label)
      .flatMap(({ frames }) => frames.slice(-1).map(({ activity }) => activity.data));
  const body = run === undefined || truthFor(name) ? undefined : latest(run).at(0);
  const own = useMemo<Range>(
    () => (data && !truth ? rangeInBody(data, signed, body) : [0, 0]),
    [data, truth],
  );
  if (name === "anatomy") return { range: own[0] < -500 ? CT_WINDOW : own, colours: "grey", unit };

  const peers = active && !truth && !alone ? latest().map(topOf) : [];
  const top = truth ? topOf(truth) : Math.max(own[1], ...peers) || 1;
  const view = document.view.value;
  const [low, high] = (truthFor(name) === "truth" && view.window) || [0, 1];
  if (signed) {
    const reach = truth ? top * high * (name === "perturbation" ? 1 : ERROR_SHARE) : top;
    return { range: [-reach, reach], colours: "diverging", unit };
  }
  if (active) return { range: [low * top, high * top], colours: asColourMap(view.colours), unit };
  return { range: [dense ? 0 : own[0], top], colours: dense ? "grey" : "viridis", unit };
}

import { useEffect, useState } from "preact/hooks";
import type { Summary } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { REGION_FIGURES, voxelsOf } from "./region-figures.ts";

/** One figure of one region of an image, once the region's voxels are known. */
export type RegionReader = (
  image: Float32Array | undefined,
  metric: string,
  region: string,
) => number | undefined;

async function readerFor({ plan, regions }: Summary, maskOf: (name: string) => Promise<Float32Array>) {
  const voxels = new Map<string, Uint32Array>();
  for (const { name } of regions) voxels.set(name, voxelsOf(await maskOf(name)));
  const known = new WeakMap<Float32Array, Map<string, number | undefined>>();
  const read: RegionReader = (image, metric, region) => {
    const within = voxels.get(region);
    if (!image || !within?.length) return undefined;
    const [figures, id] = [known.get(image) ?? new Map(), `${metric}:${region}`];
    if (!figures.has(id)) figures.set(id, REGION_FIGURES[metric]?.(image, within, plan.grid));
    known.set(image, figures);
    return figures.get(id);
  };
  return read;
}

/** Fetches the regions' voxels while they are `wanted`. */
export function useRegionReader(wanted: boolean): RegionReader {
  const { engine } = useBench();
  const [session, summary] = [engine.session.value, engine.summary.value];
  const [loaded, setLoaded] = useState<{ summary: Summary; read: RegionReader }>();
  useEffect(() => {
    if (!wanted || !session || !summary) return;
    // A request fails only when an edit has overtaken it, and then another follows.
    readerFor(summary, async (name) => (await session.array(`region:${name}`)).data).then(
      (read) => summary === engine.summary.peek() && setLoaded({ summary, read }),
      () => undefined,
    );
  }, [wanted, session, summary]);
  return loaded && loaded.summary === summary ? loaded.read : () => undefined;
}

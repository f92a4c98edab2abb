/** What a figure is drawn from. A plain experiment appears as a study of one case. */
import type {
  ArrayInfo,
  Catalogue,
  Experiment,
  Lab,
  NdArray,
  Plan,
  Session,
  StudyReport,
  Summary,
} from "../lib/index.ts";
import type { Source } from "./layout.ts";

export type ArrayFacts = Pick<ArrayInfo, "name" | "title" | "kind" | "unit" | "signed">;

export interface Loaded extends NdArray {
  facts: ArrayFacts;
  /** z, y, x. */
  voxelMm: number[];
}

export interface ComputeOptions {
  signal?: AbortSignal;
  /** Called a few times a second, when `report` has changed. */
  onReport?: () => void;
}

export interface Results {
  readonly experiment: Experiment;
  readonly catalogue: Catalogue;
  readonly backend: Lab["info"]["backend"];
  readonly plan: Plan;
  /** Only outside a study. */
  readonly summary?: Summary;
  readonly session?: Session;
  readonly report: StudyReport;
  /** Works until all is done. After an abort, another call carries on. */
  compute(options?: ComputeOptions): Promise<void>;
  /** Those of a run, or of the scan. */
  arrays(run?: string, index?: number): ArrayFacts[];
  /** Nothing until it has been computed. A sinogram comes as one plane, summed over TOF. */
  load(source: Source, plane?: number): Promise<Loaded | undefined>;
  close(): Promise<void>;
}

/** Keeps the latest loads, so that editing a figure does not fetch its arrays again. */
export function loadCache() {
  const MOST = 64;
  const kept = new Map<string, Promise<Loaded>>();
  return (key: unknown[], load: () => Promise<Loaded>): Promise<Loaded> => {
    const name = JSON.stringify(key);
    const loading = kept.get(name) ?? load();
    kept.delete(name);
    kept.set(name, loading);
    if (kept.size > MOST) kept.delete(kept.keys().next().value!);
    loading.catch(() => kept.delete(name));
    return loading;
  };
}

export function unknownName(what: string, name: string, known: string[]): Error {
  return new Error(`There is no ${what} “${name}”. Choose among ${known.join(", ") || "none"}.`);
}

export function factsOf(results: Results, { array, run, case: index }: Source): ArrayFacts {
  const known = results.arrays(run, index);
  const facts = known.find(({ name }) => name === array);
  if (facts) return facts;
  const runs = results.report.cases[index ?? 0]?.runs.map(({ label }) => label);
  if (!runs)
    throw new Error(`There is no case ${index}. They go from 0 to ${results.report.cases.length - 1}.`);
  if (run !== undefined && !runs.includes(run)) throw unknownName("run", run, runs);
  throw unknownName(
    "array",
    array,
    known.map(({ name }) => name),
  );
}

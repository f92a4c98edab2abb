/** What the page remembers of a run: its figures at every iteration, and images to scrub back through. */
import type { ArrayInfo, History, NdArray, RunStatus } from "../lib/index.ts";

export type Axis = "projections" | "iteration";
/** A row of a history, by column. Undefined figures are left out. */
export type Row = Record<string, number>;

export interface Frame {
  iteration: number;
  projections: number;
  activity: NdArray;
  attenuation?: NdArray;
}

export interface RunRecord {
  status: RunStatus;
  /** One for each iteration from 0. */
  rows: Row[];
  /** In order, ending with the present. Long runs keep only some. */
  frames: Frame[];
}

const FRAME_BYTES = 24 << 20;
const FEWEST_FRAMES = 4;

export const isSetUp = (status: RunStatus) => status.arrays.length > 0;

export function isFinished({ status }: RunRecord): boolean {
  return isSetUp(status) && (status.stopped !== null || status.iteration >= status.iterations);
}

/** Where a run's curve ends. A solver may go on to spend work on finding that it can go no further. */
export function reachOf({ status, rows }: RunRecord, axis: Axis): number {
  return (status.stopped === null ? undefined : rows.at(-1)?.[axis]) ?? status[axis];
}

/** A run's arrays, with the one that the page works out from them. */
export function arraysOf({ arrays }: RunStatus): ArrayInfo[] {
  const converged = arrays.find(({ name }) => name === "converged");
  if (!converged) return arrays;
  const remaining = { name: "remaining", title: "Difference from converged", symbol: "", signed: true };
  return [...arrays, { ...converged, ...remaining }];
}

export function rowsOf({ columns, rows }: History): Row[] {
  const entries = (row: (number | null)[]) =>
    row.flatMap((value, column) => (value === null ? [] : [[columns[column], value] as const]));
  return rows.map((row) => Object.fromEntries(entries(row)));
}

/** Drops the frame that leaves the smallest gap for its age, so that early iterations stay dense. */
function thinned(frames: Frame[]): Frame[] {
  const gaps = frames
    .slice(2)
    .map((next, i) => (next.iteration - frames[i].iteration) / (next.iteration + 10));
  return frames.toSpliced(gaps.indexOf(Math.min(...gaps)) + 1, 1);
}

export function withFrame(frames: Frame[], frame: Frame): Frame[] {
  const bytes = frame.activity.data.byteLength * (frame.attenuation ? 2 : 1);
  const all = [...frames, frame];
  return all.length > Math.max(FEWEST_FRAMES, FRAME_BYTES / bytes) ? thinned(all) : all;
}

/** The last frame at or before a place on the timeline; `null` is the present. */
export function frameAt({ frames }: RunRecord, axis: Axis, place: number | null): Frame | undefined {
  return place === null ? frames.at(-1) : (frames.findLast((frame) => frame[axis] <= place) ?? frames[0]);
}

/** The runs that move next in a race: those that are less than one iteration ahead of the last. */
export function laggards(tracks: RunRecord[], axis: Axis): RunRecord[] {
  const last = Math.min(...tracks.map(({ status }) => status[axis]));
  return tracks.filter(({ status }) => status[axis] < last + (axis === "iteration" ? 1 : 2));
}

/** Which step or landscape is on view. Links, lessons and figures hold these, so they are checked. */
import { type Check, flag, list, number, object, text, whole } from "../figure/checks.ts";
import type { CallOptions, Session } from "../lib/index.ts";
import type { Facts, Looking } from "../lib/look.ts";

export interface StepPlace {
  /** A run's label; the first by default. */
  run?: string;
  /** The step leads to this iteration's image. */
  iteration?: number;
  /** Which of the iteration's subsets, from 1. */
  subset?: number;
  stage?: string;
  /** `[z, y, x]`. */
  voxel?: number[];
  /** The voxel that NUSQS's is compared with. */
  other?: number[];
  /** `[plane, view, radial]`. */
  line?: number[];
  /** A TOF bin; the sum of all by default. */
  tof?: number;
}

/** A region by name, or else the voxels within a radius of one. */
export interface Patch {
  region?: string;
  voxel?: number[];
  radius_mm?: number;
}

export interface LandscapePlace {
  /** The run whose objective is drawn. */
  run?: string;
  axes?: Patch[];
  preconditioned?: boolean;
  /** Towards the minimiser. At 1 the paths just fit. */
  zoom?: number;
}

export const MOST_ZOOM = 100;

const [name, count, index] = [text(300), whole(1, 1e6), whole(0, 1e6)];
const indices = list(index, 3, 3);
const patch = object({}, { region: name, voxel: indices, radius_mm: number(0, 1000) });

export const STEP_FIELDS: Record<keyof StepPlace, Check> = {
  run: name,
  iteration: count,
  subset: count,
  stage: name,
  voxel: indices,
  other: indices,
  line: indices,
  tof: index,
};

export const LANDSCAPE_FIELDS: Record<keyof LandscapePlace, Check> = {
  run: name,
  axes: list(patch, 2, 2),
  preconditioned: flag,
  zoom: number(1, MOST_ZOOM),
};

/** As elsewhere in a view, fields that make no sense are ignored. */
export function soundFields<Place>(given: object | undefined, fields: Record<keyof Place, Check>): Place {
  const isSound = ([field, value]: [string, unknown]) => {
    try {
      fields[field as keyof Place](value, field);
      return Object.hasOwn(fields, field);
    } catch {
      return false;
    }
  };
  return Object.fromEntries(Object.entries(given ?? {}).filter(isSound)) as Place;
}

export function stepQuestion({ iteration = 1, subset, voxel, other, line, tof }: StepPlace): string {
  return JSON.stringify({ step: { iteration, subset, picks: { voxel, other, line, tof } } });
}

export const landscapeQuestion = ({ axes }: LandscapePlace) => JSON.stringify({ landscape: { axes } });

/** Frees the copy of a run that earlier questions made. */
export const NO_QUESTION = JSON.stringify("nothing");

/** Asks until the core has the answer. Undefined if that is no longer `wanted`. */
export async function ask(
  session: Session,
  label: string,
  question: string,
  { wanted = () => true, ...options }: CallOptions & { wanted?: () => boolean } = {},
): Promise<Facts | undefined> {
  let facts: Facts | undefined;
  while (!facts && wanted()) facts = await (session as Session & Looking).look(label, question, options);
  return facts;
}

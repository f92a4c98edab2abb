/** Checks of what JavaScript callers pass, made before anything crosses to the core. */
import type { Experiment } from "./generated.ts";
import { PetlabError } from "./error.ts";

/** The largest number that the core takes as a count or an index. */
const MAX_COUNT = 2 ** 31 - 1;

export function refusal(subject: string, problem: string): PetlabError {
  return new PetlabError(subject, `${subject}: ${problem}`);
}

export function checkCount(subject: string, value: number, least = 0, most = MAX_COUNT): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw refusal(subject, `${String(value)} cannot be used. Give a whole number from ${least} to ${most}.`);
}

export function checkName(subject: string, value: string): string {
  if (typeof value === "string") return value;
  throw refusal(subject, `${String(value)} is not a name. Give a string.`);
}

export function checkValues(subject: string, values: Float32Array): Float32Array {
  if (values instanceof Float32Array) return values;
  throw refusal(subject, "this is not a Float32Array. Pass an array's `data`.");
}

/** JSON.stringify would write NaN and Infinity as null, which the core reads as "use the default". */
export function experimentText(experiment: Experiment): string {
  if (typeof experiment !== "object" || experiment === null) {
    throw refusal("experiment", "this is not an object. Pass JSON text through JSON.parse first.");
  }
  const paths = new Map<unknown, string>();
  return JSON.stringify(experiment, function (this: unknown, key, value: unknown) {
    const parent = paths.get(this);
    const path = Array.isArray(this) ? `${parent}[${key}]` : parent ? `${parent}.${key}` : key;
    if (typeof value === "object") paths.set(value, path);
    if (typeof value !== "number" || Number.isFinite(value)) return value;
    throw refusal(path, `${value} cannot be used. Give a finite number.`);
  });
}

import { core } from "../../services/core.ts";
import type { Control } from "../format/control.ts";

const LISTS = [
  [/algorithm\.name$/i, "algorithms"],
  [/penalty\.name$/i, "penalties"],
  [/^phantom\.preset$/i, "phantoms"],
  [/^scanner\.preset$/i, "scanners"],
] as const;

/** A control's value as the lab words it. */
export function titleOf({ path }: Control, value: unknown): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  if (typeof value !== "string") return JSON.stringify(value);
  const list = LISTS.find(([pattern]) => pattern.test(path))?.[1];
  const title = list && core.value?.catalogue[list].find(({ name }) => name === value)?.title;
  if (/^(osem|mlem|fbp|d\d)$/.test(value)) return title ?? value.toUpperCase();
  return title ?? value.charAt(0).toUpperCase() + value.slice(1).replaceAll("-", " ");
}

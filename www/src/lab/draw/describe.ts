/** Shapes in words, for lists and screen readers. */
import type { Tissue } from "../../lib/index.ts";
import { formatNumber } from "../../ui/index.ts";
import { boxOf, centreOf, type Point } from "./geometry.ts";
import type { Item } from "./sketch.ts";

const TISSUES: Record<Tissue, string> = {
  lesion: "Lesion",
  "soft-tissue": "Soft tissue",
  lung: "Lung",
  bone: "Bone",
  air: "Air",
};

export const TISSUE_OPTIONS = Object.entries(TISSUES).map(([value, label]) => ({
  value: value as Tissue,
  label,
}));

export const titleOf = ({ shape, index }: Item): string =>
  shape.name ?? `${TISSUES[shape.tissue ?? "soft-tissue"]} ${shape.kind} ${index + 1}`;

export const placeOf = ([x, y]: Point): string => `x ${Math.round(x)}, y ${Math.round(y)} mm`;

export function describe(item: Item): string {
  const { shape } = item;
  const size = boxOf(shape).size.map(formatNumber).join(" by ");
  const angle = shape.angle_deg ? `, turned ${formatNumber(shape.angle_deg)} degrees` : "";
  return `${titleOf(item)}, ${size} mm, at ${placeOf(centreOf(shape))}${angle}`;
}

/** How the runs' cards share the panel's width, so that the curves fit beneath them. */
import type { Catalogue, Grid, RunSpec } from "../../lib/index.ts";
import { algorithmOf } from "../../state/names.ts";
import { isVolume } from "../views/sections.ts";

/** A card with an estimate of μ, or with a volume's sections, takes two columns and no more height than others. */
export function isDouble(catalogue: Catalogue, run: RunSpec, grid: Grid | undefined): boolean {
  return algorithmOf(catalogue, run).family === "Joint estimation" || (grid !== undefined && isVolume(grid));
}

export function columnsFor(doubles: boolean[]): number {
  const slots = doubles.length + doubles.filter(Boolean).length;
  if (slots <= 4) return Math.max(2, slots);
  return doubles.includes(true) || slots > 6 ? 4 : 3;
}

/** Lets `write` give true coordinates to a caller who passes a plan's grid without its scanner. */
import type { Grid, Plan, ScannerSpec } from "./generated.ts";

// The position is no field of the grid, since callers copy grids into experiments.
const positions = new WeakMap<Grid, ScannerSpec["patient_position"]>();

export function notePosition({ grid, scanner }: Plan): void {
  positions.set(grid, scanner.patient_position);
}

export const positionOn = (grid: Grid) => positions.get(grid);

/** Flat views of a volume, and where their points lie in it. The head is up. */
import type { Picture, Point } from "../../image/index.ts";
import type { Grid } from "../../lib/index.ts";
import type { Position } from "../../state/pointing.ts";
import { clamp } from "../../ui/format.ts";
import { type PatientPosition, runsToFeet, sidesOf } from "./sides.ts";

/** `mip` is the maximum-intensity projection from the front. */
export type Orientation = "transaxial" | "coronal" | "sagittal" | "mip";

/** Which of x, y and z run across, down and through each view. */
const AXES = { transaxial: [0, 1, 2], coronal: [0, 2, 1], sagittal: [1, 2, 0], mip: [0, 2, 1] };

export const isVolume = (grid: Grid) => grid.shape[0] > 1;

/** Along x, y or z. */
export const lengthOf = (grid: Grid, axis: number) => grid.shape[2 - axis] * grid.voxel_mm[2 - axis];

export function indexAt(grid: Grid, axis: number, mm: number): number {
  const count = grid.shape[2 - axis];
  return clamp(Math.floor(mm / grid.voxel_mm[2 - axis] + count / 2), 0, count - 1);
}

export function centreOf(grid: Grid, axis: number, index: number): number {
  return (index - (grid.shape[2 - axis] - 1) / 2) * grid.voxel_mm[2 - axis];
}

export function extentOf(grid: Grid, orientation: Orientation): Point {
  const [across, down] = AXES[orientation];
  return [lengthOf(grid, across), lengthOf(grid, down)];
}

export function sliceOf(grid: Grid, orientation: Orientation, focus: Position): number {
  const through = AXES[orientation][2];
  return orientation === "mip" ? 0 : indexAt(grid, through, focus[through]);
}

/** The patient's sides at the left, right, top and bottom. */
export function lettersOf(orientation: Orientation, patient: PatientPosition): string | undefined {
  const [across, down] = AXES[orientation];
  return sidesOf(patient, across, down);
}

/** −1 for an axis that runs up the screen. */
const downwards = (axis: number, patient: PatientPosition) => (axis === 2 && !runsToFeet(patient) ? -1 : 1);

export function toPoint(position: Position, orientation: Orientation, patient?: PatientPosition): Point {
  const [across, down] = AXES[orientation];
  return [position[across], downwards(down, patient) * position[down]];
}

/** `depth` gives the coordinate that the view does not show. */
export function toPosition(
  [h, v]: Point,
  orientation: Orientation,
  depth: Position,
  patient?: PatientPosition,
): Position {
  const [across, down] = AXES[orientation];
  return depth.with(across, h).with(down, downwards(down, patient) * v) as Position;
}

export function section(
  grid: Grid,
  data: Float32Array,
  orientation: Orientation,
  slice: number,
  patient?: PatientPosition,
): Picture {
  const [nz, ny, nx] = grid.shape;
  if (orientation === "transaxial") {
    return { data: data.subarray(slice * ny * nx, (slice + 1) * ny * nx), width: nx, height: ny };
  }
  const [width, step, stride] = orientation === "sagittal" ? [ny, nx, 1] : [nx, 1, nx];
  const [first, last] = orientation === "mip" ? [0, ny - 1] : [slice, slice];
  const flat = new Float32Array(width * nz).fill(-Infinity);
  for (let z = 0; z < nz; z++) {
    const row = (runsToFeet(patient) ? z : nz - 1 - z) * width;
    for (let through = first; through <= last; through++) {
      const start = z * ny * nx + through * stride;
      for (let i = 0; i < width; i++) {
        if (data[start + i * step] > flat[row + i]) flat[row + i] = data[start + i * step];
      }
    }
  }
  return { data: flat, width, height: nz };
}

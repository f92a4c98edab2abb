/** Cuts and lines through arrays. */
import { profileOf } from "../lab/measure/sampling.ts";
import { lettersOf, section } from "../lab/views/sections.ts";
import { type PatientPosition, runsToFeet } from "../lab/views/sides.ts";
import type { Grid } from "../lib/index.ts";
import type { ProfilePanel, Section } from "./layout.ts";
import type { Loaded } from "./results.ts";

export interface Plane {
  values: Float32Array;
  width: number;
  height: number;
  /** The width and height of a pixel. A sinogram has none. */
  pixelMm?: [number, number];
  /** The patient's sides at the left, right, top and bottom, as drawn. */
  letters?: string;
  /** Whether its rows are drawn from the bottom, to put the head up. The values keep the order that figures hash. */
  fromBottom?: boolean;
}

export function cut(
  { data, shape, facts, voxelMm }: Loaded,
  wanted?: Section,
  slice?: number,
  patient?: PatientPosition,
): Plane {
  const [nz, ny, nx] = [1, ...shape].slice(-3);
  if (facts.kind !== "image") return { values: data, width: nx, height: ny };
  const view = (nz > 1 && wanted) || "transaxial";
  const [z, y, x] = voxelMm;
  const [depth, across, down] = { transaxial: [nz, x, y], coronal: [ny, x, z], sagittal: [nx, y, z] }[view];
  const grid: Grid = { shape: [nz, ny, nx], voxel_mm: [z, y, x] };
  const { data: values, ...size } = section(grid, data, view, Math.min(slice ?? depth >> 1, depth - 1));
  const fromBottom = view !== "transaxial" && runsToFeet(patient);
  return { values, ...size, pixelMm: [across, down], letters: lettersOf(view, patient), fromBottom };
}

/** With its rows from the top of the picture. */
export function asDrawn(plane: Plane): Plane {
  const { values, width, height, fromBottom } = plane;
  const mirrored = (at: number) => (height - 1 - Math.floor(at / width)) * width + (at % width);
  return fromBottom
    ? { ...plane, values: values.map((_, at) => values[mirrored(at)]), fromBottom: false }
    : plane;
}

export function subtract(plane: Plane, other: Plane): Plane {
  if (plane.width !== other.width || plane.height !== other.height) {
    throw new Error("Images of different sizes cannot be subtracted. Choose another to subtract.");
  }
  return { ...plane, values: plane.values.map((value, at) => value - other.values[at]) };
}

export function profileEnds(
  { width, pixelMm }: Pick<Plane, "width" | "pixelMm">,
  { from_mm, to_mm }: ProfilePanel,
) {
  const edge = ((width - 1) / 2) * (pixelMm?.[0] ?? 1);
  return [from_mm ?? [-edge, 0], to_mm ?? [edge, 0]];
}

export function profile(plane: Plane, panel: ProfilePanel) {
  const { values, width, height, pixelMm } = plane;
  if (!pixelMm) throw new Error("A profile runs through images, not sinograms. Choose an image.");
  const [[x0, y0], [x1, y1]] = profileEnds(plane, panel);
  const grid: Grid = { shape: [1, height, width], voxel_mm: [1, pixelMm[1], pixelMm[0]] };
  return profileOf(values, grid, [x0, y0, x1, y1]);
}

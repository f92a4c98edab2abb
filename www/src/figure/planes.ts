/** Cuts and lines through arrays. */
import { section } from "../lab/views/sections.ts";
import type { Grid } from "../lib/index.ts";
import type { ProfilePanel, Section } from "./layout.ts";
import type { Loaded } from "./results.ts";

export interface Plane {
  values: Float32Array;
  width: number;
  height: number;
  /** The width and height of a pixel. A sinogram has none. */
  pixelMm?: [number, number];
}

export function cut({ data, shape, facts, voxelMm }: Loaded, wanted?: Section, slice?: number): Plane {
  const [nz, ny, nx] = [1, ...shape].slice(-3);
  if (facts.kind !== "image") return { values: data, width: nx, height: ny };
  const view = (nz > 1 && wanted) || "transaxial";
  const [z, y, x] = voxelMm;
  const [depth, across, down] = { transaxial: [nz, x, y], coronal: [ny, x, z], sagittal: [nx, y, z] }[view];
  const grid: Grid = { shape: [nz, ny, nx], voxel_mm: [z, y, x] };
  const { data: values, ...size } = section(grid, data, view, Math.min(slice ?? depth >> 1, depth - 1));
  return { values, ...size, pixelMm: [across, down] };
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

/** Bilinear samples a pixel apart, by distance in mm. Only exactly rounded arithmetic is used, so every browser agrees. */
export function profile(plane: Plane, panel: ProfilePanel) {
  const { values, width, height, pixelMm } = plane;
  if (!pixelMm) throw new Error("A profile runs through images, not sinograms. Choose an image.");
  const MOST_STEPS = 4096;
  const [[x0, y0], [x1, y1]] = profileEnds(plane, panel);
  const length = Math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0));
  const steps = Math.max(1, Math.min(MOST_STEPS, Math.round(length / Math.min(...pixelMm))));
  const pixel = (i: number, j: number) =>
    i >= 0 && i < width && j >= 0 && j < height ? values[j * width + i] : 0;
  const fractions = Array.from({ length: steps + 1 }, (_, step) => step / steps);
  const sample = (along: number) => {
    const u = (x0 + along * (x1 - x0)) / pixelMm[0] + (width - 1) / 2;
    const v = (y0 + along * (y1 - y0)) / pixelMm[1] + (height - 1) / 2;
    const [i, j] = [Math.floor(u), Math.floor(v)];
    const row = (at: number) => pixel(i, at) + (u - i) * (pixel(i + 1, at) - pixel(i, at));
    return row(j) + (v - j) * (row(j + 1) - row(j));
  };
  return { x: fractions.map((along) => along * length), y: fractions.map(sample) };
}

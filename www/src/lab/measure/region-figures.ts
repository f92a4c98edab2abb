/** Figures of a region that are read from an image, for the truth and for the image on view. */
import type { Grid, MetricInfo } from "../../lib/index.ts";

/** A sphere of 1 ml. */
const PEAK_RADIUS_MM = Math.cbrt(3000 / (4 * Math.PI));
/** Points along each axis of a voxel, to find how much of it lies in the sphere. */
const SAMPLES = 8;

/** Those that a run's history lacks. */
export const IMAGE_METRICS: MetricInfo[] = [
  {
    name: "maximum",
    title: "Maximum",
    help: "The region’s hottest voxel. Noise raises it.",
    logarithmic: false,
  },
  {
    name: "peak",
    title: "Peak",
    help: "The highest mean of a 1 ml sphere centred in the region; in 2-D, of a disc as wide, 12.4 mm.",
    logarithmic: false,
  },
];

/** The voxels that the sphere touches: steps along z, y and x from its centre, and how much of each it holds. */
function sphereOn({ shape, voxel_mm }: Grid): [number, number, number, number][] {
  const along = (axis: number) => {
    if (shape[axis] === 1) return [{ step: 0, squares: [0] }];
    const reach = Math.min(shape[axis] - 1, Math.round(PEAK_RADIUS_MM / voxel_mm[axis]));
    // In a voxel wider than the sphere, the points must still fall inside it.
    const width = Math.min(voxel_mm[axis], 2 * PEAK_RADIUS_MM);
    return Array.from({ length: 2 * reach + 1 }, (_, index) => {
      const step = index - reach;
      const places = Array.from({ length: SAMPLES }, (_, i) => (step + (i + 0.5) / SAMPLES - 0.5) * width);
      return { step, squares: places.map((mm) => mm * mm) };
    });
  };
  const [slices, rows, columns] = [0, 1, 2].map(along);
  const parts: [number, number, number, number][] = [];
  for (const z of slices) {
    for (const y of rows) {
      const across = z.squares.flatMap((a) => y.squares.map((b) => a + b));
      for (const x of columns) {
        let inside = 0;
        for (const a of across) for (const b of x.squares) if (a + b <= PEAK_RADIUS_MM ** 2) inside++;
        if (inside > 0) parts.push([z.step, y.step, x.step, inside]);
      }
    }
  }
  return parts;
}

function peak(image: Float32Array, voxels: Uint32Array, grid: Grid): number {
  const [nz, ny, nx] = grid.shape;
  const sphere = sphereOn(grid);
  let highest = -Infinity;
  for (const voxel of voxels) {
    const [z, y, x] = [Math.floor(voxel / (ny * nx)), Math.floor(voxel / nx) % ny, voxel % nx];
    let [sum, weights] = [0, 0];
    for (const part of sphere) {
      const k = z + part[0];
      const j = y + part[1];
      const i = x + part[2];
      if (k < 0 || k >= nz || j < 0 || j >= ny || i < 0 || i >= nx) continue;
      sum += part[3] * image[(k * ny + j) * nx + i];
      weights += part[3];
    }
    highest = Math.max(highest, sum / weights);
  }
  return highest;
}

function mean(image: Float32Array, voxels: Uint32Array): number {
  return voxels.reduce((sum, voxel) => sum + image[voxel], 0) / voxels.length;
}

function deviation(image: Float32Array, voxels: Uint32Array): number {
  const level = mean(image, voxels);
  return Math.sqrt(voxels.reduce((sum, voxel) => sum + (image[voxel] - level) ** 2, 0) / voxels.length);
}

function maximum(image: Float32Array, voxels: Uint32Array): number {
  return voxels.reduce((most, voxel) => Math.max(most, image[voxel]), -Infinity);
}

type Figure = (image: Float32Array, voxels: Uint32Array, grid: Grid) => number;

export const REGION_FIGURES: Record<string, Figure | undefined> = { mean, deviation, maximum, peak };

export function voxelsOf(mask: Float32Array): Uint32Array {
  const voxels: number[] = [];
  mask.forEach((inside, voxel) => inside && voxels.push(voxel));
  return Uint32Array.from(voxels);
}

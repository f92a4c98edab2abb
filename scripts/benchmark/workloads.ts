/** The geometries that the targets are stated for. */
import type { Experiment } from "../../www/src/lib/index.ts";

function slice(side: number, mm: number) {
  return {
    grid: { shape: [side, side], voxel_mm: [mm, mm] },
    scanner: { views: side, radial_bins: side, radial_mm: mm },
  };
}

function timed(plain: ReturnType<typeof slice>, bins: number, bin_mm: number, fwhm_ps: number) {
  return { ...plain, scanner: { ...plain.scanner, tof: { bins, bin_mm, fwhm_ps } } };
}

const W1 = slice(176, 1.7045);

export const WORKLOADS = {
  W1,
  W2: timed(W1, 17, 22.5, 300),
  W3: timed(slice(336, 2.005), 13, 46.8, 560),
  W4: { grid: { shape: [47, 192, 192], voxel_mm: [3.27, 3.27, 3.27] }, scanner: { preset: "discovery-ste" } },
} satisfies Record<string, Experiment>;

export type Workload = keyof typeof WORKLOADS;

export const LINES = { W1: 176 * 176, W4: 553 * 280 * 329 };

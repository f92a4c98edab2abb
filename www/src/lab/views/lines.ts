/** How points of an image and bins of a sinogram correspond. */
import type { Plan } from "../../lib/index.ts";

/** The length along a line that a time difference stands for. */
export const MM_PER_PS = 0.149896;

export function degreesOf({ scanner, sinogram_shape }: Plan, view: number): number {
  return (scanner.first_view_deg ?? 0) + (180 * view) / sinogram_shape[1];
}

/** The fractional radial bin at an offset r. */
export function binAt(offsets: number[], r: number): number {
  const above = offsets.findIndex((offset, bin) => bin > 0 && offset >= r);
  const bin = above < 0 ? offsets.length - 1 : above;
  return bin < 1 ? 0 : bin - (offsets[bin] - r) / (offsets[bin] - offsets[bin - 1]);
}

/** The fractional radial bin of each view that sees a point. */
export function sinusoid(plan: Plan, x: number, y: number): number[] {
  return Array.from({ length: plan.sinogram_shape[1] }, (_, view) => {
    const angle = (degreesOf(plan, view) * Math.PI) / 180;
    return binAt(plan.offsets_mm, x * Math.cos(angle) + y * Math.sin(angle));
  });
}

/** Where along its line a TOF bin is centred. */
export function tofCentre({ scanner, sinogram_shape }: Plan, bin: number): number {
  return (bin - (sinogram_shape[3] - 1) / 2) * (scanner.tof?.bin_mm ?? 0);
}

/** Pairs of t and a TOF bin's weight there, relative to its peak. */
export function tofKernel(plan: Plan, bin: number): [number, number][] {
  const { bin_mm = 0, fwhm_ps = 1 } = plan.scanner.tof ?? {};
  const sigma = (fwhm_ps * MM_PER_PS) / 2.3548;
  const across = Array.from({ length: 33 }, (_, i) => (i / 32 - 0.5) * bin_mm);
  const weight = (t: number) => across.reduce((sum, at) => sum + Math.exp(-0.5 * ((t - at) / sigma) ** 2), 0);
  const along = Array.from({ length: 49 }, (_, i) => (i / 24 - 1) * (3 * sigma + bin_mm / 2));
  return along.map((t) => [tofCentre(plan, bin) + t, weight(t) / weight(0)]);
}

/** The plane that was chosen, or else the least oblique one nearest to `z`. */
export function planeOn({ planes }: Plan, chosen: number | undefined, z: number): number {
  if (chosen !== undefined) return Math.min(chosen, planes.length - 1);
  const distances = planes.map((plane) => 1e3 * Math.abs(plane.rise_mm) + Math.abs(plane.z_mm - z));
  return distances.reduce((best, distance, plane) => (distance < distances[best] ? plane : best), 0);
}

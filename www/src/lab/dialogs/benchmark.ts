/** Times the projector on this device, in cores of its own. */
import { createLab, type Experiment, type LabOptions } from "../../lib/index.ts";

const GRID = { shape: [176, 176], voxel_mm: [1.7045, 1.7045] };
const SCANNER = { views: 176, radial_bins: 176, radial_mm: 1.7045 };

export const WORKLOADS: Record<string, Experiment> = {
  "2-D": { grid: GRID, scanner: SCANNER },
  "2-D TOF": { grid: GRID, scanner: { ...SCANNER, tof: { bins: 17, bin_mm: 22.5, fwhm_ps: 300 } } },
  "3-D": { scanner: { preset: "teaching-ring" } },
};

export interface Result {
  options: LabOptions;
  /** Forward plus back, for each workload so far. */
  milliseconds: number[];
  /** Why this choice could not be timed. */
  problem?: string;
}

/** Yields after every workload. Aborting closes the core, which ends it. */
export async function* measure(options: LabOptions, signal: AbortSignal): AsyncGenerator<Result> {
  const milliseconds: number[] = [];
  let problem: string | undefined;
  yield { options, milliseconds: [] };
  const lab = await createLab({ ...options, onNotice: (message) => (problem = message) });
  signal.addEventListener("abort", () => lab.close());
  try {
    for (const workload of Object.values(WORKLOADS)) {
      if (signal.aborted || problem) break;
      const session = await lab.open(workload);
      const { forwardMs, backMs } = await session.benchmark();
      // After a fallback the time would be that of another back end.
      if (!problem) milliseconds.push(forwardMs + backMs);
      yield { options, milliseconds: [...milliseconds] };
    }
  } catch (error) {
    problem = (error as Error).message;
  } finally {
    lab.close();
  }
  yield { options, milliseconds, problem };
}

/** How the page looks inside a run. It is no part of the library's interface, and changes with the page. */
import type { CallOptions } from "./api.ts";

/** Flat pictures and lists of numbers, by name. A number that is not finite may come as null. */
export interface Facts {
  images: Record<string, Float32Array | undefined>;
  sinograms: Record<string, Float32Array | undefined>;
  lines: Record<string, Float32Array | undefined>;
  series: Record<string, number[] | undefined>;
}

export interface Looking {
  /** `question` is JSON. Undefined asks for the same call again, which carries the work on. */
  look(label: string, question: string, options?: CallOptions): Promise<Facts | undefined>;
}

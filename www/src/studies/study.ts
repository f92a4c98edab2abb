/** A study in the gallery: a paper's claims, and the experiments that test them. */
import type { Reader } from "./reader.ts";

export interface Finding {
  /** Our figures, in words. */
  ours: string;
  holds: boolean;
}

export interface Claim {
  claim: string;
  /** Where the paper makes it, and its figures. */
  paper: string;
  /** What must be true of our figures for the claim to hold. */
  test: string;
  judge(results: Reader): Finding;
}

export interface Part {
  /** Its files are examples/studies/STUDY-PART.quick.json and .full.json. */
  name: string;
  title: string;
  claims: Claim[];
  /** How our set-up differs from the paper's. */
  differences: string;
}

export interface PaperStudy {
  name: string;
  title: string;
  summary: string;
  source: string;
  parts: Part[];
}

export const SIZES = ["quick", "full"] as const;
export type Size = (typeof SIZES)[number];

export const fileOf = (study: PaperStudy, part: Part, size: Size): string =>
  `${study.name}-${part.name}.${size}.json`;

/** A study in the gallery: a paper's claims, and the experiments that test them. */
import type { StudyReport } from "../lib/index.ts";
import recorded from "./full-size.json" with { type: "json" };
import { type Reader, readerOf } from "./reader.ts";
import { type Comparison, confirmed, type Ruling, ruling } from "./verdict.ts";

export interface Finding {
  /** Our figures, in words. */
  ours: string;
  comparisons: Comparison[];
}

export interface Claim {
  claim: string;
  /** The figure or table that it rests on, and what that shows. */
  paper: string;
  /** What must be true of our figures for the claim to hold. */
  test: string;
  /** A limit of our own, because of which a failure would be inconclusive. It follows "It fails here, but". */
  excuse?: string;
  judge(results: Reader): Finding;
}

export interface Part {
  /** Its files are examples/studies/STUDY-PART.quick.json and .full.json. */
  name: string;
  title: string;
  claims: Claim[];
  /** What our set-up takes from the paper's, and how it differs. */
  setUp: string;
}

export interface PaperStudy {
  name: string;
  title: string;
  summary: string;
  source: string;
  parts: Part[];
  /** The paper's findings that no simulation can stand for. */
  untested?: string;
}

export const SIZES = ["quick", "full"] as const;
export type Size = (typeof SIZES)[number];

export const fileOf = (study: PaperStudy, part: Part, size: Size): string =>
  `${study.name}-${part.name}.${size}.json`;

export type Judgement = Ruling & { ours: string };

/** What the full sizes gave, by claim. `scripts/studies.ts` writes it. */
export const FULL_SIZE = recorded as Record<string, Judgement | undefined>;

export function judged(claim: Claim, report: StudyReport, size: Size, full = FULL_SIZE): Judgement {
  const { ours, comparisons } = claim.judge(readerOf(report));
  const own = ruling(comparisons, claim.excuse);
  return { ...(size === "quick" ? confirmed(own, full[claim.claim]?.verdict) : own), ours };
}

/** From figures to verdicts. One rule serves every claim, so that none can be judged more kindly than another. */

/** A figure in each noise realisation. The realisations of two figures pair up by their seeds. */
export type Sample = number[];

export const VERDICTS = {
  holds: "Reproduces",
  fails: "Does not reproduce",
  open: "Inconclusive here",
} as const;
export type Verdict = keyof typeof VERDICTS;

/** How one comparison came out, or what left it undecided. */
export type Comparison = "holds" | "fails" | "noise" | "tie" | "limit" | "undefined";

export interface Ruling {
  verdict: Verdict;
  /** Of an inconclusive one. */
  reason?: string;
}

/** A lead smaller than this factor would not outlive a small change of the set-up. */
const TIE = 1.02;
/** Figures within the first factor are alike, and those beyond the second are not. */
const [ALIKE, UNLIKE] = [1.25, 2];
/** Student's t at 95%, one-sided, for 2, 3… realisations. More than ten take the last. */
const STUDENT = [6.314, 2.92, 2.353, 2.132, 2.015, 1.943, 1.895, 1.86, 1.833];

export const mean = (values: number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export function deviation(values: number[]): number {
  const centre = mean(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1));
}

/** A new figure from several, realisation by realisation. */
export const combined = (samples: Sample[], combine: (values: number[]) => number): Sample =>
  samples[0].map((_, at) => combine(samples.map((sample) => sample[at])));

export const over = (a: Sample, b: Sample): Sample => combined([a, b], ([x, y]) => x / y);

/** It holds if the ratio is surely above `enough`, and fails if it is surely below `tooLittle`. */
export function atLeast(ratio: Sample, enough: number, tooLittle: number): Comparison {
  const logs = ratio.map(Math.log);
  if (!logs.every(Number.isFinite)) return "undefined";
  const count = logs.length;
  const doubt = count < 2 ? 0 : (STUDENT[Math.min(count, 10) - 2] * deviation(logs)) / Math.sqrt(count);
  const [least, centre, most] = [-doubt, 0, doubt].map((step) => Math.exp(mean(logs) + step));
  if (least > enough) return "holds";
  if (most < tooLittle) return "fails";
  if (centre > enough || centre < tooLittle) return "noise";
  return enough === TIE ? "tie" : "limit";
}

export const below = (a: Sample, b: Sample): Comparison => atLeast(over(b, a), TIE, 1 / TIE);

/** Each is below the one before. */
export const falling = (samples: Sample[]): Comparison[] =>
  samples.slice(1).map((sample, at) => below(sample, samples[at]));

/** The greatest over the least. They are picked by their means, or noise alone would part them. */
export function span(samples: Sample[]): Sample {
  const sorted = samples.toSorted((a, b) => mean(a) - mean(b));
  return over(sorted.at(-1)!, sorted[0]);
}

export const alike = (samples: Sample[]): Comparison =>
  atLeast(
    span(samples).map((factor) => 1 / factor),
    1 / ALIKE,
    1 / UNLIKE,
  );

const CAUSES = {
  noise: "the noise could change the answer",
  tie: "the two sides are within 2%",
  limit: "the answer turns on a limit that we chose",
  undefined: "a run gave no figure",
};

/** `excuse` names a limit of our own, which keeps a failure from counting against the paper. */
export function ruling(comparisons: Comparison[], excuse?: string): Ruling {
  const count = (kind: string) => comparisons.filter((comparison) => comparison === kind).length;
  const [held, failed, all] = [count("holds"), count("fails"), comparisons.length];
  if (all > 0 && held === all) return { verdict: "holds" };
  if (held === 0 && failed > all / 2)
    return excuse ? { verdict: "open", reason: `It fails here, but ${excuse}.` } : { verdict: "fails" };
  const causes = Object.entries(CAUSES).filter(([kind]) => count(kind) > 0);
  const parts = [
    held > 0 && `it holds in ${held}`,
    failed > 0 && `it fails in ${failed}`,
    ...causes.map(([kind, cause]) => `in ${count(kind)} ${cause}`),
  ];
  const reason =
    causes.length === 1 && count(causes[0][0]) === all
      ? causes[0][1].replace(/^./, (first) => first.toUpperCase())
      : `Of ${all} comparisons, ${new Intl.ListFormat("en-GB").format(parts.filter((part) => part !== false))}`;
  return { verdict: "open", reason: `${reason}.` };
}

/** A verdict at the quick size stands only if the full size, which is nearer the paper, gave it too. */
export function confirmed(quick: Ruling, full?: Verdict): Ruling {
  if (quick.verdict === "open" || quick.verdict === full) return quick;
  const found = quick.verdict === "holds" ? "It holds" : "It fails";
  const why = full ? "the full size does not bear that out" : "the full size has no recorded verdict";
  return { verdict: "open", reason: `${found} at this size, but ${why}.` };
}

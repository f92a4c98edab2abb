import { listed, percent, type Reader } from "../reader.ts";
import type { Claim, PaperStudy, Part } from "../study.ts";

const [FIRST, SECOND] = ["Approach I", "Approach II"];
const [ONE_INNER, TEN_INNER] = [0, 2];
const [WITH, WITHOUT] = [0, 1];

/** The RMSE of μ in the lungs at each outer iteration, over that of the misaligned CT. */
function errors(results: Reader, run: string, index: number): number[] {
  const history = results.history(run, "attenuation_rmse:lungs", index);
  return history.map((error) => error / history[0]);
}

const finalError = (...given: Parameters<typeof errors>) => errors(...given).at(-1)!;

/** It is lower for a run that gets there sooner. */
function meanError(...given: Parameters<typeof errors>): number {
  const all = errors(...given);
  return all.reduce((sum, error) => sum + error) / all.length;
}

const SET_UP =
  "The thesis aligns the 3-D XCAT phantom over 100 outer iterations. We align one coarse slice of our thorax, which gives far fewer lines through each edge, over 30 at the quick size. Both are noiseless and without TOF. Our solver adds momentum and warm starts, and restores the image's level before each alignment.";

const workflows: Part = {
  name: "workflows",
  title: "Workflows",
  differences: `${SET_UP} We take five inner iterations on the deformation where it takes one. Errors are given as shares of the misaligned CT's.`,
  claims: [
    {
      claim: "One inner iteration on the image is too few.",
      paper:
        "The warped map is badly distorted, and the error in the lungs ends highest (figs. 5.4 and 5.5).",
      test: "For both approaches, it ends worse than with ten.",
      judge(results) {
        const [one, ten] = [ONE_INNER, TEN_INNER].map((index) =>
          [FIRST, SECOND].map((run) => finalError(results, run, index)),
        );
        return {
          ours: `Approaches I / II end at ${listed(one, percent)} with one, and ${listed(ten, percent)} with ten.`,
          holds: one.every((error, at) => error > ten[at]),
        };
      },
    },
    {
      claim: "With ten inner iterations, both approaches realign the CT.",
      paper: "Both are good by eye and in RMSE after 100 outer iterations (figs. 5.4 and 5.5).",
      test: "Both remove over half of the error in the lungs.",
      judge(results) {
        const ends = [FIRST, SECOND].map((run) => finalError(results, run, TEN_INNER));
        return {
          ours: `Approach I leaves ${percent(ends[0])} of it, and II ${percent(ends[1])}.`,
          holds: ends.every((error) => error < 0.5),
        };
      },
    },
    {
      claim: "Approach II aligns sooner than approach I.",
      paper: "II is stable after 60 outer iterations, while I needs over 100 (fig. 5.5).",
      test: "With ten inner iterations, II has the lower error on average over the outer ones.",
      judge(results) {
        const [first, second] = [FIRST, SECOND].map((run) => meanError(results, run, TEN_INNER));
        return { ours: `${percent(second)} on average, against ${percent(first)}.`, holds: second < first };
      },
    },
  ],
};

function priorClaim(run: string, helps: boolean, paper: string): Claim {
  return {
    claim: `An anatomical prior ${helps ? "speeds up" : "slows down"} ${run.replace("A", "a")}.`,
    paper,
    test: `Its error in the lungs is ${helps ? "lower" : "higher"} with the prior, on average over the outer iterations.`,
    judge(results) {
      const [guided, plain] = [WITH, WITHOUT].map((index) => meanError(results, run, index));
      return {
        ours: `${percent(guided)} of the CT's error with it, and ${percent(plain)} without.`,
        holds: helps === guided < plain,
      };
    },
  };
}

const anatomy: Part = {
  name: "anatomy",
  title: "With and without anatomy",
  differences: `${SET_UP} We take five inner iterations on the deformation and ten on the image. Without anatomy, the penalty is smoothed total variation in both.`,
  claims: [
    priorClaim(
      SECOND,
      true,
      "With it, the error in the lungs is stable after about 60 outer iterations (fig. 5.12, right).",
    ),
    priorClaim(
      FIRST,
      false,
      "With it, the error needs over 80 outer iterations to settle (fig. 5.12, left).",
    ),
  ],
};

export const misalignment: PaperStudy = {
  name: "misalignment",
  title: "A CT out of step with the PET",
  summary:
    "Can the counts alone warp a CT from another breath into place, and which approach and workflow does it soonest?",
  source: "Tsai's thesis (2019), chapter 5",
  parts: [workflows, anatomy],
};

import { listed, percent, type Reader, type RunReader } from "../reader.ts";
import type { Claim, Finding, PaperStudy, Part } from "../study.ts";
import { alike, atLeast, below, mean, type Sample } from "../verdict.ts";

const [FIRST, SECOND] = ["Approach I", "Approach II"];
const BOTH = [FIRST, SECOND];

/** The RMSE of μ in the lungs at each outer iteration, over that of the misaligned CT. */
const errors = (run: RunReader) =>
  run.curves("attenuation_rmse:lungs").map((curve) => curve.map((error) => error / curve[0]));

const finalError = (run: RunReader): Sample => errors(run).map((curve) => curve.at(-1)!);
/** It is lower for a run that gets there sooner. */
const meanError = (run: RunReader): Sample => errors(run).map(mean);
/** The thesis gives no figure for a good alignment. */
const realigns = (run: RunReader) =>
  atLeast(
    finalError(run).map((error) => 1 / error),
    2,
    1 / 0.9,
  );
const REALIGNS = "Under half of the error in the lungs is left. Over 90% would fail.";

const excuse = "our grid is far coarser than the thesis's volume, and has far fewer lines through each edge";

const SET_UP =
  "The thesis aligns the 3-D XCAT phantom over 100 outer iterations; we align a coronal section of our thorax, over fewer at the quick size. The alternation, blur, ε, η and β = 0.007 are its own. γ does not carry over, so it is the best of three on the noiseless scan at 30 outer iterations, as there. Errors are shares of the misaligned CT's. petlab's own alternation, the default, aligns much sooner.";

const STEPS =
  "With one inner iteration on θ, much depends on the length of its first step, which rests on units that the thesis does not give. So a claim must hold both with the usual short step and with a unit step, which are listed in that order.";

const ofBoth = (results: Reader, ...labels: string[]) => BOTH.map((run) => results.across(run, ...labels));

function realignment(results: Reader, label: string): Finding {
  const runs = ofBoth(results, label);
  const [first, second] = runs.map((variants) => listed(variants.map(finalError), percent));
  return {
    ours: `Approach I leaves ${first} of it, and II ${second}.`,
    comparisons: runs.flat().map(realigns),
  };
}

function secondSooner(runs: RunReader[][]): Finding {
  const [first, second] = runs.map((variants) => variants.map(meanError));
  return {
    ours: `${listed(second, percent)} on average, against ${listed(first, percent)}.`,
    comparisons: second.map((error, at) => below(error, first[at])),
  };
}

const workflows: Part = {
  name: "workflows",
  title: "Iterations on the image",
  setUp: `${SET_UP} ${STEPS} The quick size leaves out 5 and 20 inner iterations.`,
  claims: [
    {
      claim: "One inner iteration on the image is too few.",
      paper:
        "The warped map is badly distorted, and the error in the lungs ends highest (figs. 5.4 and 5.5).",
      test: "For both approaches, it ends worse than with ten.",
      excuse,
      judge(results) {
        const [one, ten] = ["1", "10"].map((inner) =>
          ofBoth(results, inner).map((variants) => variants.map(finalError)),
        );
        const words = (at: number) =>
          `${listed(one[at], percent)} with one and ${listed(ten[at], percent)} with ten`;
        return {
          ours: `Approach I ends at ${words(0)}, and II at ${words(1)}.`,
          comparisons: ten.flat().map((error, at) => below(error, one.flat()[at])),
        };
      },
    },
    {
      claim: "With ten inner iterations, both approaches realign the CT.",
      paper: "Both are good by eye and in RMSE after 100 outer iterations (figs. 5.4 and 5.5).",
      test: REALIGNS,
      excuse,
      judge: (results) => realignment(results, "10"),
    },
    {
      claim: "Approach II aligns sooner than approach I.",
      paper: "II is stable after 60 outer iterations, while I needs over 100 (fig. 5.5).",
      test: "With ten inner iterations, II has the lower error on average over the outer ones.",
      excuse,
      judge: (results) => secondSooner(ofBoth(results, "10")),
    },
  ],
};

const deformation: Part = {
  name: "deformation",
  title: "Iterations on θ",
  setUp: `${SET_UP} The full size leaves out its 30 iterations, and the quick size 15 too.`,
  claims: [
    {
      claim: "More inner iterations on θ speed up approach II.",
      paper: "Its error in the lungs falls sooner with 5, 15 and 30 than with 1 (fig. 5.7, right).",
      test: "Each has a lower error than 1, on average over the outer iterations.",
      excuse,
      judge(results) {
        const all = results.across(SECOND).map(meanError);
        return {
          ours: `${listed(all, percent)} on average, from fewest to most.`,
          comparisons: all.slice(1).map((error) => below(error, all[0])),
        };
      },
    },
    {
      claim: "Approach I ends best with one inner iteration on θ.",
      paper:
        "With more, the diaphragm stays misaligned and the error in the lungs ends higher (figs. 5.6 and 5.7, left).",
      test: "It ends lower with 1 than with each of the others.",
      excuse,
      judge(results) {
        const all = results.across(FIRST).map(finalError);
        return {
          ours: `It ends at ${listed(all, percent)}, from fewest to most.`,
          comparisons: all.slice(1).map((error) => below(all[0], error)),
        };
      },
    },
  ],
};

function priorClaim(run: string, helps: boolean, paper: string): Claim {
  return {
    claim: `An anatomical prior ${helps ? "speeds up" : "slows down"} ${run.replace("A", "a")}.`,
    paper,
    test: `Its error in the lungs is ${helps ? "lower" : "higher"} with the prior, on average over the outer iterations.`,
    excuse,
    judge(results) {
      const [guided, plain] = ["With anatomy", "Without anatomy"].map((prior) =>
        results.across(run, prior).map(meanError),
      );
      return {
        ours: `${listed(guided, percent)} of the CT's error with it, and ${listed(plain, percent)} without.`,
        comparisons: guided.map((error, at) => (helps ? below(error, plain[at]) : below(plain[at], error))),
      };
    },
  };
}

const anatomy: Part = {
  name: "anatomy",
  title: "With and without anatomy",
  setUp: `${SET_UP} ${STEPS} The full size adds a small volume. Without anatomy the penalty is smoothed total variation, as there. On so coarse a grid it prefers a softer skin edge, which approach I supplies by shrinking the body.`,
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
    {
      claim: "Both approaches realign the CT without the anatomical prior too.",
      paper: "Both warp the map into place by 100 outer iterations (figs. 5.10 and 5.11, bottom).",
      test: REALIGNS,
      excuse,
      judge: (results) => realignment(results, "Without anatomy"),
    },
  ],
};

const start: Part = {
  name: "start",
  title: "The first image",
  setUp: `${SET_UP} The first OSEM pass is followed by 0, 5 or 10 penalised iterations with the misaligned CT (section 5.7.3). The quick size leaves out 5.`,
  claims: [
    {
      claim: "The first activity image hardly matters to the alignment.",
      paper: "The curves of the error in the lungs lie almost on top of each other (fig. 5.14).",
      test: "For both approaches, the shares of the error that are removed are alike, at the end and on average.",
      excuse,
      judge(results) {
        const ends = BOTH.map((run) => results.across(run).map(finalError));
        const means = BOTH.map((run) => results.across(run).map(meanError));
        return {
          ours: `Approach I ends at ${listed(ends[0], percent)}, and II at ${listed(ends[1], percent)}.`,
          comparisons: [...ends, ...means].map((left) =>
            alike(left.map((sample) => sample.map((error) => 1 - error))),
          ),
        };
      },
    },
  ],
};

const noise: Part = {
  name: "noise",
  title: "With noise",
  setUp: `${SET_UP} The counts in a voxel are those of its 161 million. It raises β in step with the image's scale (section 5.6.1), which in our units leaves β as it is. The full size leaves out its 40 inner iterations, and the quick size 20 too.`,
  claims: [
    {
      claim: "With noise, approach II still aligns sooner than approach I.",
      paper: "It is the faster with 10, 20 and 40 inner iterations (fig. 5.16).",
      test: "With each, II has the lower error on average over the outer iterations.",
      excuse,
      judge: (results) => secondSooner(ofBoth(results)),
    },
  ],
};

export const misalignment: PaperStudy = {
  name: "misalignment",
  title: "A CT out of step with the PET",
  summary:
    "Can the counts alone warp a CT from another breath into place, and which approach and workflow does it soonest?",
  source: "Tsai's thesis (2019), chapter 5",
  parts: [workflows, deformation, anatomy, start, noise],
};

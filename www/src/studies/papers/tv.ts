import { listed, percent, range, type Reader, shown } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";
import { below, mean, over } from "../verdict.ts";

const [EM, LS, POISSON, IST] = ["EM", "LS-TV", "Poisson-TV", "IST"];
const BOTH = [LS, POISSON];
/** The paper's bias and variance. */
const ERRORS = ["absolute_error", "mse"];
const REGIONS = ["grey-matter", "thalamus", "striatum", "lesion"];

const swept = (results: Reader, run: string, column: string) =>
  results.across(run).map((one) => one.last(column));
const shares = (results: Reader, run: string, of: string, column: string) =>
  swept(results, run, column).map((error, at) => over(error, swept(results, of, column)[at]));
const lower = (results: Reader, run: string, than: string, column: string) =>
  swept(results, run, column).map((figure, at) => below(figure, swept(results, than, column)[at]));

const BRAIN =
  "The paper uses Monte Carlo data of the Hoffman and Zubal phantoms; we simulate our own brain. The full size has its counts on 128 × 128 pixels, and the quick size the same noise in far fewer. LS-TV feeds its residual back, as printed, and an iteration of either method has ten inner steps. Every run stops by its rule: a change below 0.001, or 300 iterations.";
const MEASURES =
  "Its “variance” is the mean squared error. Its “bias” is printed as the mean error, but is positive throughout its tables, so we take the mean absolute error.";
const TUNED =
  "As there, each method has one weight for all scans: that of least error in “Choosing the weight”, on other seeds.";
const MISPRINTS = "the printed updates are incomplete, and ours may not be those that the authors ran";

const weights: Part = {
  name: "weights",
  title: "Choosing the weight",
  setUp: `${BRAIN} ${MEASURES} It does not say at which counts it tunes; we take the middle level. Its weights do not carry over, so we sweep our own.`,
  claims: [
    {
      claim: "The error first falls and then rises with the weight of TV.",
      paper: "Bias and variance each have a nadir, for both methods (fig. 2).",
      test: "For both methods and both errors, the least is below those at the two ends.",
      judge(results) {
        const curves = BOTH.map((run) => ERRORS.map((column) => swept(results, run, column)));
        const outline = (curve: number[][]) => [
          curve[0],
          curve.toSorted((a, b) => mean(a) - mean(b))[0],
          curve.at(-1)!,
        ];
        const [ls, poisson] = curves.map(([, variance]) => listed(outline(variance), shown));
        return {
          ours: `At the weakest / best / strongest weight, the variance is ${ls} for LS-TV and ${poisson} for Poisson-TV.`,
          comparisons: curves
            .flat()
            .map(outline)
            .flatMap(([weak, best, strong]) => [below(best, weak), below(best, strong)]),
        };
      },
    },
  ],
};

const counts: Part = {
  name: "counts",
  title: "Five count levels",
  setUp: `${BRAIN} ${MEASURES} ${TUNED} Contrast is against the white matter, as there. Our data fit the model exactly, which Monte Carlo data do not, and that favours EM at high counts.`,
  claims: [
    {
      claim: "Both TV methods have less error than EM at every count level.",
      paper:
        "Over the brain, 59% to 89% of EM's variance for LS-TV, and 55% to 73% for Poisson-TV (table 2).",
      test: "Less bias and less variance over the whole image, at all five levels.",
      judge(results) {
        const [ls, poisson] = BOTH.map((run) => range(shares(results, run, EM, "mse"), percent));
        return {
          ours: `${ls} of EM's variance for LS-TV, and ${poisson} for Poisson-TV.`,
          comparisons: BOTH.flatMap((run) => ERRORS.flatMap((column) => lower(results, run, EM, column))),
        };
      },
    },
    {
      claim: "Poisson-TV is more accurate than LS-TV.",
      paper:
        "82% to 93% of its variance over the brain (table 2). In most regions of the Zubal phantom it is the other way round (table 1).",
      test: "Less bias and less variance over the whole image, at all five levels.",
      excuse: MISPRINTS,
      judge(results) {
        const [bias, variance] = ERRORS.map((column) => range(shares(results, POISSON, LS, column), percent));
        return {
          ours: `${bias} of its bias, and ${variance} of its variance.`,
          comparisons: ERRORS.flatMap((column) => lower(results, POISSON, LS, column)),
        };
      },
    },
    {
      claim: "LS-TV recovers more contrast than Poisson-TV.",
      paper: "Its contrast recovery is the highest in each region (fig. 7e, f).",
      test: "More contrast in each of four regions, at all five levels.",
      excuse: MISPRINTS,
      judge(results) {
        const columns = REGIONS.map((region) => `contrast:${region}`);
        const [ls, poisson] = BOTH.map((run) =>
          range(
            columns.flatMap((column) => swept(results, run, column)),
            percent,
          ),
        );
        return {
          ours: `${ls}, against ${poisson}.`,
          comparisons: columns.flatMap((column) => lower(results, POISSON, LS, column)),
        };
      },
    },
  ],
};

const UNDEFINED = "the paper neither defines its error nor says how many inner steps an iteration holds";

const convergence: Part = {
  name: "convergence",
  title: "Against IST and EM",
  setUp: `The paper does not define its “relative error”, so the claims must hold both for the change from one iteration to the next and for the error from the truth. Its iteration solves the inner problem; ours takes ten inner steps, and so costs up to ten times one of EM or IST. ${TUNED}`,
  claims: [IST, EM].map((other) => ({
    claim: `After two iterations, both TV methods have less error than ${other}.`,
    paper: "About 0.1 for both, 0.22 for IST and 0.65 for EM (fig. 8).",
    test: "Both are lower after two iterations, on either reading.",
    excuse: UNDEFINED,
    judge(results: Reader) {
      const readings = ["change", "nrmse"].map((column) =>
        [...BOTH, other].map((run) => results.run(run).at(column, 2)),
      );
      const [change, error] = readings.map((three) => listed(three, shown));
      return {
        ours: `For LS-TV / Poisson-TV / ${other}, the change is ${change} and the error ${error}.`,
        comparisons: readings.flatMap(([ls, poisson, slow]) => [below(ls, slow), below(poisson, slow)]),
      };
    },
  })),
};

const derenzo: Part = {
  name: "derenzo",
  title: "Derenzo phantom",
  setUp: `The paper scans a real Derenzo phantom with 100,000 counts, and judges by eye. We simulate ours, with as many at the full size, and measure the error. Every run stops by its rule. ${TUNED}`,
  claims: [
    {
      claim: "Both TV methods show the Derenzo phantom's rods better than EM.",
      paper: "Their detail is the better by eye (fig. 9).",
      test: "Less variance than EM over the whole image, and in the largest rods.",
      excuse: "the paper judges a real scan by eye",
      judge(results) {
        const columns = ["mse", "mse:rods-14mm"];
        const [whole, rods] = columns.map((column) =>
          listed(BOTH, (run) => percent(shares(results, run, EM, column)[0])),
        );
        return {
          ours: `LS-TV / Poisson-TV have ${whole} of EM's over the image, and ${rods} in the rods.`,
          comparisons: BOTH.flatMap((run) => columns.flatMap((column) => lower(results, run, EM, column))),
        };
      },
    },
  ],
};

export const tv: PaperStudy = {
  name: "tv",
  title: "Total variation at low dose",
  summary:
    "How much error do LS-TV and Poisson-TV save over EM as the counts fall, and how fast do they converge?",
  source: "Yu et al. (2016)",
  parts: [counts, weights, convergence, derenzo],
  untested: "The patient's thorax (fig. 10) needs patient data.",
};

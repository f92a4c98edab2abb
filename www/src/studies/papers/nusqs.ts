import { listed, percent, range, type RunReader, shown, valueAt } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";
import { alike, below, combined, falling, mean, type Sample } from "../verdict.ts";

const [SQS, EM, NUSQS, MOMENTUM] = ["SQS", "EM", "NUSQS", "NUSQS with momentum"];
const REGIONS = ["lung", "spine", "liver", "cold"].map((name) => `${name} ROI`);
/** The paper counts each subset as an iteration, and compares the methods after this many. */
const JUDGED_AT = 24;

const at = (run: RunReader, column: string, step = JUDGED_AT): Sample =>
  run.subsetCurves(column).map((curve) => valueAt(curve, step));
/** The mean over sub-iterations 1 to `steps`. */
const until = (run: RunReader, column: string, steps = JUDGED_AT): Sample =>
  run.subsetCurves(column).map((curve) => mean(curve.slice(1, steps + 1)));
/** From the least to the greatest of the four regions' recovery ratios. */
const unevenness = (run: RunReader, step: number): Sample =>
  combined(
    REGIONS.map((region) => at(run, `recovery:${region}`, step)),
    (ratios) => Math.max(...ratios) - Math.min(...ratios),
  );

const SLICE =
  "The paper uses the 3-D XCAT phantom with 2 mm voxels; we use a coarser slice of our thorax. The tumours, the four regions of 20 mm radius, the counts in a slice, 13 TOF bins at 560 ps, 8 subsets and the start from ones are its own. We keep our floor under the mean counts, without which a line that has been emptied blows the image up.";
const BETA =
  "Its β = 0.2 does not carry over to a slice, so we match it: on other seeds, our strength gives EM about the tumour-to-muscle ratios of its table I.";
const PATIENT = "the paper shows it on a patient's scan, for which our slice only stands in";

const convergence: Part = {
  name: "convergence",
  title: "Convergence and recovery",
  setUp: `${SLICE} ${BETA} A claim must also hold at a third of that strength, and at three times it. Our converged image is the true minimiser, where it takes 300 iterations of EM.`,
  claims: [
    {
      claim: "SQS is the slowest to converge, and NUSQS with momentum the fastest.",
      paper: "The order of the curves of NRMSD, with t_γ = 0.7 (fig. 5).",
      test: "At each strength, that order in the mean NRMSD over the first 24 sub-iterations.",
      judge(results) {
        const [sqs, em, plain, fast] = [SQS, EM, NUSQS, MOMENTUM].map((run) =>
          results.across(run).map((one) => until(one, "nrmsd")),
        );
        const middle = [SQS, EM, NUSQS, MOMENTUM].map(
          (run) => `${run} ${shown(until(results.run(run, "Matched"), "nrmsd"))}`,
        );
        return {
          ours: `At the matched strength: ${middle.join(", ")}.`,
          comparisons: [em, plain].flatMap((between) =>
            between.flatMap((distance, index) => falling([sqs[index], distance, fast[index]])),
          ),
        };
      },
    },
    ...[NUSQS, MOMENTUM].map((run): Part["claims"][number] => ({
      claim: `${run} recovers hot and cold regions more evenly than SQS and EM.`,
      paper: "Its four recovery ratios are alike from the fifth sub-iteration on; theirs are not (fig. 7).",
      test: "At each strength, the ratios span less, on average from sub-iteration 5 to 24.",
      judge(results) {
        const steps = Array.from({ length: JUDGED_AT - 4 }, (_, index) => index + 5);
        const spans = (label: string) =>
          results.across(label).map((one) =>
            combined(
              steps.map((step) => unevenness(one, step)),
              mean,
            ),
          );
        const [own, em, sqs] = [run, EM, SQS].map(spans);
        return {
          ours: `From the weakest strength to the strongest they span ${listed(own, shown)}, against ${listed(em, shown)} for EM and ${listed(sqs, shown)} for SQS.`,
          comparisons: own.flatMap((span, index) => [below(span, em[index]), below(span, sqs[index])]),
        };
      },
    })),
    {
      claim: "NUSQS has a higher SSIM than SQS and EM in each region.",
      paper:
        "By 0.002 to 0.010 over EM and 0.006 to 0.021 over SQS, after 24 sub-iterations on a patient (table II).",
      test: "At the matched strength, 1 − SSIM is the lowest in each of the four regions.",
      excuse: PATIENT,
      judge(results) {
        const [own, em, sqs] = [NUSQS, EM, SQS].map((run) =>
          REGIONS.map((region) => at(results.run(run, "Matched"), `ssim:${region}`)),
        );
        const loss = (sample: Sample) => sample.map((similarity) => 1 - similarity);
        return {
          ours: `${range(own)}, against ${range(em)} for EM and ${range(sqs)} for SQS.`,
          comparisons: own.flatMap((ssim, index) =>
            [em, sqs].map((other) => below(loss(ssim), loss(other[index]))),
          ),
        };
      },
    },
  ],
};

const unpenalised: Part = {
  name: "unpenalised",
  title: "Without a penalty",
  setUp: `${SLICE} Its flat region is a circle of low activity; ours is the muscle.`,
  claims: [
    {
      claim: "Without a penalty, NUSQS is less noisy than EM where activity is low.",
      paper: "After 24 sub-iterations a flat region's standard deviation is 0.0132, against 0.0168 (fig. 3).",
      test: "A lower standard deviation in the muscle after 24 sub-iterations.",
      judge(results) {
        const [own, em] = [NUSQS, EM].map((run) => at(results.run(run), "deviation:background"));
        return { ours: `${shown(own)}, against ${shown(em)}.`, comparisons: [below(own, em)] };
      },
    },
    {
      claim: "Without a penalty, SQS lags behind NUSQS in the tumours.",
      paper:
        "After 24 sub-iterations its profiles through the lung and spine tumours are the lowest (fig. 4).",
      test: "A lower mean in both tumours after 24 sub-iterations.",
      judge(results) {
        const [sqs, own] = [SQS, NUSQS].map((run) =>
          ["lung", "spine"].map((site) => at(results.run(run), `mean:${site} tumour`)),
        );
        return {
          ours: `${listed(sqs, shown)} in the lung / spine, against ${listed(own, shown)}.`,
          comparisons: sqs.map((level, index) => below(level, own[index])),
        };
      },
    },
  ],
};

const tradeOff: Part = {
  name: "trade-off",
  title: "Bias against deviation",
  setUp: `${SLICE} ${BETA} The strengths span the same range about it as its β from 0.08 to 0.3. The full size has its ten realisations.`,
  claims: [
    {
      claim: "After 24 sub-iterations, NUSQS trades bias for noise better than SQS.",
      paper: "Its curve of bias against standard deviation over β is the better (fig. 8).",
      test: "At each strength, less bias, and less error when bias and noise are taken together.",
      judge(results) {
        const [own, sqs] = [NUSQS, SQS].map((run) => results.across(run));
        const bias = (run: RunReader) => [run.ensemble().bias];
        const error = (run: RunReader) => run.last("nrmse");
        return {
          ours: `Its bias is ${range(own.map(bias))} against ${range(sqs.map(bias))}, and its error ${range(own.map(error))} against ${range(sqs.map(error))}.`,
          comparisons: own.flatMap((run, index) => [bias, error].map((of) => below(of(run), of(sqs[index])))),
        };
      },
    },
  ],
};

const WIDTHS = ["No smoothing", "1 voxel", "2 voxels", "3 voxels"];

const smoothing: Part = {
  name: "smoothing",
  title: "Smoothing the steps",
  setUp: `${SLICE} ${BETA} Its filters of 2, 4 and 6 mm are one, two and three voxels wide, and so are ours. The two count levels are its own.`,
  claims: [
    {
      claim: "Smoothing the step map makes the error fall sooner.",
      paper: "The NRMSE falls faster early on with a filter, at both count levels (fig. 9).",
      test: "At both levels, a lower mean NRMSE over the first 24 sub-iterations with two voxels than with none.",
      judge(results) {
        const [none, two] = [WIDTHS[0], WIDTHS[2]].map((run) =>
          results.across(run).map((one) => until(one, "nrmse")),
        );
        return {
          ours: `${listed(two, shown)} at low / high counts, against ${listed(none, shown)}.`,
          comparisons: two.map((error, index) => below(error, none[index])),
        };
      },
    },
    {
      claim: "Smoothing the step map over more than two voxels changes little.",
      paper: "The curves for 4 and 6 mm are almost the same (fig. 9).",
      test: "At both levels, that mean is alike for two and three voxels.",
      judge(results) {
        const [two, three] = WIDTHS.slice(2).map((run) =>
          results.across(run).map((one) => until(one, "nrmse")),
        );
        return {
          ours: `${listed(three, shown)} with three, against ${listed(two, shown)}.`,
          comparisons: two.map((error, index) => alike([error, three[index]])),
        };
      },
    },
  ],
};

const CURVATURES = ["Optimal", "Approximate", "Newton"];
const UNBOUNDED =
  "without background the optimal and Newton curvatures are unbounded, and the paper does not say how it limits them";

const curvature: Part = {
  name: "curvature",
  title: "Three curvatures",
  setUp: `${SLICE} ${BETA} Its eq. 10 misprints the optimal curvature, and we use the right one. It plots against time, and we against sub-iterations.`,
  claims: [
    {
      claim: "The optimal curvature is the fastest at first.",
      paper: "Its NRMSE is the lowest in the early iterations (fig. 14b).",
      test: "The lowest mean NRMSE over the first ten sub-iterations.",
      excuse: UNBOUNDED,
      judge(results) {
        const errors = CURVATURES.map((run) => until(results.run(run), "nrmse", 10));
        return {
          ours: `${listed(errors, shown)} for the optimal / approximate / Newton curvature.`,
          comparisons: errors.slice(1).map((error) => below(errors[0], error)),
        };
      },
    },
    {
      claim: "After ten sub-iterations the curvature hardly matters.",
      paper: "The three NRMSEs become similar (fig. 14b).",
      test: "The NRMSEs are alike after 24.",
      excuse: UNBOUNDED,
      judge(results) {
        const errors = CURVATURES.map((run) => at(results.run(run), "nrmse"));
        return { ours: `${listed(errors, shown)}.`, comparisons: [alike(errors)] };
      },
    },
  ],
};

const CLINICAL =
  "The paper uses a patient's scan, thinned sixfold. We use the slice of its simulation, with as much background as trues, at the same strength.";

const start: Part = {
  name: "start",
  title: "From a poor start",
  setUp: `${CLINICAL} Both methods start from a back-projection, with 8 subsets. It does not say how that is scaled; in our units it has the truth's total.`,
  claims: [
    {
      claim: "From a back-projection, NUSQS evens out the regions sooner than EM.",
      paper:
        "Its recovery ratios are alike after about 15 sub-iterations, while EM's cold region lags (fig. 15).",
      test: "The four ratios span less after 15 sub-iterations, and after 24.",
      excuse: PATIENT,
      judge(results) {
        const [own, em] = [NUSQS, EM].map((run) =>
          [15, JUDGED_AT].map((step) => unevenness(results.run(run), step)),
        );
        return {
          ours: `They span ${listed(own, shown)}, against ${listed(em, shown)}.`,
          comparisons: own.map((span, index) => below(span, em[index])),
        };
      },
    },
  ],
};

const MOMENTA = [0, 0.3, 0.5, 0.7].map((share) => `Momentum ${share}`);

const momentum: Part = {
  name: "momentum",
  title: "Momentum against subsets",
  setUp: `${CLINICAL} Its error is against the full dose, and ours against the truth.`,
  claims: [
    {
      claim: "Without subsets, more momentum lowers the error sooner.",
      paper: "The NRMSE falls steadily, and faster with momentum, for t_γ below 0.7 (fig. 13a).",
      test: "The mean NRMSE over 24 iterations falls from momentum 0 to 0.3, and from there to 0.5.",
      excuse: PATIENT,
      judge(results) {
        const errors = MOMENTA.slice(0, 3).map((run) => until(results.run(run, "1"), "nrmse"));
        return { ours: `${listed(errors, percent)}.`, comparisons: falling(errors) };
      },
    },
    {
      claim: "With subsets, high momentum does harm.",
      paper: "With 8 or 16 subsets the NRMSE grows at high t_γ, and 0.5 is advised (fig. 13b, c).",
      test: "With 8 and with 16 subsets, momentum 0.7 ends with more error than 0.5.",
      excuse: PATIENT,
      judge(results) {
        const both = ["8", "16"].map((subsets) =>
          [MOMENTA[3], MOMENTA[2]].map((run) => results.run(run, subsets).last("nrmse")),
        );
        const [eight, sixteen] = both.map((pair) => pair.map(percent).join(" against "));
        return {
          ours: `${eight} with 8 subsets, and ${sixteen} with 16.`,
          comparisons: both.flatMap(falling),
        };
      },
    },
  ],
};

export const nusqs: PaperStudy = {
  name: "nusqs",
  title: "Non-uniform steps with momentum",
  summary:
    "Does NUSQS bring hot and cold regions to convergence together, and how much momentum do subsets allow?",
  source: "Kim et al. (2019)",
  parts: [convergence, unpenalised, tradeOff, smoothing, curvature, momentum, start],
  untested:
    "The patient's images and recovery maps (figs. 10 to 12) need patient data, and the timings of table III its hardware.",
};

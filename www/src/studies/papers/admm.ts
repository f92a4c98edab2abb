import { listed, percent, type RunReader, shown } from "../reader.ts";
import type { Claim, Part, PaperStudy } from "../study.ts";
import { atLeast, below, falling, over, type Sample } from "../verdict.ts";

const [MLAA, PENALISED, ADMM] = ["MLAA", "P-MLAA", "ADMM-TVSAA"];

const PHANTOM =
  "The phantom is the paper's slice of the University of Washington reference object, drawn from its dimensions. Our grid is coarser than its 176 × 176, so its two checkerboards are flat, and its two single pixels are left out.";
const STEPS =
  "Our step ratios are scaled from its own, where it would search for them anew. We project by Joseph's method where the authors take exact ray lengths, and alternate 10 times for their 100.";
const TUNED =
  "The counts in a pixel, the bounds at the truth's TV and Huber thresholds at 0.1% of the peak are the paper's. As there, P-MLAA's two weights are tuned to give the truth's TVs at iteration 500, on a seed that is not reported.";

/** After a quarter, a half and all of the iterations. */
const stages = (run: RunReader, column: string): Sample[] =>
  [0.25, 0.5, 1].map((share) => run.at(column, share * Number(run.settings.iterations)));

const noiseless: Part = {
  name: "noiseless",
  title: "Noiseless and interior data",
  setUp: `${PHANTOM} ${STEPS} The TV bounds are the truth's, and the full size has its 5,000 iterations and 17 TOF bins. It gives no radius for the interior activity; ours is 80 mm.`,
  claims: [
    {
      claim: "From TOF data alone, both the activity and the attenuation converge to the truth.",
      paper:
        "Both errors fall to the last iteration (figs. 2 and 3). The authors' log ends at 0.11% and 0.12%.",
      test: "Both errors fall from a quarter of the iterations to a half, and from there to the end.",
      judge(results) {
        const both = ["nrmse", "attenuation_nrmse"].map((column) =>
          stages(results.run(ADMM, "Full"), column),
        );
        return {
          ours: `The activity's is ${listed(both[0], percent)}, and the attenuation's ${listed(both[1], percent)}.`,
          comparisons: both.flatMap(falling),
        };
      },
    },
    {
      claim: "With interior activity, the activity is still recovered, but not the attenuation.",
      paper: "The activity's error keeps falling, while the attenuation's does not converge (figs. 2 and 4).",
      test: "The activity's error falls as above, and the attenuation's ends over three times that with full activity.",
      judge(results) {
        const activity = stages(results.run(ADMM, "Interior"), "nrmse");
        const [full, interior] = results.across(ADMM).map((run) => run.last("attenuation_nrmse"));
        return {
          ours: `The activity's is ${listed(activity, percent)}. The attenuation's ends at ${percent(interior)}, against ${percent(full)}.`,
          comparisons: [...falling(activity), atLeast(over(interior, full), 3, 1.5)],
        };
      },
    },
  ],
};

/** An ensemble gives one figure, with no spread to judge it by, so its lead must be larger. */
const clearlyBelow = (a: number, b: number) => atLeast([b / a], 1.1, 1 / 1.1);

function againstPenalised(image: string, prefix: string, figure: "bias" | "deviation", paper: string): Claim {
  const lower = figure === "bias";
  return {
    claim: `In the ${image}, ADMM-TVSAA has ${lower ? "less bias" : "more deviation"} than P-MLAA.`,
    paper,
    test: "By over 10%, at iteration 500.",
    excuse: "our grid is far coarser, and our step ratios are not tuned for it",
    judge(results) {
      const runs = [ADMM, PENALISED].map((run) => results.run(run));
      const [admm, penalised] = runs.map((run) => run.ensemble(prefix)[figure]);
      const [own, other] = runs.map((run) => shown(run.last(`${prefix}nrmse`)));
      return {
        ours: `${shown([admm])} against ${shown([penalised])}. A single image's error is ${own} against ${other}.`,
        comparisons: [lower ? clearlyBelow(admm, penalised) : clearlyBelow(penalised, admm)],
      };
    },
  };
}

const noise: Part = {
  name: "noise",
  title: "Bias against deviation",
  setUp: `${PHANTOM} ${TUNED} ${STEPS} It has 100 realisations and we far fewer, so the claims take the noise that is left in our mean out of its bias; the figure does not.`,
  claims: [
    {
      claim: "TV bounds lower both the bias and the deviation of the activity.",
      paper: "ADMM-TVSAA ends below and to the left of MLAA (fig. 5, left).",
      test: "Both are over 10% below MLAA's at iteration 500.",
      judge(results) {
        const [admm, mlaa] = [ADMM, MLAA].map((run) => Object.values(results.run(run).ensemble()));
        const words = (pair: number[]) => listed(pair, (figure) => shown([figure]));
        return {
          ours: `Bias / deviation is ${words(admm)}, against ${words(mlaa)}.`,
          comparisons: admm.map((figure, at) => clearlyBelow(figure, mlaa[at])),
        };
      },
    },
    againstPenalised("activity", "", "bias", "“Slightly lower” (fig. 5, left)."),
    againstPenalised("activity", "", "deviation", "“Slightly larger” (fig. 5, left)."),
    againstPenalised(
      "attenuation",
      "attenuation_",
      "bias",
      "The activity bleeds into P-MLAA's map (figs. 5, 7 and 8).",
    ),
    againstPenalised("attenuation", "attenuation_", "deviation", "Its map is the noisier (figs. 5 and 6)."),
  ],
};

const bounds: Part = {
  name: "bounds",
  title: "Bounds against penalties",
  setUp: `${PHANTOM} ${TUNED} The full size runs on to its 2,000 iterations, and the quick size to 1,000.`,
  claims: [
    {
      claim: "Bounds hold the attenuation's TV, while under a tuned penalty it drifts.",
      paper:
        "After iteration 500, ADMM-TVSAA stays at its bounds, while P-MLAA's TV of μ changes much (fig. 9).",
      test: "From iteration 500 to the end, the TV of μ changes by a greater factor with P-MLAA.",
      judge(results) {
        const [admm, penalised] = [ADMM, PENALISED].map((label) => {
          const run = results.run(label);
          return over(run.last("attenuation_tv"), run.at("attenuation_tv", 500));
        });
        const factor = (shares: Sample) => shares.map((share) => Math.max(share, 1 / share));
        return {
          ours: `It ends at ${percent(admm)} of its value at 500 with bounds, and at ${percent(penalised)} with P-MLAA.`,
          comparisons: [below(factor(admm), factor(penalised))],
        };
      },
    },
  ],
};

export const admm: PaperStudy = {
  name: "admm",
  title: "Activity and attenuation without a CT",
  summary:
    "Can ADMM with bounds on total variation find both images from time-of-flight data, and does it beat MLAA?",
  source: "Ren et al. (2024)",
  parts: [noiseless, noise, bounds],
};

import { listed, percent, shown } from "../reader.ts";
import type { Claim, Part, PaperStudy } from "../study.ts";

const [MLAA, PENALISED, ADMM] = ["MLAA", "P-MLAA", "ADMM-TVSAA"];
const [FULL, INTERIOR] = [0, 1];

const noiseless: Part = {
  name: "noiseless",
  title: "Noiseless and interior data",
  differences:
    "The paper uses a slice of the University of Washington reference object on 176 × 176 pixels for 5,000 iterations. We use our NEMA-style body on a coarser grid, where it converges sooner, with 10 inner alternations for its 100. Both have 300 ps timing and TV bounds at the truth.",
  claims: [
    {
      claim: "TOF data alone give both the activity and the attenuation.",
      paper: "Both errors fall steadily (figs. 2 and 3). The authors' published log ends at 0.11% and 0.12%.",
      test: "Both errors end below 1%.",
      judge(results) {
        const errors = ["nrmse", "attenuation_nrmse"].map((column) => results.last(ADMM, column, FULL));
        const iterations = results.last(ADMM, "iteration", FULL);
        return {
          ours: `${errors.map(percent).join(" and ")} after ${iterations} iterations.`,
          holds: errors.every((error) => error < 0.01),
        };
      },
    },
    {
      claim: "With interior activity, the activity is still recovered, but not the attenuation.",
      paper: "The activity's error keeps falling, while the attenuation's does not converge (figs. 2 and 4).",
      test: "The activity's error is below 5% and still falling, and the attenuation's is over five times as large.",
      judge(results) {
        const errors = results.history(ADMM, "nrmse", INTERIOR);
        const [halfway, activity] = [errors[errors.length >> 1], errors.at(-1)!];
        const attenuation = results.last(ADMM, "attenuation_nrmse", INTERIOR);
        return {
          ours: `The activity is off by ${percent(activity)}, from ${percent(halfway)} at half the iterations, and the attenuation by ${percent(attenuation)}.`,
          holds: activity < Math.min(0.05, halfway) && attenuation > 5 * activity,
        };
      },
    },
  ],
};

const noise: Part = {
  name: "noise",
  title: "Bias against deviation",
  differences:
    "The paper has 100 noise realisations on 176 × 176 pixels. We have far fewer on a coarser grid, so some noise remains in each mean and adds to its bias. As there, the penalties of P-MLAA are set to give about the truth's TV, but its Huber thresholds are our defaults. Bias and deviation are norms over the image, relative to the truth's.",
  claims: [
    {
      claim: "TV bounds lower both the bias and the deviation of the activity.",
      paper: "ADMM-TVSAA ends below and to the left of MLAA (fig. 5, left).",
      test: "Both are lower than MLAA's at the last iteration.",
      judge(results) {
        const [admm, mlaa] = [ADMM, MLAA].map((run) =>
          ["bias", "deviation"].map((column) => results.last(run, column)),
        );
        return {
          ours: `Bias / deviation is ${listed(admm)}, against ${listed(mlaa)}.`,
          holds: admm[0] < mlaa[0] && admm[1] < mlaa[1],
        };
      },
    },
    ...[
      ["activity", "", "Slightly so (fig. 5, left)."],
      [
        "attenuation",
        "attenuation_",
        "Clearly so; the activity bleeds into P-MLAA's map (figs. 5, 7 and 8).",
      ],
    ].map(([image, prefix, paper]): Claim => ({
      claim: `In the ${image}, ADMM-TVSAA has less bias and more deviation than P-MLAA.`,
      paper,
      test: "Both, at the last iteration.",
      judge(results) {
        const [bias, deviation] = ["bias", "deviation"].map((column) =>
          [ADMM, PENALISED].map((run) => results.last(run, prefix + column)),
        );
        return {
          ours: `Its bias is ${shown(bias[0])} against ${shown(bias[1])}, and its deviation ${shown(deviation[0])} against ${shown(deviation[1])}.`,
          holds: bias[0] < bias[1] && deviation[0] > deviation[1],
        };
      },
    })),
  ],
};

export const admm: PaperStudy = {
  name: "admm",
  title: "Activity and attenuation without a CT",
  summary:
    "Can ADMM with bounds on total variation find both images from time-of-flight data, and does it beat MLAA?",
  source: "Ren et al. (2024)",
  parts: [noiseless, noise],
};

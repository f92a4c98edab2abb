import { listed, percent, range, ratio, spread } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";

const RUNS = ["With κ̂", "Without κ̂"];
const LESIONS = ["lung-lesion", "lung-lesion-end", "liver-lesion", "liver-lesion-end"];

const surroundings: Part = {
  name: "surroundings",
  title: "Hot and cold surroundings",
  differences:
    "The lesion, blur, background, ε and η are the thesis's, and β without κ̂ gives the same strength at the centre of the hot disc, as there. It gives no size for the disc. We use β = 0.25 with κ̂ where it uses 1, which at the quick size leaves only a fifth of the contrast.",
  claims: [
    {
      claim: "With κ̂, a lesion's contrast does not depend on its surroundings.",
      paper: "Hot / cold surroundings recover 53% / 51% with κ̂, and 41% / 54% without (table 4.2).",
      test: "The gap with κ̂ is under half of that without.",
      judge(results) {
        const [weighted, plain] = RUNS.map((run) =>
          results.cases.map((index) => results.last(run, "response:lesion", index)),
        );
        return {
          ours: `${listed(weighted, percent)} with κ̂, and ${listed(plain, percent)} without.`,
          holds: spread(weighted) < spread(plain) / 2,
        };
      },
    },
  ],
};

const locations: Part = {
  name: "locations",
  title: "Centre and end slices",
  differences:
    "The thesis has six lesions in the XCAT phantom, all with the same contrast in both PET and CT. We have four in a coarser thorax, and those in the liver barely show in the CT, so the prior keeps less of them. The two runs have the same strength on average over the activity, where the thesis matches them at the centre.",
  claims: [
    {
      claim: "With κ̂, contrast depends less on where a lesion lies.",
      paper: "86% to 92% with κ̂, and 59% to 96% without, where an end slice loses most (table 4.3).",
      test: "The range over the lesions with κ̂ is under half of that without.",
      judge(results) {
        const [weighted, plain] = RUNS.map((run) =>
          LESIONS.map((lesion) => results.last(run, `response:${lesion}`)),
        );
        return {
          ours: `${range(weighted, percent)} with κ̂, and ${range(plain, percent)} without.`,
          holds: spread(weighted) < spread(plain) / 2,
        };
      },
    },
  ],
};

const convergence: Part = {
  name: "convergence",
  title: "Convergence",
  differences:
    "Our volume is far smaller than the thesis's 152 × 152 × 47, and has fewer rings, so sensitivity varies less from the centre to the ends. The counts span the same 25-fold range, but our strength follows them where its β is fixed.",
  claims: [
    {
      claim: "κ̂ makes L-BFGS-B-PC converge sooner.",
      paper:
        "82 / 92 / 132 projections from low to high counts, against 412 / 686 / 812: five to seven times fewer (table 4.4).",
      test: "Fewer projections at every count level.",
      judge(results) {
        const [weighted, plain] = RUNS.map((run) => results.cases.map((index) => results.cost(run, index)));
        const gains = plain.map((cost, at) => cost / weighted[at]);
        return {
          ours: `${listed(weighted)}, against ${listed(plain)}: a factor of ${range(gains, (gain) => gain.toFixed(1))}.`,
          holds: gains.every((gain) => gain > 1),
        };
      },
    },
    {
      claim: "κ̂ evens out convergence over count levels.",
      paper: "From least to most is a factor of 1.6 with κ̂, and 2.0 without (table 4.4).",
      test: "A smaller factor with κ̂.",
      judge(results) {
        const [weighted, plain] = RUNS.map((run) =>
          ratio(results.cases.map((index) => results.cost(run, index))),
        );
        return {
          ours: `${weighted.toFixed(1)} with κ̂, and ${plain.toFixed(1)} without.`,
          holds: weighted < plain,
        };
      },
    },
  ],
};

export const kappa: PaperStudy = {
  name: "kappa",
  title: "A spatially variant penalty",
  summary:
    "Does weighting an anatomical prior by κ̂ give a lesion the same contrast wherever it lies, and converge sooner?",
  source: "Tsai's thesis (2019), chapter 4",
  parts: [surroundings, locations, convergence],
};

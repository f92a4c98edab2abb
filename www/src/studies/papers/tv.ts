import { listed, percent, range, type Reader, shown } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";

const [EM, EARLY, LS, POISSON, IST] = ["EM", "EM, 20 iterations", "LS-TV", "Poisson-TV", "IST"];

const overCounts = (results: Reader, run: string, column: string) =>
  results.cases.map((index) => results.last(run, column, index));

/** A run's mean squared error over another's, at each count level. */
const relative = (results: Reader, run: string, to: string) =>
  results.cases.map((index) => results.last(run, "mse", index) / results.last(to, "mse", index));

const counts: Part = {
  name: "counts",
  title: "Five count levels",
  differences:
    "The paper uses Monte Carlo data of a brain and of the Zubal phantom; we simulate our own brain. The full size has its counts, and the quick size a quarter of them on a quarter of the pixels, where the cortex is a voxel or two thick and TV blurs it. Its “variance” is the mean squared error. EM and Poisson-TV stop at its relative change of 0.001; LS-TV, whose steps vary too much for that, takes 150 iterations. The strengths are our defaults, not tuned for each level. EM stopped at 20 iterations is our addition.",
  claims: [
    {
      claim: "Both TV methods have less error than EM at every count level.",
      paper:
        "Over the whole image, 59% to 89% of EM's error for LS-TV and 55% to 73% for Poisson-TV (table 2; table 1 is alike).",
      test: "Both are below EM's error at all five levels.",
      judge(results) {
        const [ls, poisson] = [LS, POISSON].map((run) => relative(results, run, EM));
        return {
          ours: `${range(ls, percent)} and ${range(poisson, percent)}. Poisson-TV has ${range(relative(results, POISSON, EARLY), percent)} of the error of EM stopped early.`,
          holds: [...ls, ...poisson].every((share) => share < 1),
        };
      },
    },
    {
      claim: "Poisson-TV is more accurate than LS-TV.",
      paper: "82% to 93% of its error at the five levels in table 2, and less at two of the five in table 1.",
      test: "Less error at most of the levels.",
      judge(results) {
        const shares = relative(results, POISSON, LS);
        return {
          ours: `${listed(shares, percent)} of its error.`,
          holds: shares.filter((share) => share < 1).length > shares.length / 2,
        };
      },
    },
    {
      claim: "LS-TV recovers more contrast than Poisson-TV.",
      paper: "Its contrast recovery is the higher (fig. 7 and the conclusion).",
      test: "More of the lesion's contrast at most of the levels.",
      judge(results) {
        const [ls, poisson] = [LS, POISSON].map((run) => overCounts(results, run, "contrast:lesion"));
        return {
          ours: `${listed(ls, percent)}, against ${listed(poisson, percent)}.`,
          holds: ls.filter((contrast, at) => contrast > poisson[at]).length > ls.length / 2,
        };
      },
    },
  ],
};

const convergence: Part = {
  name: "convergence",
  title: "Against IST and EM",
  differences:
    "The paper does not define its “relative error”. It falls to its stopping threshold, so we take it for the change from one iteration to the next, and show the error from the truth beside it. All four start from a uniform image. Each of our iterations is one forward and one back-projection, while the paper's may hold many inner steps.",
  claims: [
    {
      claim: "Alternating directions settle within two iterations, well before IST and EM.",
      paper: "After two iterations: about 0.1 for both TV methods, 0.22 for IST and 0.65 for EM (fig. 8).",
      test: "After two iterations, both change less than IST and EM do.",
      judge(results) {
        const [ls, poisson, ist, em] = [LS, POISSON, IST, EM].map((run) => results.at(run, "change", 2));
        return {
          ours: `${shown(ls)} for LS-TV, ${shown(poisson)} for Poisson-TV, ${shown(ist)} for IST and ${shown(em)} for EM.`,
          holds: Math.max(ls, poisson) < Math.min(ist, em),
        };
      },
    },
    {
      claim: "Alternating directions solve the TV problem faster than IST.",
      paper: "Their curves fall faster than IST's (fig. 8).",
      test: "LS-TV, which has the same objective as IST, has the lower value after 20 and after 60 iterations.",
      judge(results) {
        const shares = [20, 60].map(
          (iteration) => results.at(LS, "objective", iteration) / results.at(IST, "objective", iteration),
        );
        return {
          ours: `Its objective is ${shares.map(percent).join(" and then ")} of IST's.`,
          holds: shares.every((share) => share < 1),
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
  parts: [counts, convergence],
};

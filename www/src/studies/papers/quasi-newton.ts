import { listed, range, ratio, type Reader, shown } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";

const [SPS, PLAIN, PC] = ["SPS", "L-BFGS-B", "L-BFGS-B-PC"];

const costs = (results: Reader, run: string, cases = results.cases) =>
  cases.map((index) => results.cost(run, index));
const allBelow = (some: number[], others: number[]) => some.every((value, at) => value < others[at]);

/** Cases go by penalty, then strength, then counts. */
const [QUADRATIC, LOG_COSH] = [
  [0, 1, 2, 3, 4, 5],
  [6, 7, 8, 9, 10, 11],
];
const [WEAK, STRONG] = [
  [0, 1, 2, 6, 7, 8],
  [3, 4, 5, 9, 10, 11],
];
const BY_COUNTS = [0, 3, 6, 9].map((first) => [first, first + 1, first + 2]);
const total = (values: number[]) => values.reduce((sum, value) => sum + value);

const penalties: Part = {
  name: "penalties",
  title: "Penalty and counts",
  differences:
    "The thesis uses the 3-D XCAT phantom at 52 to 1,305 million counts; we use one slice of our own thorax. The 2015 paper uses a disc, relaxed SPS and convergence of regional means, where we use plain SPS and M. Both hold β fixed as the counts change, while our strength follows the counts, which takes away most of their effect. Our counts of projections leave out the set-up of about nine, and a dash means that SPS ran out of iterations.",
  claims: [
    {
      claim: "Preconditioning speeds up L-BFGS-B.",
      paper: "44 to 94 projections to M ≤ 0.01, against 72 to 552 (thesis, table 3.2).",
      test: "Fewer projections in every case.",
      judge(results) {
        const [pc, plain] = [costs(results, PC), costs(results, PLAIN)];
        return { ours: `${range(pc)} projections, against ${range(plain)}.`, holds: allBelow(pc, plain) };
      },
    },
    {
      claim: "Both are several times faster than SPS.",
      paper:
        "SPS takes 75 to 342 iterations, L-BFGS-B 9 to 23 and L-BFGS-B-PC 6 to 12 (2015, table I; thesis, fig. 3.10).",
      test: "Over three times fewer projections in every case. An SPS run that ran out counts as those it had used.",
      judge(results) {
        const used = (index: number) =>
          results.last(SPS, "projections", index) - results.at(SPS, "projections", 0, index);
        const gains = results.cases.map(
          (index) => used(index) / Math.max(results.cost(PLAIN, index), results.cost(PC, index)),
        );
        return {
          ours: `SPS takes ${range(costs(results, SPS))}: at least ${shown(Math.min(...gains))} times as many.`,
          holds: gains.every((gain) => gain > 3),
        };
      },
    },
    {
      claim: "A weaker or edge-preserving penalty slows convergence.",
      paper:
        "L-BFGS-B-PC at medium counts: 54 projections at β = 20, 64 at β = 4, and 84 with log-cosh (thesis, table 3.2).",
      test: "For both quasi-Newton methods, more projections in all with the weaker penalty, and with log-cosh.",
      judge(results) {
        const slower = (run: string, some: number[], others: number[]) =>
          total(costs(results, run, some)) > total(costs(results, run, others));
        const [strong, weak, edges] = costs(results, PC, [4, 1, 7]).map(shown);
        return {
          ours: `${strong} at strength 0.05, ${weak} at 0.01, and ${edges} with log-cosh.`,
          holds: [PLAIN, PC].every((run) => slower(run, WEAK, STRONG) && slower(run, LOG_COSH, QUADRATIC)),
        };
      },
    },
    {
      claim: "L-BFGS-B-PC hardly depends on the counts.",
      paper:
        "22 / 22 / 22 evaluations over a fourfold range (2015, table I), but 94 / 64 / 44 projections over a 25-fold one (thesis, table 3.2).",
      test: "Within a factor of 1.5 over the 25-fold range, for every penalty and strength.",
      judge(results) {
        const factor = Math.max(...BY_COUNTS.map((cases) => ratio(costs(results, PC, cases))));
        return {
          ours: `${listed(costs(results, PC, BY_COUNTS[0]))} projections with the weak quadratic penalty; the greatest factor is ${shown(factor)}.`,
          holds: factor <= 1.5,
        };
      },
    },
  ],
};

const background: Part = {
  name: "background",
  title: "Background",
  differences:
    "The ratios of trues to background are the thesis's, and the counts are in its proportions, but on one slice of our thorax in place of the 3-D XCAT phantom. Our background is uniform, and our strength follows the data where its β is fixed. A dash means that SPS ran out of iterations.",
  claims: [
    {
      claim: "At equal total counts, the background hardly changes the time to converge.",
      paper: "L-BFGS-B-PC takes 64 / 64 / 64 projections and L-BFGS-B 132 / 132 / 142 (thesis, table 3.3).",
      test: "Each method within a factor of 1.25 over the three levels.",
      judge(results) {
        const [pc, plain] = [PC, PLAIN].map((run) => costs(results, run, [0, 1, 2]));
        return {
          ours: `L-BFGS-B-PC takes ${listed(pc)} and L-BFGS-B ${listed(plain)}.`,
          holds: ratio(pc) <= 1.25 && ratio(plain) <= 1.25,
        };
      },
    },
    {
      claim: "L-BFGS-B-PC is the faster and the more consistent.",
      paper: "44 to 84 projections, against 92 to 272 (thesis, table 3.3).",
      test: "Fewer projections in every case, and a smaller factor from least to most.",
      judge(results) {
        const [pc, plain] = [costs(results, PC), costs(results, PLAIN)];
        return {
          ours: `${range(pc)} projections, against ${range(plain)}.`,
          holds: allBelow(pc, plain) && ratio(pc) < ratio(plain),
        };
      },
    },
  ],
};

const [HIGH, LOW] = [0, 1];

const preconditioner: Part = {
  name: "preconditioner",
  title: "D₁, D₂ and first step",
  differences:
    "The disc and the counts in each bin are the thesis's; the quick size has half the samples along each axis. The strength falls with the counts, as its fixed β implies. It plots the objective of one noise realisation, where we average the projections to M ≤ 0.01 over several. Its background level is not copied: ours equals the trues.",
  claims: [
    {
      claim: "A first step of 1 is faster than the usual short one.",
      paper: "The objective falls sooner at 594,000 counts (thesis, fig. 3.3).",
      test: "Fewer projections at high counts.",
      judge(results) {
        const [unit, short] = [results.cost("D₂"), results.cost("D₂, short first step")];
        return { ours: `${shown(unit)} projections, against ${shown(short)}.`, holds: unit < short };
      },
    },
    {
      claim: "At high counts D₁ and D₂ do equally well.",
      paper: "Their curves are alike at 594,000 counts (thesis, fig. 3.6).",
      test: "Within a factor of 1.25.",
      judge(results) {
        const both = [results.cost("D₂", HIGH), results.cost("D₁", HIGH)];
        return {
          ours: `D₂ takes ${shown(both[0])} projections and D₁ ${shown(both[1])}.`,
          holds: ratio(both) <= 1.25,
        };
      },
    },
    {
      claim: "At low counts D₂ is the faster.",
      paper:
        "At 29,300 counts the +1 in D₁ outweighs the data, and its early steps are poor (thesis, fig. 3.6).",
      test: "Fewer projections with D₂.",
      judge(results) {
        const [d2, d1] = [results.cost("D₂", LOW), results.cost("D₁", LOW)];
        return { ours: `D₂ takes ${shown(d2)} projections and D₁ ${shown(d1)}.`, holds: d2 < d1 };
      },
    },
  ],
};

export const quasiNewton: PaperStudy = {
  name: "quasi-newton",
  title: "Preconditioned quasi-Newton methods",
  summary:
    "How many projections do SPS, L-BFGS-B and L-BFGS-B-PC need to converge, and what does that depend on?",
  source: "Tsai et al. (2015); Tsai's thesis (2019), chapter 3",
  parts: [penalties, background, preconditioner],
};

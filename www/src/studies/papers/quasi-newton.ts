import {
  type Cost,
  costRange,
  listed,
  range,
  type Reader,
  type RunReader,
  shown,
  shownCost,
} from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";
import { alike, atLeast, below, combined, falling, mean, over, type Sample, span } from "../verdict.ts";

const [SPS, RELAXED, PLAIN, PC] = ["SPS", "Relaxed SPS", "L-BFGS-B", "L-BFGS-B-PC"];

const costs = (results: Reader, run: string, ...labels: string[]) =>
  results.across(run, ...labels).map((one) => one.cost());
const projectionsOf = (some: Cost[]) => some.map(({ projections }) => projections);
const average = (some: Cost[]) => combined(projectionsOf(some), mean);
const fewer = (some: Cost[], others: Cost[]) =>
  some.map(({ projections }, at) => below(projections, others[at].projections));

/** Projections until the total recovery ratio stays within 1% of its converged value. */
function regionalCosts(results: Reader, run: string, ...labels: string[]): Cost[] {
  const converged = results.across(PC, ...labels).map((one) => one.last("total_ratio"));
  return results.across(run, ...labels).map((one, index) =>
    one.costTo("total_ratio", (curve, realisation) => {
      const lastAstray = curve.findLastIndex(
        (ratio) => Math.abs(ratio / converged[index][realisation] - 1) > 0.01,
      );
      return lastAstray === curve.length - 1 ? -1 : lastAstray + 1;
    }),
  );
}

const PENALTIES = ["Quadratic", "Log-cosh"];

const regions: Part = {
  name: "regions",
  title: "Regional recovery (2015)",
  setUp:
    "The disc, its four regions, the three count levels, β, ρ and the start from one MLEM iteration are the 2015 paper's. We take its units to be STIR's, and its background to be that of the thesis's disc. It gives neither the step nor the relaxation of SPS; ours are 1 and 0. The converged ratio is that of L-BFGS-B-PC, where it runs SPS for 1,000 iterations. The quick size has a coarser grid, at the same strength.",
  claims: [
    {
      claim: "L-BFGS-B-PC brings the regions to convergence soonest.",
      paper:
        "16 to 28 evaluations, against 24 to 52 for L-BFGS-B and 75 to 342 for relaxed SPS (2015, table I). An evaluation is two projections.",
      test: "For each penalty and β, fewer projections than either, on average over the counts.",
      judge(results) {
        const groups = PENALTIES.flatMap((penalty) => ["0.1", "0.3"].map((beta) => [penalty, beta]));
        const of = (run: string, group: string[]) => average(regionalCosts(results, run, ...group));
        const [pc, plain, relaxed] = [PC, PLAIN, RELAXED].map((run) =>
          costRange(regionalCosts(results, run)),
        );
        return {
          ours: `${pc} projections, against ${plain} for L-BFGS-B and ${relaxed} for relaxed SPS.`,
          comparisons: groups.flatMap((group) =>
            [PLAIN, RELAXED].map((run) => below(of(PC, group), of(run, group))),
          ),
        };
      },
    },
    {
      claim: "Over a fourfold range of counts, L-BFGS-B-PC needs about the same work.",
      paper:
        "22 / 22 / 22 evaluations with the quadratic penalty at β = 0.1, and 18 / 18 / 18 at 0.3 (2015, table I).",
      test: "Alike over the three levels, on average over the penalties and β.",
      judge(results) {
        const levels = ["297 k", "594 k", "1.18 M"].map((level) =>
          average(regionalCosts(results, PC, level)),
        );
        return { ours: `${listed(levels, shown)} projections.`, comparisons: [alike(levels)] };
      },
    },
  ],
};

/**
 * The geometric mean, over the first `evaluations`, of each run's objective above the least that any reached.
 * `handicaps` are evaluations that a run has spent beforehand.
 */
function gaps(runs: RunReader[], evaluations: number, handicaps = runs.map(() => 0)): Sample[] {
  const least = combined(
    runs.map((run) => run.last("objective")),
    (ends) => Math.min(...ends),
  );
  return runs.map((run, place) =>
    run.curves("objective").map((curve, realisation) => {
      const after = (count: number) =>
        curve[run.spent[realisation].findLastIndex((spent) => spent < 2 * count + 1)];
      const logs = Array.from({ length: evaluations }, (_, at) =>
        Math.log(after(at + 1 - handicaps[place]) - least[realisation]),
      );
      return Math.exp(mean(logs));
    }),
  );
}

/** The thesis plots early iterations without naming one, so a claim must hold over both of these spans. */
const EARLY = [3, 6];
const GAP =
  "Φ above its least value, as a geometric mean over the first three evaluations, and over the first six.";

function gapsOf(results: Reader, level: string, labels: string[]): Sample[][] {
  const runs = labels.map((label) => results.run(label, level));
  return EARLY.map((evaluations) => gaps(runs, evaluations));
}

const gapWords = ([[a, b], [c, d]]: Sample[][]) =>
  `Φ is ${shown(a)} above its least against ${shown(b)} over three evaluations, and ${shown(c)} against ${shown(d)} over six.`;

const preconditioner: Part = {
  name: "preconditioner",
  title: "D₁, D₂ and first step",
  setUp:
    "The disc, scanner, counts, background, four neighbours, β = 0.1 and the start from 35 subsets are the thesis's (sections 3.5.1 and 3.6). D₁ and D₂ hold the penalty's curvature, as its text says, though the term that it prints is zero. We take its units to be STIR's, so the image scales with the counts. It plots one noise realisation. The quick size has a coarser grid, at the same strength.",
  claims: [
    {
      claim: "A first step of 1 is faster than the usual short one.",
      paper: "The objective falls sooner at 594,000 counts (thesis, fig. 3.3).",
      test: `Lower with a step of 1: ${GAP}`,
      judge(results) {
        const both = gapsOf(results, "594 k", ["D₂", "D₂, short first step"]);
        return { ours: gapWords(both), comparisons: both.map(([unit, short]) => below(unit, short)) };
      },
    },
    {
      claim: "At high counts D₁ and D₂ do equally well.",
      paper: "Their curves are alike at 594,000 counts (thesis, fig. 3.6, top).",
      test: `Alike: ${GAP}`,
      judge(results) {
        const both = gapsOf(results, "594 k", ["D₂", "D₁"]);
        return { ours: `With D₂, ${gapWords(both)}`, comparisons: both.map(alike) };
      },
    },
    {
      claim: "At low counts D₂ is the faster.",
      paper:
        "At 29,300 counts the +1 in D₁ outweighs the data, and its early steps are poor (thesis, fig. 3.6, bottom).",
      test: `Lower with D₂: ${GAP}`,
      judge(results) {
        const both = gapsOf(results, "29.3 k", ["D₂", "D₁"]);
        return { ours: `With D₂, ${gapWords(both)}`, comparisons: both.map(([d2, d1]) => below(d2, d1)) };
      },
    },
  ],
};

const SLICE =
  "The thesis reconstructs the 3-D XCAT phantom; we take one slice of our thorax, with the same counts in a voxel. Its β of 4 and 20 were picked by eye, in a vendor's units. Our weak and strong β are the strengths 0.01 and 0.05 at the medium counts.";
const FIXED_BETA =
  "As there, β is then fixed and the image scales with the trues. Our start has eight views in a subset, as its 35 subsets do, and our projections leave out the set-up. D₂ holds the penalty's diagonal curvature, as its text implies.";

const start: Part = {
  name: "start",
  title: "The start image",
  setUp: `${SLICE} This part has the weak one, and the thesis's 280 views and numbers of subsets (section 3.6.3). The quick size has four of them.`,
  claims: [
    {
      claim: "Up to 35, more subsets in the starting OSEM pass speed up L-BFGS-B-PC.",
      paper:
        "The objective falls sooner from 1 to 35 subsets, and behaves otherwise at 70 (thesis, fig. 3.7, top).",
      test: `It falls from 1 to 7 subsets, and from 7 to 35: ${GAP}`,
      judge(results) {
        const runs = ["1", "7", "35"].map((subsets) => results.run("One pass", subsets));
        const both = EARLY.map((evaluations) => gaps(runs, evaluations));
        return {
          ours: `With 1 / 7 / 35 subsets, Φ is ${listed(both[1], shown)} above its least over six evaluations.`,
          comparisons: both.flatMap(falling),
        };
      },
    },
    {
      claim: "A second OSEM pass does not speed up L-BFGS-B-PC further.",
      paper:
        "With 35 subsets, the objective falls no sooner after two passes than after one (thesis, fig. 3.7, bottom).",
      test: `For the same projections, it is no lower with two passes, or alike: ${GAP}`,
      judge(results) {
        const runs = ["One pass", "Two passes"].map((run) => results.run(run, "35"));
        // The second pass costs as much as an evaluation.
        const both = EARLY.map((evaluations) => gaps(runs, evaluations, [0, 1]));
        return {
          ours: `With one pass, ${gapWords(both)}`,
          comparisons: both.map(([one, two]) => (below(one, two) === "holds" ? "holds" : alike([one, two]))),
        };
      },
    },
  ],
};

const sps: Part = {
  name: "sps",
  title: "Against SPS",
  setUp: `${SLICE} This is the case of fig. 3.10: the strong quadratic penalty at medium counts.`,
  claims: [
    {
      claim: "Both quasi-Newton methods are several times faster than SPS.",
      paper: "“Several times faster” in M (thesis, fig. 3.10); section 3.8 says over 100 times.",
      test: "SPS needs over three times the projections to M ≤ 0.01. Under twice would fail.",
      judge(results) {
        const [slow, plain, pc] = [SPS, PLAIN, PC].map((run) => results.run(run).cost());
        return {
          ours: `SPS takes ${shownCost(slow)} projections, L-BFGS-B ${shownCost(plain)} and L-BFGS-B-PC ${shownCost(pc)}.`,
          comparisons: [plain, pc].map((fast) => atLeast(over(slow.projections, fast.projections), 3, 2)),
        };
      },
    },
  ],
};

const LEVELS = ["Low", "Medium", "High"];

/** For each penalty, the projections at each level. */
const byLevel = (results: Reader, run: string) =>
  PENALTIES.map((penalty) => LEVELS.map((level) => average(costs(results, run, penalty, level))));
const levelWords = ([quadratic, logCosh]: Sample[][]) =>
  `${listed(quadratic, shown)} with the quadratic penalty, and ${listed(logCosh, shown)} with log-cosh`;

const penalties: Part = {
  name: "penalties",
  title: "Penalty and counts",
  setUp: `${SLICE} ${FIXED_BETA} ρ is its 1.8, with soft tissue at 1 for the medium counts.`,
  claims: [
    {
      claim: "Preconditioning speeds up L-BFGS-B.",
      paper: "44 to 94 projections to M ≤ 0.01, against 72 to 552 (thesis, table 3.2).",
      test: "Fewer projections in each of the twelve cases.",
      judge(results) {
        const [pc, plain] = [costs(results, PC), costs(results, PLAIN)];
        return {
          ours: `${costRange(pc)} projections, against ${costRange(plain)}.`,
          comparisons: fewer(pc, plain),
        };
      },
    },
    ...[
      ["A weaker penalty", "Weak", "Strong", "74 projections on average at β = 4, against 62 at β = 20"],
      [
        "An edge-preserving penalty",
        "Log-cosh",
        "Quadratic",
        "76 projections on average with log-cosh, against 61",
      ],
    ].map(([cause, slow, fast, figures]) => ({
      claim: `${cause} slows convergence.`,
      paper: `L-BFGS-B-PC takes ${figures}, and L-BFGS-B goes the same way (thesis, table 3.2).`,
      test: "For both methods, more projections on average over the other factors.",
      judge(results: Reader) {
        const both = [PC, PLAIN].map((run) =>
          [slow, fast].map((label) => average(costs(results, run, label))),
        );
        const [pc, plain] = both.map(([more, less]) => `${shown(more)} against ${shown(less)}`);
        return {
          ours: `L-BFGS-B-PC takes ${pc}, and L-BFGS-B ${plain}.`,
          comparisons: both.map(([more, less]) => below(less, more)),
        };
      },
    })),
    {
      claim: "More noise slows convergence.",
      paper:
        "From low to high counts, the projections fall in seven of the eight series (thesis, table 3.2).",
      test: "For both methods and both penalties, they fall from each level to the next, on average over β.",
      judge(results) {
        const [pc, plain] = [PC, PLAIN].map((run) => byLevel(results, run));
        return {
          ours: `L-BFGS-B-PC takes ${levelWords(pc)}. L-BFGS-B takes ${levelWords(plain)}.`,
          comparisons: [...pc, ...plain].flatMap(falling),
        };
      },
    },
    {
      claim: "L-BFGS-B-PC depends less on the counts than L-BFGS-B.",
      paper:
        "From least to most is a factor of 1.8 with the quadratic penalty and 1.2 with log-cosh, against 1.8 and 3.3 for L-BFGS-B (thesis, table 3.2).",
      test: "A smaller factor with each penalty, on average over β.",
      excuse: "the sharpness of log-cosh rests on the image's scale, which the thesis does not give",
      judge(results) {
        const [pc, plain] = [PC, PLAIN].map((run) => byLevel(results, run).map(span));
        return {
          ours: `${pc.map((factor) => shown(factor)).join(" and ")}, against ${plain.map((factor) => shown(factor)).join(" and ")}.`,
          comparisons: pc.map((factor, at) => below(factor, plain[at])),
        };
      },
    },
  ],
};

const background: Part = {
  name: "background",
  title: "Background",
  setUp: `${SLICE} ${FIXED_BETA} The penalty is the weak quadratic one, and the five scans are in the proportions of table 3.1.`,
  claims: [
    ...[
      [PC, "64 / 64 / 64"],
      [PLAIN, "132 / 132 / 142"],
    ].map(([run, figures]) => ({
      claim: `At equal total counts, the background hardly changes the work of ${run}.`,
      paper: `${figures} projections at 3.71 / 0.74 / 0.15 trues to each background count (thesis, table 3.3).`,
      test: "Alike over the three levels.",
      judge(results: Reader) {
        const three = ["Same total, 3.71", "0.74", "Same total, 0.15"].map((scan) =>
          results.run(run, scan).cost(),
        );
        return {
          ours: `${listed(three, shownCost)} projections.`,
          comparisons: [alike(projectionsOf(three))],
        };
      },
    })),
    {
      claim: "At equal trues, more background speeds up convergence.",
      paper:
        "From the least background to the most, L-BFGS-B-PC goes from 84 projections to 44, and L-BFGS-B from 272 to 92 (thesis, table 3.3).",
      test: "For both methods, fewer projections with the most background than with the least.",
      judge(results) {
        const both = [PC, PLAIN].map((run) =>
          ["Same trues, 3.71", "Same trues, 0.15"].map((scan) => results.run(run, scan).cost()),
        );
        const [pc, plain] = both.map((pair) => pair.map(shownCost).join(" to "));
        return {
          ours: `L-BFGS-B-PC goes from ${pc}, and L-BFGS-B from ${plain}.`,
          comparisons: both.flatMap((pair) => falling(projectionsOf(pair))),
        };
      },
    },
    {
      claim: "Over the backgrounds, L-BFGS-B-PC is the more consistent.",
      paper: "44 to 84 projections, against 92 to 272 (thesis, table 3.3).",
      test: "A smaller factor from least to most.",
      judge(results) {
        const [pc, plain] = [PC, PLAIN].map((run) => projectionsOf(costs(results, run)));
        return {
          ours: `${range(pc)} projections, against ${range(plain)}.`,
          comparisons: [below(span(pc), span(plain))],
        };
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
  parts: [penalties, background, sps, preconditioner, start, regions],
  untested: "The three patients of section 3.7.4 (table 3.4) need patient data.",
};

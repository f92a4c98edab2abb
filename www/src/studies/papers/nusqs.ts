import { listed, range, shown, spread } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";

const RUNS = ["SQS", "EM", "NUSQS", "NUSQS with momentum"];
const REGIONS = ["lung-lesion", "spine-lesion", "liver-lesion", "cyst"];
const MOMENTA = [0, 0.3, 0.5, 0.7].map((share) => `Momentum ${share}`);

const falls = (values: number[]) => values.every((value, at) => at === 0 || value < values[at - 1]);

const convergence: Part = {
  name: "convergence",
  title: "Convergence and recovery",
  differences:
    "The paper uses the 3-D XCAT phantom, with lesions 15 to 20 times as active as muscle; ours is one slice with less contrast, which leaves non-uniform steps less to gain. Both have 13 TOF bins at 560 ps, 8 subsets and no background. It counts each subset as an iteration, so its 24 are our 3. Our distances are to the true minimiser, not to 300 iterations of EM, and our regions are the lesions alone.",
  claims: [
    {
      claim: "Early on, SQS is slowest and NUSQS with momentum is fastest.",
      paper: "The order of the curves of NRMSD (fig. 5).",
      test: "That order after both one and two passes.",
      judge(results) {
        const after = (passes: number) => RUNS.map((run) => results.at(run, "nrmsd", passes));
        const ordered = (all: number[]) => all[0] === Math.max(...all) && all[3] === Math.min(...all);
        const words = (passes: number) =>
          after(passes)
            .map((value, at) => `${RUNS[at]} ${shown(value)}`)
            .join(", ");
        return {
          ours: `After one pass: ${words(1)}. After ten, subsets hold them all at ${range(after(10))}.`,
          holds: ordered(after(1)) && ordered(after(2)),
        };
      },
    },
    {
      claim: "NUSQS recovers hot and cold regions more evenly.",
      paper:
        "Its four regions' recovery ratios are alike after five subsets; those of SQS and EM are not (fig. 7).",
      test: "After one pass, the ratios span less with NUSQS than with SQS or EM.",
      judge(results) {
        const [sqs, em, nusqs] = RUNS.map((run) =>
          REGIONS.map((region) => results.at(run, `recovery:${region}`, 1)),
        );
        const span = (ratios: number[]) => range(ratios, (value) => value.toFixed(2));
        return {
          ours: `NUSQS ${span(nusqs)}, EM ${span(em)}, SQS ${span(sqs)}.`,
          holds: spread(nusqs) < Math.min(spread(sqs), spread(em)),
        };
      },
    },
  ],
};

const momentum: Part = {
  name: "momentum",
  title: "Momentum against subsets",
  differences:
    "The paper measures the error of a patient's scan, thinned sixfold, against the full dose. We simulate a slice of the thorax, and measure the distance to the converged image, which shows the effect of subsets apart from the noise.",
  claims: [
    {
      claim: "Without subsets, more momentum converges faster.",
      paper: "The error falls steadily for t_γ below 0.7 (fig. 13a).",
      test: "After 20 passes, the distance falls with each rise in momentum.",
      judge(results) {
        const ends = MOMENTA.map((run) => results.last(run, "nrmsd", 0));
        return { ours: `${listed(ends)} for momentum 0 / 0.3 / 0.5 / 0.7.`, holds: falls(ends) };
      },
    },
    {
      claim: "With subsets, high momentum does harm.",
      paper: "With 8 or 16 subsets the error grows at high t_γ, and 0.5 is advised (fig. 13b, c).",
      test: "With 8 and with 16 subsets, momentum 0.7 ends further off than none.",
      judge(results) {
        const [eight, sixteen] = [1, 2].map((index) =>
          [MOMENTA[3], MOMENTA[0]].map((run) => results.last(run, "nrmsd", index)),
        );
        return {
          ours: `${shown(eight[0])} against ${shown(eight[1])} with 8 subsets, and ${shown(sixteen[0])} against ${shown(sixteen[1])} with 16.`,
          holds: falls(eight) && falls(sixteen),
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
  parts: [convergence, momentum],
};

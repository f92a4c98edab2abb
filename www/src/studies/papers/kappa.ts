import { costRange, listed, percent, range, type Reader, shownCost } from "../reader.ts";
import type { Part, PaperStudy } from "../study.ts";
import { atLeast, below, combined, deviation, over, type Sample, span } from "../verdict.ts";

const RUNS = ["With κ̂", "Without κ̂"];
const LESIONS = [1, 2, 3, 4, 5, 6].map((number) => `response:lesion ${number}`);
const MATCHED = "As there, the β without κ̂ is β·κ̂² at the centre of";
const TORSO =
  "In place of the XCAT phantom on 152 × 152 × 47 voxels we draw a torso with its range of activity, on far fewer voxels and rings.";

const surroundings: Part = {
  name: "surroundings",
  title: "Hot and cold surroundings",
  setUp: `The lesion, its region, the blur, background, ε, η and β = 1 are the thesis's (sections 4.4.1 and 4.5.1). It gives no size for the disc, nor the scale of its gradient, so we also run β = 0.25. ${MATCHED} the hot disc. The quick size has voxels twice as wide.`,
  claims: [
    {
      claim: "With κ̂, a lesion's contrast depends less on its surroundings.",
      paper: "Hot / cold surroundings recover 53% / 51% with κ̂, and 41% / 54% without (table 4.2).",
      test: "At both β, the two are within a smaller factor with κ̂.",
      judge(results) {
        const both = ["1", "0.25"].map((beta) =>
          RUNS.map((run) => results.across(run, beta).map((one) => one.last("response:lesion"))),
        );
        const [strong, weak] = both.map(
          ([weighted, plain]) => `${listed(weighted, percent)} with κ̂ and ${listed(plain, percent)} without`,
        );
        return {
          ours: `At β = 1, ${strong}. At 0.25, ${weak}.`,
          comparisons: both.map(([weighted, plain]) => below(span(weighted), span(plain))),
        };
      },
    },
  ],
};

const locations: Part = {
  name: "locations",
  title: "Centre and end slices",
  setUp: `${TORSO} Its six lesions are the thesis's: three voxels wide, 0.8 and 20 HU above their surroundings, with two in a hot or cold liver and the sixth at the end of the scanner. So are β = 0.001, ε, η and the background. ${MATCHED} the scan with the hot liver.`,
  claims: [
    {
      claim: "With κ̂, contrast depends less on where a lesion lies.",
      paper: "86% to 92% with κ̂, and 59% to 96% without, where an end slice loses most (table 4.3).",
      test: "With either liver, a smaller standard deviation over the lesions with κ̂.",
      judge(results) {
        const [weighted, plain] = RUNS.map((run) =>
          results.across(run).map((one) => LESIONS.map((lesion) => one.last(lesion))),
        );
        return {
          ours: `${range(weighted.flat(), percent)} with κ̂, and ${range(plain.flat(), percent)} without.`,
          comparisons: weighted.map((six, at) =>
            below(combined(six, deviation), combined(plain[at], deviation)),
          ),
        };
      },
    },
  ],
};

const LEVELS = ["Low", "Medium", "High"];
const BACKGROUNDS = ["Medium", "Same total, 3", "Same total, 0.12", "Same trues, 3", "Same trues, 0.12"];

const costs = (results: Reader, scans: string[]) =>
  RUNS.map((run) => scans.map((scan) => results.run(run, scan).cost()));

const convergence: Part = {
  name: "convergence",
  title: "Convergence",
  setUp: `${TORSO} The seven scans are those of table 4.1, with the same counts in a voxel. β = 0.01, ε and η are the thesis's and are fixed, while the image scales with the trues. ${MATCHED} the medium scan. With so few rings, sensitivity varies less from the centre to the ends than it does there.`,
  claims: [
    {
      claim: "κ̂ makes L-BFGS-B-PC converge sooner.",
      paper: "82 to 142 projections to M ≤ 0.01, against 412 to 812 (tables 4.4 and 4.5).",
      test: "Fewer projections in each of the seven scans.",
      judge(results) {
        const [weighted, plain] = costs(results, [...new Set([...LEVELS, ...BACKGROUNDS])]);
        return {
          ours: `${costRange(weighted)} projections, against ${costRange(plain)}.`,
          comparisons: weighted.map((cost, at) => below(cost.projections, plain[at].projections)),
        };
      },
    },
    ...(
      [
        [
          "count levels",
          LEVELS,
          "82 / 92 / 132 projections from low to high counts, against 412 / 686 / 812 (table 4.4).",
        ],
        [
          "backgrounds",
          BACKGROUNDS,
          "92 / 82 / 92 / 82 / 142 projections, against 686 / 644 / 522 / 512 / 624 (tables 4.4 and 4.5). The difference is smaller with κ̂, though the ratio is not.",
        ],
      ] as const
    ).map(([factor, scans, paper]) => ({
      claim: `κ̂ evens out convergence over ${factor}.`,
      paper,
      test: `A smaller difference from least to most with κ̂${scans === LEVELS ? ", and a smaller ratio" : ""}.`,
      judge(results: Reader) {
        const both = costs(results, [...scans]);
        const [weighted, plain] = both.map((some) => some.map(({ projections }) => projections));
        const difference = (some: Sample[]) => combined(some, (all) => Math.max(...all) - Math.min(...all));
        const measures = scans === LEVELS ? [difference, span] : [difference];
        return {
          ours: `${listed(both[0], shownCost)}, against ${listed(both[1], shownCost)}.`,
          comparisons: measures.map((of) => below(of(weighted), of(plain))),
        };
      },
    })),
  ],
};

const REGIONS = ["kappa:liver", "kappa:lung", "kappa:muscle"];

/** A form of κ over the exact one, which is 1/g without noise, in each region. */
const shares = (results: Reader, run: string, data: string): Sample[] =>
  REGIONS.map((region) =>
    over(results.run(run, data).last(region), results.run("Plug-in", "Noiseless").last(region)),
  );

const errors = (sample: Sample) => sample.map((share) => Math.abs(share - 1));

const forms: Part = {
  name: "forms",
  title: "Three forms of κ",
  setUp:
    "One slice of our drawn torso, with the thesis's five counts in a bin and 0.6 trues to each background count (section 4.6.1). Without noise the plug-in form is the exact κ. The thesis compares profiles; we compare means in three regions. It does not say how the plug-in form treats empty bins, and we count them as one.",
  claims: [
    {
      claim: "κ̂ from one OSEM pass is nearly the exact κ, with or without noise.",
      paper: "Their profiles are “nearly identical” (figs. 4.3 and 4.4).",
      test: "Within 5% in each region. Over 20% would fail.",
      judge(results) {
        const [clean, noisy] = ["Noiseless", "Noisy"].map((data) => shares(results, "κ̂", data));
        const closeness = (sample: Sample) => errors(sample).map((error) => 1 / (1 + error));
        return {
          ours: `${range(clean, percent)} of it without noise, and ${range(noisy, percent)} with.`,
          comparisons: [...clean, ...noisy].map((sample) => atLeast(closeness(sample), 1 / 1.05, 1 / 1.2)),
        };
      },
    },
    {
      claim: "With noise, the plug-in form of κ is too high.",
      paper: "Its profiles lie above those of the exact κ and of κ̂ (fig. 4.4).",
      test: "Above both in each region.",
      judge(results) {
        const [plugIn, hat] = ["Plug-in", "κ̂"].map((run) => shares(results, run, "Noisy"));
        return {
          ours: `${range(plugIn, percent)} of the exact κ.`,
          comparisons: plugIn.flatMap((share, at) => [
            below(hat[at], share),
            below(over(share, share), share),
          ]),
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
  parts: [surroundings, locations, convergence, forms],
  untested:
    "The lesions inserted into a patient's scan (section 4.6.4, tables 4.6 and 4.7) need patient data.",
};

/** What the lessons' prose and answers say that the student will see, held against real runs. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { readCheck } from "../../www/src/course/format/check.ts";
import { readSolution } from "../../www/src/course/format/control.ts";
import { labelsOf } from "../../www/src/course/format/settings.ts";
import { judge } from "../../www/src/course/marking/judge.ts";
import { recompute } from "../../www/src/course/marking/recompute.ts";
import type * as petlab from "../../www/src/lib/index.ts";
import { DIST } from "../browser/support/index.ts";
import { LESSONS, tasksOf } from "./support.ts";

const { createLab }: typeof petlab = await import(pathToFileURL(join(DIST, "petlab.js")).href);
const lab = await createLab({ threads: 1 });
after(() => lab.close());

/** The task whose lab it is, the claim, the controls, and checks. */
const CLAIMS = [
  ["mlem/five-percent", "the noise starts at a quarter", "", "0.24 < FBP.deviation:disc < 0.27"],
  [
    "mlem/five-percent",
    "four times the counts halve it",
    "Counts = 4e5",
    "0.12 < FBP.deviation:disc < 0.135",
  ],
  ["mlem/stop", "the error rises again", "Iterations = 150", "MLEM.nrmse > 0.4"],
  ["mlem/match", "32 subsets fit better than MLEM", "Subsets = 32", "OSEM.objective < MLEM.objective"],
  ["mlem/match", "64 subsets fit worse", "Subsets = 64", "OSEM.objective > MLEM.objective"],
  [
    "attenuation/timing",
    "800 ps gets further, but not far enough",
    "Timing in ps = 800",
    "0.26 < MLEM.nrmse < 0.32",
  ],
  ["attenuation/timing", "3,000 ps is behind 800", "", "MLEM.nrmse > 0.35"],
  [
    "attenuation/timing",
    "a timing well above the least allowed will do",
    "Timing in ps = 440",
    "MLEM.nrmse < 0.26",
  ],
  ["attenuation/low-counts", "no iteration will do at 3,000 ps", "Iterations = 9", "MLEM.nrmse > 0.3"],
  [
    "penalties/edges",
    "a quiet quadratic has lost the contrast",
    "Strength = 0.03",
    "Penalised.deviation:background > 0.11",
    "Penalised.contrast:sphere-22mm < 0.65",
  ],
  ["penalties/background", "clean data slow SPS", "Trues over background = 100", "SPS.m > 0.3"],
  [
    "quasi-newton/plain",
    "a strong penalty ends the lead",
    "Strength = 1",
    "L-BFGS-B.m < 0.02 when L-BFGS-B-PC.m <= 0.01",
  ],
  [
    "anatomy/borrow",
    "a shift leaves no gain over TV",
    "Penalty = pls; Strength = 0.01; Anatomy shift in mm = 4",
    "Penalised.nrmse > 0.3",
  ],
  [
    "anatomy/both",
    "only the unseen lesion fades",
    "Strength = 0.05",
    "PLS.contrast:left-lesion > 0.8",
    "PLS.contrast:right-lesion < 0.5",
  ],
  [
    "nusqs/sphere",
    "the lead is in the spheres",
    "Algorithm = nusqs",
    "Challenger.nrmsd:sphere-17mm < 0.5 * SQS.nrmsd:sphere-17mm",
    "Challenger.nrmsd:background > 0.9 * SQS.nrmsd:background",
  ],
  ["nusqs/three-passes", "subsets end further away", "Subsets = 8", "NUSQS.nrmsd > 2 * One subset.nrmsd"],
  [
    "nusqs/close",
    "momentum harms many subsets",
    "Subsets = 16; Momentum = 1",
    "NUSQS.nrmsd > 2 * No momentum.nrmsd",
  ],
  ["low-dose/tune", "a weak coupling is slow too", "Coupling = 0.001", "TV.objective > 2200"],
  ["misalignment/fade", "a shift fades the lesion", "CT shift in mm = -15", "OSEM.mean:lung-lesion < 3"],
];

for (const [place, claim, controls, ...conditions] of CLAIMS) {
  test(`${place}: ${claim}`, async () => {
    const [id, name] = place.split("/");
    const task = tasksOf(LESSONS.find((entry) => entry.id === id)!.lesson).find((one) => one.id === name)!;
    const { setup } = task;
    const names = { runs: labelsOf(setup.experiment), controls: setup.controls };
    const checks = conditions.map((value) => readCheck({ value, line: 0 }, names));
    const outcome = await recompute(lab, setup, readSolution({ value: controls, line: 0 }, setup.controls));
    judge({ ...task, checks }, outcome).forEach(({ met, value }, index) =>
      assert.ok(met, `${conditions[index]}: ${value}`),
    );
  });
}

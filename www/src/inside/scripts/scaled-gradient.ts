/** BSREM, relaxed OS-SPS and SVRG: a subset's gradient, times a scale for each voxel. */
import type { Script, Stage, Symbols } from "../script.ts";
import { minus, norm, number, percent, quantile, type Step } from "../step.ts";
import {
  alongDiagram,
  commonSymbols,
  gradientStage,
  gradientSymbol,
  moved,
  outcome,
  symbol,
  tex,
} from "./common.ts";

const SCALES: Record<string, [formula: string, meaning: string]> = {
  bsrem: [
    tex`@P = @f / \max(@s,\; @f\, @stiffness)`,
    "EM’s own scale f/s, held below the inverse of the penalty’s curvature.",
  ],
  "os-sps": [
    tex`1 / @P = @At \frac{@A 1}{@g + 1} + @stiffness`,
    "One over a curvature that is guessed once, from the counts.",
  ],
  svrg: [
    tex`@P = \tilde f / (@s / \alpha + \tfrac34\, @stiffness \tilde f)`,
    "EM’s scale for a smoothed image, held back where the penalty is stiff.",
  ],
};

function scaleFormula({ name, setting }: Step): string {
  const { schedule, penalty_curvature } = setting.status.settings;
  if (schedule === "published")
    return tex`@P = \alpha \tilde f / (@s + \tfrac32\, \tilde f\, \beta\, \mathrm{diag}\, \nabla^2 R)`;
  return penalty_curvature === "none" ? SCALES[name][0].replace(" + @stiffness", "") : SCALES[name][0];
}

function scalesOf(step: Step): Float32Array {
  if (step.name === "os-sps") return step.image("denominator").map((d) => (d > 0 ? 1 / d : 0));
  return step.image(step.name === "bsrem" ? "preconditioner_before" : "preconditioner");
}

function symbols(step: Step): Symbols {
  const signed = (name: string, like = name) => step.showImage(step.image(name), "signed", step.image(like));
  return {
    ...commonSymbols(step),
    gradient: gradientSymbol(step, "gradient"),
    s: symbol("s", "Sensitivity", "The back-projection of ones."),
    P: symbol("P", "Scale of each voxel", SCALES[step.name][1], step.showImage(scalesOf(step), "plain")),
    alpha: symbol(
      tex`\alpha_k`,
      "Step length",
      "It shrinks with each pass, which ends the cycle of the subsets.",
      step.number("step"),
    ),
    fresh: symbol(
      tex`\nabla L_s`,
      "This subset’s gradient",
      "The likelihood’s slope from these views alone.",
      signed("subset_gradient"),
    ),
    stored: symbol(
      "g_s",
      "Stored gradient",
      "The same subset’s gradient at the last snapshot.",
      signed("stored", "subset_gradient"),
    ),
    whole: symbol(
      "G",
      "Sum of the stored",
      "The whole likelihood’s gradient at the last snapshot.",
      signed("whole"),
    ),
    v: symbol(
      "v",
      "Corrected gradient",
      "The subset’s noise cancels against its stored copy.",
      signed("direction"),
    ),
  };
}

function varianceStage(step: Step): Stage {
  const [fresh, stored] = [step.image("subset_gradient"), step.image("stored")];
  const [, part, parts] = step.series("position");
  if (!step.has("stored")) {
    return {
      id: "gradient",
      title: "Store this subset’s gradient",
      formula: [tex`g_s = @fresh = @At (1 - @ratio)`, tex`@v = @whole + @pull \text{ after the last}`],
      says: `This pass is a snapshot: it stores gradient ${part} of ${parts} at one image, and moves only after the last.`,
      arrays: ["f", "ratio", "fresh", "whole"],
    };
  }
  return {
    id: "gradient",
    title: "Cancel the subset’s noise",
    formula: [tex`@v = @S\, (@fresh - @stored) + @whole + @pull`],
    says:
      `Taking away this subset’s stored gradient leaves ${percent(norm(minus(fresh, stored)) / norm(fresh))} of its ` +
      `new one, and only that part is scaled up by ${parts}.`,
    arrays: ["fresh", "stored", "whole", "v"],
  };
}

export function scaledGradient(step: Step): Script {
  const [reduces, scales] = [step.name === "svrg", step.inBody(scalesOf(step))];
  const slope = reduces ? "v" : "gradient";
  const still = norm(minus(step.image("after"), step.origin)) === 0;
  const stages: Stage[] = [
    reduces ? varianceStage(step) : gradientStage(step, "gradient"),
    {
      id: "scale",
      title: "Scale each voxel",
      formula: [scaleFormula(step)],
      says:
        `Each voxel gets a step length of its own: across the body they run from ${number(quantile(scales, 0.02), 2)} ` +
        `to ${number(quantile(scales, 0.98), 2)} for each unit of slope.`,
      arrays: ["f", slope, "P"],
    },
    {
      id: "step",
      title: "Step",
      formula: [tex`@next = \bigl[@f - ${reduces ? "" : "@alpha\\,"} @P\, @${slope}\bigr]_+ = @f + @change`],
      says: `The image moves by ${moved(step)}, and ${outcome(step)}.`,
      arrays: ["change", "next"],
      diagrams: [alongDiagram(step)],
    },
  ];
  return { symbols: symbols(step), stages: reduces && still ? stages.slice(0, 1) : stages };
}

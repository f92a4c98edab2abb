/** LS-TV, Poisson-TV and IST: shrinkage, and the coupling that ties it to the data. */
import { BLUE, type Diagram, GREEN, GREY, ORANGE, type Script, type Stage, type Symbols } from "../script.ts";
import { counting, fromTo, minus, norm, number, percent, quantile, type Step, total } from "../step.ts";
import {
  beforeAndAfter,
  alongDiagram,
  commonSymbols,
  fitDiagram,
  momentumStages,
  momentumSymbols,
} from "./common.ts";
import { moved, outcome, rowDiagram, symbol, tex } from "./common.ts";
import { emSymbols, expectationStages } from "./em.ts";

const MOST_DOTS = 500;

/** The length of each voxel's gradient, after against before. */
export function shrinkageDiagram(
  step: Step,
  before: Float32Array,
  after: Float32Array,
  threshold?: number,
): Diagram {
  const [x, y] = [step.inBody(before), step.inBody(after)];
  const end = Math.max(quantile(x, 0.95), 1.05 * before[step.voxel], 2.5 * (threshold ?? 0)) || 1;
  const some = counting(x.length).filter((at) => at % Math.ceil(x.length / MOST_DOTS) === 0 && x[at] <= end);
  return {
    title: "Each voxel’s gradient",
    x: { label: "Length before", min: 0, max: end },
    y: { label: "Length after", min: 0, max: end },
    curves: [
      { label: "Unchanged", colour: GREY, dash: 1, x: [0, end], y: [0, end] },
      {
        label: "Voxels",
        colour: BLUE,
        dash: 0,
        x: some.map((at) => x[at]),
        y: some.map((at) => y[at]),
        scatter: true,
      },
    ],
    marks:
      before[step.voxel] <= end
        ? [{ x: before[step.voxel], y: after[step.voxel], label: "marked", colour: ORANGE }]
        : [],
    band: threshold ? { axis: "x", ends: [0, threshold], label: "set to zero" } : undefined,
  };
}

const TV: Symbols = {
  TV: symbol(
    tex`\mathrm{TV}`,
    "Total variation",
    "The sum over voxels of the length of the image’s gradient.",
  ),
  beta: symbol(tex`\beta`, "Weight", "How much the total variation counts against the data."),
  nabla: symbol(
    tex`\nabla`,
    "Differences",
    "Each voxel’s differences from its next neighbours, as a vector.",
  ),
};

/** Symbols for what goes into the denoising and comes out, written as `noisy` and `clean`. */
function denoisingSymbols(step: Step, noisy: string, clean: string): Symbols {
  const edges = (name: string) => step.showImage(step.image(name), "plain", step.image("noisy.edges"));
  return {
    ...TV,
    noisy: symbol(
      noisy,
      "Before denoising",
      "What the data’s step left.",
      step.showImage(step.image("noisy"), "activity"),
    ),
    clean: symbol(
      clean,
      "Denoised",
      "The nearest image with less total variation.",
      step.showImage(step.image("denoised"), "activity"),
    ),
    rough: symbol(
      tex`\|\nabla ${noisy}\|`,
      "Edges before",
      "The length of each voxel’s gradient.",
      edges("noisy.edges"),
    ),
    smooth: symbol(
      tex`\|\nabla ${clean}\|`,
      "Edges after",
      "Short gradients have gone, and long ones remain.",
      edges("denoised.edges"),
    ),
  };
}

function denoisingStage(step: Step, formula: string): Stage {
  const [before, after] = [step.image("noisy.edges"), step.image("denoised.edges")];
  return {
    id: "shrink",
    title: "Shrink the edges",
    formula: [formula],
    says:
      `Denoising takes ${percent(1 - total(after) / total(before))} off the total variation: small differences ` +
      `between neighbours are flattened, and large edges only lose a little height.`,
    arrays: ["noisy", "clean", "rough", "smooth"],
    diagrams: [
      beforeAndAfter(step, "Activity", step.image("noisy"), step.image("denoised")),
      shrinkageDiagram(step, before, after),
    ],
    picks: ["voxel"],
  };
}

export function poissonTv(step: Step): Script {
  const [after, denoised, rho] = [step.image("after"), step.image("denoised"), step.number("rho")];
  const multiplier = (name: string) => step.showImage(step.image(name), "signed", step.image("multiplier"));
  const anchor = minus(step.image("denoised_before"), step.image("multiplier_before"));
  const plain = step.origin.map(
    (f, at) => (f * step.image("back")[at]) / (step.image("sensitivity")[at] || 1),
  );
  const symbols: Symbols = {
    ...emSymbols(step),
    ...denoisingSymbols(step, "(f^{+} + w)", "u^{+}"),
    rho: symbol(tex`\rho`, "Coupling", "How tightly the two copies of the image are tied.", rho),
    anchor: symbol(
      "(u - w)",
      "Where the coupling pulls",
      "The denoised copy, less the multiplier.",
      step.showImage(anchor, "activity"),
    ),
    w: symbol(
      "w",
      "Multiplier",
      "The sum of all past gaps between the copies.",
      multiplier("multiplier_before"),
    ),
    nextW: symbol("w^{+}", "New multiplier", "It grows until the copies agree.", multiplier("multiplier")),
    gap: symbol(
      "(f^{+} - u^{+})",
      "Gap",
      "Where the two copies disagree.",
      step.showImage(minus(after, denoised), "signed"),
    ),
  };
  const stages: Stage[] = [
    ...expectationStages(step),
    {
      id: "fit",
      title: "Fit, tied to the clean copy",
      formula: [tex`@rho\, @next^2 + \bigl(@s - @rho\, @anchor\bigr) @next - @f @back = 0`],
      says:
        `EM alone would take the marked voxel ${fromTo(step.origin[step.voxel], plain[step.voxel])}; the coupling pulls ` +
        `towards ${number(anchor[step.voxel])}, and it settles at ${number(after[step.voxel])}.`,
      arrays: ["f", "correction", "anchor", "next"],
      diagrams: [
        rowDiagram(step, "Activity", [
          ["EM alone", plain, GREY],
          ["The pull", anchor, GREEN],
          ["New image", after, BLUE],
        ]),
      ],
      picks: ["voxel"],
    },
    denoisingStage(step, tex`@clean = \arg\min_u\, @beta\, @TV(u) + \tfrac{@rho}{2} \|u - @noisy\|^2`),
    {
      id: "couple",
      title: "Tighten the coupling",
      formula: [tex`@nextW = @w + @gap`],
      says:
        `The copy that fits the data and the clean copy still differ by ${percent(norm(minus(after, denoised)) / norm(after))}; ` +
        `the multiplier stores that gap, and pushes against it from now on.`,
      arrays: ["next", "clean", "gap", "nextW"],
      diagrams: [
        rowDiagram(step, "Activity", [
          ["Fits the data", after, BLUE],
          ["Clean copy", denoised, GREEN],
          ["Multiplier", step.image("multiplier"), ORANGE],
        ]),
      ],
      picks: ["voxel"],
    },
  ];
  return { symbols, stages };
}

export function ist(step: Step): Script {
  const descent = minus(step.image("noisy"), step.origin);
  const symbols: Symbols = {
    ...commonSymbols(step),
    ...momentumSymbols(step),
    ...denoisingSymbols(step, "h", "f^{+}"),
    L: symbol(
      "L",
      "Greatest curvature",
      "That of the best-seen voxel, which sets the step for all.",
      1 / step.number("step"),
    ),
    descent: symbol(
      tex`A^{\top} e / L`,
      "Step downhill",
      "What the data add to the image.",
      step.showImage(descent, "signed"),
    ),
  };
  const stages: Stage[] = [
    {
      id: "gradient",
      title: "Step down the misfit",
      formula: [tex`@residual = @A @f + @n - @g`, tex`@noisy = @f - @At @residual / @L`],
      says:
        `One step length, ${number(step.number("step"))}, must suit the best-seen voxel, so the data move the image by ` +
        `only ${percent(norm(descent) / norm(step.origin))}.`,
      arrays: ["f", "residual", "descent", "noisy"],
      diagrams: [fitDiagram(step)],
      picks: ["line"],
    },
    denoisingStage(step, tex`@clean = \arg\min_u\, \tfrac{@beta}{@L}\, @TV(u) + \tfrac12 \|u - @noisy\|^2`),
    ...momentumStages(step),
  ];
  return { symbols, stages };
}

export function lsTv(step: Step): Script {
  const [before, shrunk, gap] = [step.image("unshrunk"), step.image("shrunk"), step.image("gap")];
  const threshold = step.image("thresholds")[step.voxel];
  const zeroed = step.inBody(shrunk).filter((length) => length === 0).length / step.inBody(shrunk).length;
  const lengths = (name: string, like: string) => step.showImage(step.image(name), "plain", step.image(like));
  const symbols: Symbols = {
    ...commonSymbols(step),
    ...TV,
    rho: symbol(tex`\rho`, "Coupling", "How tightly w is tied to the image’s gradient.", step.number("rho")),
    z: symbol(
      "z",
      "Gradient, shifted",
      "The image’s gradient less the multiplier, shown by its length.",
      lengths("unshrunk", "unshrunk"),
    ),
    w: symbol(
      "w",
      "Shrunk gradient",
      "The gradient that the image should have, shown by its length.",
      lengths("shrunk", "unshrunk"),
    ),
    v: symbol(
      "v",
      "Multiplier",
      "The sum of past gaps, shown by its length over ρ.",
      lengths("old_multiplier", "multiplier"),
    ),
    nextV: symbol(
      "v^{+}",
      "New multiplier",
      "It grows until ∇f and w agree. Shown by its length over ρ.",
      lengths("multiplier", "multiplier"),
    ),
    gap: symbol(
      tex`(\nabla f^{+} - w)`,
      "Gap",
      "Where the image’s gradient is not yet w, shown by its length.",
      lengths("gap", "gap"),
    ),
    slope: symbol(
      "q",
      "Gradient in f",
      "The slope of the misfit and of the coupling.",
      step.showImage(step.image("gradient"), "signed"),
    ),
    alpha: symbol(
      tex`\alpha`,
      "Step length",
      "Barzilai and Borwein’s: one over the curvature along the last step.",
      step.number("step"),
    ),
  };
  const cut =
    step.number("length") < 1 ? `, cut to ${percent(step.number("length"))} so as not to overshoot,` : "";
  const stages: Stage[] = [
    {
      id: "shrink",
      title: "Shrink the gradient",
      formula: [
        tex`@z = @nabla @f - @v / @rho`,
        tex`@w = \max\bigl(\|@z\| - @beta / @rho,\; 0\bigr)\, @z / \|@z\|`,
      ],
      says:
        `Shortening each voxel’s gradient by β/ρ = ${number(threshold)} sets ${percent(zeroed)} of those in the body to ` +
        `exactly zero, and takes the marked one ${fromTo(before[step.voxel], shrunk[step.voxel])}.`,
      arrays: ["f", "v", "z", "w"],
      diagrams: [shrinkageDiagram(step, before, shrunk, threshold)],
      picks: ["voxel"],
    },
    {
      id: "step",
      title: "Fit the data and w",
      formula: [
        tex`@residual = @A @f + @n - @g`,
        tex`@slope = @At @residual + @nabla^{\top}\bigl(@rho\, (@nabla @f - @w) - @v\bigr)`,
        tex`@next = [@f - @alpha\, @slope]_+`,
      ],
      says: `A step of length ${number(step.number("step"))}${cut} moves the image by ${moved(step)}, and ${outcome(step)}.`,
      arrays: ["residual", "slope", "change", "next"],
      diagrams: [alongDiagram(step)],
    },
    {
      id: "couple",
      title: "Tighten the coupling",
      formula: [tex`@nextV = @v - @rho\, @gap`],
      says:
        `The image’s gradient still differs from w by ${percent(norm(gap) / norm(step.image("edges")))} of its size; ` +
        `the multiplier stores that gap, and pushes against it from now on.`,
      arrays: ["w", "gap", "v", "nextV"],
      diagrams: [
        rowDiagram(step, "Length", [
          ["Image’s gradient", step.image("edges"), GREY],
          ["Shrunk gradient w", shrunk, BLUE],
          ["Gap", gap, ORANGE],
        ]),
      ],
      picks: ["voxel"],
    },
  ];
  return { symbols, stages };
}

/** ADMM-SAA and ADMM-TVSAA. */
import { tofCentre } from "../../lab/views/lines.ts";
import { BLUE, type Diagram, GREEN, GREY, ORANGE, type Script, type Stage, type Symbols } from "../script.ts";
import { counting, fromTo, minus, norm, number, percent, type Step } from "../step.ts";
import { beforeAndAfter, markOn, symbol, tex, viewDiagram } from "./common.ts";
import { shrinkageDiagram } from "./total-variation.ts";

/** The two unknowns, whose updates have the same form. Symbols' keys end in `key`. */
const ACTIVITY = {
  key: "L",
  name: "activity",
  letter: tex`\lambda`,
  K: "T",
  split: "lambda",
  projected: "t_lambda",
};
const ATTENUATION = {
  key: "M",
  name: "attenuation",
  letter: tex`\mu`,
  K: "P",
  split: "mu",
  projected: "p_mu",
};
type Half = typeof ACTIVITY;

const isBounded = (step: Step, { name }: Half) => step.has(`${name}.threshold`);

function imagesOf(step: Step, half: Half): Float32Array[] {
  return (half === ACTIVITY ? ["before", "after"] : ["attenuation_before", "attenuation"]).map((name) =>
    step.image(name),
  );
}

/** ‖z‖ of each voxel: what the projection leaves of ‖v/σ + ν∇x‖. */
function shrunk(step: Step, { name }: Half): Float32Array {
  return step
    .image(`${name}.lengths`)
    .map((length) => Math.max(0, length - step.number(`${name}.threshold`)));
}

function halfSymbols(step: Step, half: Half): Symbols {
  const { name, letter, K, split } = half;
  const [[before, after], active] = [imagesOf(step, half), half === ACTIVITY];
  const image = (data: Float32Array) => step.showImage(data, active ? "activity" : "attenuation", after);
  const sinogram = (...shown: Parameters<Step["showLines"]>) =>
    active ? step.showSinogram(...shown) : step.showLines(...shown);
  const [projected, y, dual] = [half.projected, `new.y_${split}`, `new.u_${split}`].map((name) =>
    step.sinogram(name),
  );
  const [lengths, threshold] = [step.image(`${name}.lengths`), step.number(`${name}.threshold`)];
  const what = active ? "trues before attenuation" : "attenuation along each line";
  const own: Symbols = {
    x: symbol(
      letter,
      active ? "Activity" : "Attenuation",
      `The ${name} before this iteration.`,
      image(before),
    ),
    next: symbol(`${letter}^{+}`, `New ${name}`, `The ${name} after this iteration.`, image(after)),
    change: symbol(
      tex`\Delta${letter}`,
      "Update",
      `What this iteration adds to the ${name}.`,
      step.showImage(minus(after, before), "signed"),
    ),
    K: symbol(
      K,
      active ? "TOF projection" : "Plain projection",
      active ? "Sums along each line by TOF bin, without attenuation." : "Sums along each line.",
    ),
    q: symbol(
      `q_${letter}`,
      "Slope",
      `Of the augmented Lagrangian, in the ${name}.`,
      step.showImage(step.image(`${name}.gradient`), "signed"),
    ),
    Kx: symbol(
      `${K}${letter}^{+}`,
      `Projected ${name}`,
      `The ${what} that the new image gives.`,
      sinogram(projected, "counts", y),
    ),
    oldY: symbol(
      `y_${letter}`,
      "Split",
      `The last iteration’s free copy of the ${what}.`,
      sinogram(step.sinogram(`old.y_${split}`), "counts", y),
    ),
    y: symbol(
      `y^{+}_${letter}`,
      `Split of the ${name}`,
      `A free copy of the ${what}, which fits the counts.`,
      sinogram(y, "counts"),
    ),
    gap: symbol(
      `(${K}${letter}^{+} - y^{+}_${letter})`,
      "Gap",
      "The primal residual: where an image and its split disagree.",
      sinogram(minus(projected, y), "signed"),
    ),
    oldU: symbol(
      `u_${letter}`,
      "Dual",
      "The sum of all past gaps, times σ.",
      sinogram(step.sinogram(`old.u_${split}`), "signed", dual),
    ),
    u: symbol(
      `u^{+}_${letter}`,
      "New dual",
      "It grows until the image and its split agree.",
      sinogram(dual, "signed"),
    ),
    sigma: symbol(
      tex`\sigma_${letter}`,
      "Coupling",
      "How tightly the split is tied to the image.",
      step.number(`${name}.sigma`),
    ),
    tau: symbol(
      tex`\tau_${letter}`,
      "Step length",
      "Just under 1/(σ‖K‖²), the longest that is safe.",
      step.number(`${name}.tau`),
    ),
    nu: symbol(
      tex`\nu_${letter}`,
      "Balance",
      "Gives ∇ a norm like the projection’s.",
      step.number(`${name}.nu`),
    ),
    gamma: symbol(
      tex`\gamma_${letter}`,
      "Bound",
      `The most total variation that the ${name} may have.`,
      step.number(`${name}.gamma`),
    ),
    z: symbol(
      `z_${letter}`,
      "Split of the gradient",
      "A copy of ν∇ of the image that obeys the bound, shown by its length.",
      step.showImage(shrunk(step, half), "plain", lengths),
    ),
    v: symbol(
      `v_${letter}`,
      "Its dual",
      "What the bound has cut off, shown by its length over σ.",
      step.showImage(
        lengths.map((length) => Math.min(length, threshold)),
        "plain",
      ),
    ),
  };
  return Object.fromEntries(Object.entries(own).map(([key, quantity]) => [key + half.key, quantity]));
}

/** Gives the symbols of a formula, written `#key`, their half's ending. */
const of = (half: Half, formula: string) => formula.replace(/#([a-zA-Z]+)/g, `@$1${half.key}`);

function imageStage(step: Step, half: Half): Stage {
  const [before, after] = imagesOf(step, half);
  const active = half === ACTIVITY;
  const bound = tex`\quad {} + #nu \nabla^{\top}\bigl(#v + #sigma (#nu \nabla #x - #z)\bigr)`;
  const formula = [
    tex`#q = #K^{\top}\bigl(#oldU + #sigma (#K #x - #oldY)\bigr)`,
    ...(isBounded(step, half) ? [bound] : []),
    active ? tex`#next = @simplex [#x - #tau #q]` : tex`#next = [#x - #tau #q]_+`,
  ];
  const size = percent(norm(minus(after, before)) / norm(after));
  const level = step.number("level");
  const later = active
    ? `The activity steps towards its split and moves by ${size}; ${level > 0 ? "taking" : "adding"} ` +
      `${number(Math.abs(level))} ${level > 0 ? "from" : "to"} every voxel, and clipping at zero, keeps its total at N.`
    : `The attenuation steps towards its own split and moves by ${norm(after) > 0 ? size : "nothing"}; the marked voxel goes ` +
      `${fromTo(before[step.voxel], after[step.voxel])} /cm.`;
  const first = active
    ? `Everything starts at zero, so there is no slope yet: the known total N is spread evenly, ${number(-level)} to each voxel.`
    : "Everything starts at zero, so the attenuation has no slope yet, and stays at zero until the splits have moved.";
  return {
    id: half.name,
    title: `Update the ${half.name}`,
    formula: formula.map((line) => of(half, line)),
    says: step.iteration === 1 ? first : later,
    arrays: ["x", "q", "change", "next"].map((key) => key + half.key),
    diagrams: [beforeAndAfter(step, active ? "Activity" : "Attenuation (1/cm)", before, after)],
    picks: ["voxel"],
  };
}

function lineStage(step: Step): Stage {
  const [old, projected, depth] = step.series("line.depths");
  const x = counting(step.plan.sinogram_shape[3]).map((bin) => tofCentre(step.plan, bin));
  const seen = (name: string, depth: number) => step.series(name).map((trues) => trues * Math.exp(-depth));
  const [counts, images, splits] = [
    step.series("line.counts"),
    seen("line.projected", projected),
    seen("line.trues", depth),
  ];
  const sum = (values: number[]) => number(values.reduce((a, b) => a + b, 0));
  const across = step.series("line.x");
  const diagrams: Diagram[] = [
    {
      title: "The marked line’s TOF bins",
      x: { label: "Place along the line (mm)" },
      y: { label: "Trues" },
      curves: [
        { label: "Measured", colour: GREY, dash: 0, x, y: counts, scatter: true },
        { label: "From the images", colour: BLUE, dash: 0, x, y: images },
        { label: "From the splits", colour: ORANGE, dash: 0, x, y: splits },
      ],
    },
    {
      title: "Its cost, with each TOF bin at its best",
      x: { label: "The line’s attenuation", min: across[0], max: across.at(-1) },
      y: { label: "Cost above the solution" },
      curves: [{ label: "", colour: BLUE, dash: 0, x: across, y: step.series("line.cost") }],
      marks: [
        markOn(step, "line.cost", old, "last split", { hollow: true, below: true }),
        markOn(step, "line.cost", projected, "Pμ", { colour: BLUE }),
        markOn(step, "line.cost", depth, "new split", { colour: ORANGE }),
      ],
    },
  ];
  return {
    id: "line",
    title: "Solve each line alone",
    formula: [
      tex`(@yL, @yM) = \arg\min_{a,\, b \ge 0}`,
      tex`\quad \textstyle\sum_t \bigl[e^{-b} a_t - @C_t \log(e^{-b} a_t)\bigr]`,
      tex`\quad {} - @oldUL^{\top} a + \tfrac12 @sigmaL \|a - @KxL\|^2`,
      tex`\quad {} - @oldUM\, b + \tfrac12 @sigmaM (b - @KxM)^2`,
    ],
    says:
      `The images give the marked line ${sum(images)} trues where ${sum(counts)} were measured; its splits settle on ` +
      `${sum(splits)}, and move its attenuation ${fromTo(projected, depth)}.`,
    arrays: ["KxL", "KxM", "yL", "yM"],
    diagrams,
    picks: ["line"],
  };
}

function boundStage(step: Step, halves: Half[]): Stage {
  const tell = (half: Half) => {
    const cut = step.number(`${half.name}.threshold`) / step.number(`${half.name}.nu`);
    const share = percent(step.number(`${half.name}.variation`) / step.number(`${half.name}.gamma`));
    return `the ${half.name} has ${share} of the variation allowed, and ${cut > 0 ? `each gradient of its split is shortened by ${number(cut, 2)}` : "nothing is cut"}`;
  };
  const sentence = halves.map(tell).join("; ");
  return {
    id: "bound",
    title: "Bound the total variation",
    formula: halves.flatMap((half) => [
      of(half, tex`#z = @ball_{#nu #gamma} [#v / #sigma + #nu \nabla #next]`),
      of(half, tex`#v \leftarrow #v + #sigma (#nu \nabla #next - #z)`),
    ]),
    says: `T${sentence.slice(1)}.`,
    arrays: halves.flatMap(({ key }) => [`z${key}`, `v${key}`]),
    diagrams: halves.map((half) => ({
      ...shrinkageDiagram(
        step,
        step.image(`${half.name}.lengths`),
        shrunk(step, half),
        step.number(`${half.name}.threshold`),
      ),
      title: `Each voxel’s gradient of the ${half.name}`,
    })),
    picks: ["voxel"],
  };
}

function dualStage(step: Step): Stage {
  const residuals = ({ name }: Half, kind: string) => step.series(`${name}.${kind}_residual`);
  const share = (half: Half) =>
    percent(residuals(half, "primal").at(-1)! / step.series(`${half.name}.split_norm`).at(-1)!);
  const history = (half: Half, kind: string) => {
    const values = residuals(half, kind);
    const greatest = values.reduce((a, b) => Math.max(a, b), 0);
    return {
      label: `${kind === "primal" ? "Primal" : "Dual"}, ${half === ACTIVITY ? "λ" : "μ"}`,
      colour: half === ACTIVITY ? BLUE : GREEN,
      dash: kind === "primal" ? 0 : 1,
      x: counting(values.length, 1),
      y: values.map((value) => value / greatest),
    };
  };
  return {
    id: "dual",
    title: "Update the duals",
    formula: [ACTIVITY, ATTENUATION].map((half) => of(half, tex`#u = #oldU + #sigma #gap`)),
    says:
      `The images and their splits still differ by ${share(ACTIVITY)} in activity and ${share(ATTENUATION)} in ` +
      `attenuation; the duals store those gaps, and the method has converged when both kinds of residual vanish.`,
    arrays: ["gapL", "gapM", "uL", "uM"],
    diagrams: [
      {
        title: "Primal ‖Kx − y‖ and dual σ‖Kᵀ(y⁺ − y)‖ residuals",
        x: { label: "Iteration", integer: true },
        y: { label: "Over its greatest", log: true },
        curves: [ACTIVITY, ATTENUATION].flatMap((half) => [history(half, "primal"), history(half, "dual")]),
      },
      viewDiagram(step, "Attenuation of each line", [
        { label: "Pμ", colour: BLUE, y: step.view(step.sinogram("p_mu")) },
        { label: "Its split", colour: ORANGE, y: step.view(step.sinogram("new.y_mu")) },
      ]),
    ],
    picks: ["line"],
  };
}

export function admm(step: Step): Script {
  const bounded = [ACTIVITY, ATTENUATION].filter((half) => isBounded(step, half));
  return {
    symbols: {
      ...halfSymbols(step, ACTIVITY),
      ...halfSymbols(step, ATTENUATION),
      C: symbol(
        "C",
        "Measured trues",
        "The counts, less their share of any background.",
        step.showSinogram(step.sinogram("true_counts"), "counts"),
      ),
      simplex: symbol(
        tex`\Pi_N`,
        "Projection onto the total",
        "The nearest image that is non-negative and sums to the known N.",
      ),
      ball: symbol(
        tex`\Pi`,
        "Projection onto the bound",
        "The nearest field whose lengths sum to at most νγ. It shortens each by the same amount.",
      ),
    },
    stages: [
      imageStage(step, ACTIVITY),
      imageStage(step, ATTENUATION),
      lineStage(step),
      ...(bounded.length > 0 ? [boundStage(step, bounded)] : []),
      dualStage(step),
    ],
  };
}

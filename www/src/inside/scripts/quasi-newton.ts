/** L-BFGS-B, plain and preconditioned. */
import { BLUE, type Diagram, GREEN, GREY, ORANGE, type Script, type Stage, type Symbols } from "../script.ts";
import { counting, minus, number, percent, quantile, type Step, total } from "../step.ts";
import {
  commonSymbols,
  curve,
  gradientStage,
  gradientSymbol,
  markOn,
  moves,
  RISE,
  rowDiagram,
  symbol,
  tex,
} from "./common.ts";

/** The newest pairs that are shown. */
const MOST_PAIRS = 5;

const isScaled = (step: Step) => step.name === "lbfgsb-pc";
const shownPairs = (step: Step) => counting(step.series("pair_curvatures").length).slice(-MOST_PAIRS);

/** The start, then each trial. Values are above the start's. */
function trialsOf(step: Step): { length: number; value: number; slope: number }[] {
  const flat = step.series("trials");
  return counting(flat.length / 3).map((at) => ({
    length: flat[3 * at],
    value: flat[3 * at + 1] - flat[1],
    slope: flat[3 * at + 2],
  }));
}

function pairSymbols(step: Step): Symbols {
  const count = step.series("pair_curvatures").length;
  const pair = (at: number) => {
    const [index, ago] = [
      `_{k-${count - at}}`,
      count - at === 1 ? "The last step" : `The step ${count - at} back`,
    ];
    const show = (name: string) => step.showImage(step.image(`${name}_${at}`), "signed");
    return [
      [`s${at}`, symbol(`s${index}`, "Step", `${ago}: how the image changed.`, show("step"))],
      [`y${at}`, symbol(`y${index}`, "Its effect", `${ago}: how the gradient changed.`, show("change"))],
    ];
  };
  return Object.fromEntries(shownPairs(step).flatMap(pair));
}

function symbols(step: Step): Symbols {
  const pairs = pairSymbols(step);
  const newest = shownPairs(step).at(-1);
  const [decrease, curvature] = step.series("wolfe");
  const image = (name: string, scale: "signed" | "spread" | "activity") =>
    step.showImage(step.image(name), scale);
  const where = isScaled(step) ? " in the scaled variables" : "";
  return {
    ...commonSymbols(step),
    ...pairs,
    gradient: gradientSymbol(step, "gradient"),
    D: symbol(
      "D",
      "Preconditioner",
      "The root of each voxel’s curvature, estimated once at the start.",
      image("preconditioner", "spread"),
    ),
    kappa: symbol(
      tex`\hat\kappa^2`,
      "The data’s curvature",
      "The row sums of the likelihood’s Hessian at a first image.",
    ),
    x: isScaled(step)
      ? symbol("x", "Scaled variables", "The image times D. The optimiser sees only these.")
      : symbol("f", "Image", "The activity before this step.", image("before", "activity")),
    slope: isScaled(step)
      ? symbol(
          "q",
          "Scaled gradient",
          "The gradient in the scaled variables.",
          image("scaled_gradient", "signed"),
        )
      : gradientSymbol(step, "gradient"),
    s: symbol(
      "s",
      "Stored step",
      "How the image changed in an earlier iteration.",
      pairs[`s${newest}`]?.array,
    ),
    y: symbol("y", "Its effect", "How the gradient changed in that iteration.", pairs[`y${newest}`]?.array),
    B: symbol(
      "B",
      "Model of the Hessian",
      `θI, corrected by each stored pair in turn${where}. It is never formed.`,
    ),
    theta: symbol(
      tex`\theta`,
      "Curvature elsewhere",
      "What the model assumes where no pair has looked: yᵀy/sᵀy of the last.",
      step.number("theta"),
    ),
    m: symbol("m", "Quadratic model", "What the gradient and B predict of the objective after a move p."),
    t: symbol(
      "t",
      "Length down the gradient",
      "The model’s first minimum on that path.",
      step.number("cauchy_time"),
    ),
    cauchy: symbol(
      "x_c",
      "Cauchy point",
      "The model’s first minimum down the gradient, with voxels stopped at zero.",
      image("cauchy", "activity"),
    ),
    free: symbol(
      tex`\mathcal F`,
      "Free set",
      "The voxels above zero at the Cauchy point. The others are held there.",
      {
        ...step.showImage(step.image("free"), "counts"),
        range: [0, 1.15],
        ends: ["held", "free"],
      },
    ),
    steepest: symbol(
      "p_c",
      "Steepest descent",
      `The move to the Cauchy point: straight down the gradient${where}, shown as a change of the image.`,
      image("steepest", "signed"),
    ),
    direction: symbol(
      "p",
      "Quasi-Newton direction",
      "The move to the model’s minimum over the free voxels, shown as a change of the image.",
      image("direction", "signed"),
    ),
    turn: symbol(
      "p - p_c",
      "What the pairs add",
      "The difference that the stored curvature makes.",
      step.showImage(
        minus(step.image("direction"), step.image("steepest")),
        "signed",
        step.image("direction"),
      ),
    ),
    alpha: symbol(
      tex`\alpha`,
      "Step length",
      "The multiple of the direction that the search accepts.",
      trialsOf(step).at(-1)?.length,
    ),
    phi: symbol(tex`\varphi`, "Objective on the line", "The objective at α times the direction."),
    c1: symbol(
      "c_1",
      "Sufficient decrease",
      "The share of the first slope’s promise that a step must keep.",
      decrease,
    ),
    c2: symbol("c_2", "Curvature condition", "The share of the first slope that may be left.", curvature),
  };
}

function scaleStage(step: Step): Stage {
  const scales = step.inBody(step.image("preconditioner"));
  const spread = (quantile(scales, 0.98) / quantile(scales, 0.02)) ** 2;
  const unit = (image: Float32Array) => {
    const reach = quantile(step.inBody(image).map(Math.abs), 0.99);
    return image.map((value) => -value / reach);
  };
  const [gradient, D] = [step.image("gradient"), step.image("preconditioner")];
  const row = rowDiagram(step, "Change of the image, relative", [
    ["Down the plain gradient", unit(gradient), GREY],
    [
      "Down the scaled gradient",
      unit(gradient.map((slope, at) => (D[at] > 0 ? slope / D[at] ** 2 : 0))),
      ORANGE,
    ],
  ]);
  return {
    id: "scale",
    title: "Change the variables",
    formula: [
      tex`@D^2 \approx @kappa + \beta\, \mathrm{diag}\, \nabla^2 R`,
      tex`@x = @D @f, \quad @slope = @gradient / @D`,
    ],
    says:
      `The curvature D² varies ${number(spread, 2)}-fold across the body, so no one step length suits every voxel; ` +
      `in the variables Df it is about the same everywhere.`,
    arrays: ["f", "D", "gradient", "slope"],
    diagrams: [{ ...row, y: { ...row.y, min: -1.5, max: 1.5 }, level: 0 }],
    picks: ["voxel"],
  };
}

function pairsStage(step: Step): Stage {
  const [curvatures, shown] = [step.series("pair_curvatures"), shownPairs(step)];
  const [least, most] = [Math.min(...curvatures), Math.max(...curvatures)].map((value) => number(value, 2));
  const found =
    curvatures.length === 1
      ? `One stored pair shows a curvature of ${least} along its step`
      : `${curvatures.length} stored pairs show curvatures from ${least} to ${most} along their steps`;
  const theta = number(step.number("theta"), 2);
  return {
    id: "pairs",
    title: "Recall the curvature",
    formula: [
      tex`@B = @theta I + \text{corrections, so that } @B @s = @y`,
      tex`@m(p) = @slope^{\top} p + \tfrac12\, p^{\top} @B\, p`,
    ],
    says:
      shown.length > 0
        ? `${found} (top: each step; below: how it changed the gradient), and the model assumes θ = ${theta} in all other directions.`
        : `No pair is stored yet, so the model assumes a curvature of θ = ${theta} in every direction; this step will give the first.`,
    arrays: shown.length > 0 ? ["s", "y"].flatMap((name) => shown.map((at) => name + at)) : ["f", "slope"],
  };
}

function cauchyStage(step: Step): Stage {
  const time = step.number("cauchy_time");
  const [free, estimated] = [
    total(step.image("free")),
    step.image("preconditioner").filter((scale) => scale > 0).length,
  ];
  return {
    id: "cauchy",
    title: "Find the Cauchy point",
    formula: [
      tex`@cauchy = [@x - @t\, @slope]_+ = @x + @steepest`,
      tex`@free = \{\, j : @cauchy_{,j} > 0 \,\}`,
    ],
    says:
      `Going down the gradient, with each voxel stopped at zero, the model is least at t = ${number(time)}; there ` +
      `${estimated - free} voxels (${percent(1 - free / estimated)}) are held at zero and ${free} stay free.`,
    arrays: ["slope", "steepest", "cauchy", "free"],
    diagrams: [
      {
        title: "Down the projected gradient",
        x: { label: "Length t", min: 0, max: step.series("path.x").at(-1) },
        y: RISE,
        capped: true,
        curves: [
          curve(step, "path.objective", "Objective", BLUE, {
            free: step.heightAt("path", "objective", time) > 0,
          }),
          curve(step, "path.model", "Model m", ORANGE),
        ],
        marks: [
          { x: 0, y: 0, label: "now", hollow: true },
          markOn(step, "path.model", time, "Cauchy point", { colour: ORANGE }),
        ],
        marker: time,
      },
    ],
  };
}

function directionStage(step: Step): Stage {
  const [time, degrees] = [
    step.number("cauchy_time"),
    (Math.acos(Math.min(1, step.number("cosine"))) * 180) / Math.PI,
  ];
  const [downhill, turned] = ["path", "along"].map(
    (group) => -Math.min(...step.series(`${group}.objective`)),
  );
  const along = curve(step, "along.objective", "Along the quasi-Newton direction", BLUE);
  const steepest = curve(step, "path.objective", "Along steepest descent", GREY, { dash: 1 });
  return {
    id: "direction",
    title: "Turn towards the minimum",
    formula: [
      tex`@direction \approx \arg\min_p\, @m(p)`,
      tex`\text{over } @free, \text{ with } @x + p \ge 0`,
    ],
    says:
      shownPairs(step).length > 0
        ? `The stored pairs turn the direction ${number(degrees, 2)}° away from steepest descent; on the stretch shown ` +
          `the objective can fall by ${number(turned)} along it, against ${number(downhill)} straight downhill.`
        : "With no stored pair there is nothing to turn by, so this direction is steepest descent itself.",
    arrays: ["steepest", "direction", "turn", "free"],
    diagrams: [
      {
        title: "The objective along the two directions",
        x: { label: "Multiples of each move", min: 0, max: Math.min(2.25, along.x.at(-1)!) },
        y: RISE,
        capped: true,
        curves: [{ ...steepest, x: steepest.x.map((length) => length / time), free: true }, along],
        marks: [{ x: 0, y: 0, label: "now", hollow: true }],
      },
    ],
  };
}

/** The value at `at` of the broken line through some points. */
function between(x: number[], y: number[], at: number): number {
  const found = x.findIndex((other) => other >= at);
  const next = found < 0 ? x.length - 1 : Math.max(1, found);
  return y[next - 1] + ((y[next] - y[next - 1]) * (at - x[next - 1])) / (x[next] - x[next - 1]);
}

function searchDiagrams(step: Step): Diagram[] {
  const [[start, ...trials], [c1, c2]] = [trialsOf(step), step.series("wolfe")];
  const values = curve(step, "along.objective", "Objective φ", BLUE);
  const [lengths, end] = [values.x, values.x.at(-1)!];
  const gaps = counting(lengths.length - 1).filter(
    (at) => lengths[at + 1] - lengths[at] > 1e-3 * lengths[at + 1],
  );
  const middles = [0, ...gaps.map((at) => (lengths[at] + lengths[at + 1]) / 2)];
  const slopes = [
    start.slope,
    ...gaps.map((at) => (values.y[at + 1] - values.y[at]) / (lengths[at + 1] - lengths[at])),
  ];
  const acceptable = counting(400, 1)
    .map((at) => (at * end) / 400)
    .filter((at) => between(lengths, values.y, at) <= c1 * at * start.slope)
    .filter((at) => Math.abs(between(middles, slopes, at)) <= -c2 * start.slope);
  const accepted = (at: number) => at === trials.length - 1 && !step.number("stopped");
  const marks = (height: "value" | "slope") =>
    trials.map((trial, at) => ({
      x: trial.length,
      y: trial[height],
      label: accepted(at) ? `${at + 1}: accepted` : `${at + 1}`,
      colour: accepted(at) ? GREEN : ORANGE,
      slope: height === "value" ? trial.slope : undefined,
    }));
  const x = { label: "Step length α", min: 0, max: end };
  const limit = {
    label: "Must lie below",
    colour: GREY,
    dash: 1,
    x: [0, end],
    y: [0, c1 * end * start.slope],
  };
  return [
    {
      title: "Has it fallen enough?",
      x,
      y: RISE,
      capped: true,
      curves: [values, limit],
      marks: [{ x: 0, y: 0, label: "", hollow: true, slope: start.slope }, ...marks("value")],
      band:
        acceptable.length > 0
          ? { axis: "x", ends: [acceptable[0], acceptable.at(-1)!], label: "both conditions hold" }
          : undefined,
    },
    {
      title: "Has it flattened enough?",
      x,
      y: { label: "Slope φ′" },
      curves: [{ label: "", colour: BLUE, dash: 0, x: middles, y: slopes }],
      marks: [{ x: 0, y: start.slope, label: "", hollow: true }, ...marks("slope")],
      band: { axis: "y", ends: [c2 * start.slope, -c2 * start.slope], label: "flat enough" },
      level: 0,
    },
  ];
}

function searchStage(step: Step): Stage {
  const [start, ...trials] = trialsOf(step);
  const last = trials.at(-1) ?? start;
  const left = Math.abs(last.slope / start.slope);
  const which =
    trials.length === 1
      ? "The first trial"
      : `After ${trials.length - 1} that failed, trial ${trials.length}`;
  const why =
    left <= step.series("wolfe")[1]
      ? `and ${percent(left)} of the slope is left, so both Wolfe conditions hold`
      : "and a voxel has reached zero, so the step can go no further";
  return {
    id: "line-search",
    title: "Search along the line",
    formula: [
      tex`@phi(@alpha) \le @phi(0) + @c1 @alpha\, @phi'(0)`,
      tex`|@phi'(@alpha)| \le @c2\, |@phi'(0)|`,
      isScaled(step) ? tex`@next = (@x + @alpha\, @direction) / @D` : tex`@next = @f + @alpha\, @direction`,
    ],
    says: step.number("stopped")
      ? `None of ${trials.length} trials lowers the objective by more than its rounding, so the run ends here.`
      : `${which}, α = ${number(last.length)}, is accepted: the objective ${moves(last.value)} ${why}.`,
    arrays: ["change", "next"],
    diagrams: searchDiagrams(step),
  };
}

export function quasiNewton(step: Step): Script {
  return {
    symbols: symbols(step),
    stages: [
      gradientStage(step, "gradient"),
      ...(isScaled(step) ? [scaleStage(step)] : []),
      ...[pairsStage, cauchyStage, directionStage, searchStage].map((stage) => stage(step)),
    ],
  };
}

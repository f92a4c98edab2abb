/** Symbols, diagrams and stages that several methods share. */
import { degreesOf } from "../../lab/views/lines.ts";
import { BLUE, type Curve, type Diagram, GREEN, GREY, type Mark, ORANGE } from "../script.ts";
import type { Quantity, Shown, Stage, Symbols } from "../script.ts";
import { fromTo, minus, norm, number, over, percent, type Step } from "../step.ts";

export const tex = String.raw;

export function symbol(tex: string, name: string, meaning: string, has?: Shown | number): Quantity {
  return { tex, name, meaning, ...(typeof has === "number" ? { value: has } : { array: has }) };
}

export function commonSymbols(step: Step): Symbols {
  const [measured, expected] = [step.sinogram("measured"), step.sinogram("expected")];
  const [after, ahead] = [step.image("after"), step.number("momentum_share") > 0];
  const views = step.hasSubsets ? ", in this subset’s views" : "";
  const sinogram = (...shown: Parameters<Step["showSinogram"]>) =>
    step.has("measured") ? step.showSinogram(...shown) : undefined;
  return {
    f: symbol(
      ahead ? "z" : "f",
      ahead ? "Image, carried ahead" : "Image",
      ahead
        ? "The last image, carried on by momentum. The step starts here."
        : "The activity before this step.",
      step.showImage(step.origin, "activity"),
    ),
    next: symbol("f^{+}", "New image", "The activity after this step.", step.showImage(after, "activity")),
    change: symbol(
      tex`\Delta`,
      "Update",
      "What this step adds to the image: red rises, blue falls.",
      step.showImage(minus(after, step.origin), "signed"),
    ),
    g: symbol(
      "g",
      "Measured counts",
      `What the scanner counted in each bin${views}.`,
      sinogram(measured, "counts"),
    ),
    mean: symbol(
      tex`\bar g`,
      "Expected counts",
      `What the scanner would count on average if the image were true${views}.`,
      sinogram(expected, "counts", measured),
    ),
    ratio: symbol(
      "r",
      "Measured over expected",
      "Above 1 (red) the image explains too few of a bin’s counts; below 1 (blue), too many.",
      sinogram(over(measured, expected), "ratio"),
    ),
    residual: symbol(
      "e",
      "Expected minus measured",
      "Red where the image explains too many counts, blue where too few.",
      sinogram(minus(expected, measured), "signed"),
    ),
    A: symbol(
      "A",
      "Projection",
      `Sums an image along each line, with blur, attenuation and efficiency${views}.`,
    ),
    At: symbol(tex`A^{\top}`, "Back-projection", `Spreads each bin’s value back along its line${views}.`),
    n: symbol("n", "Background", "The expected randoms and scatter in each bin."),
    S: symbol(
      "S",
      "Subsets",
      "Scales a subset’s sum to stand for all the views.",
      step.series("subset")[1] ?? 1,
    ),
    Phi: symbol(
      tex`\Phi`,
      "Objective",
      "The misfit to the counts, plus any penalty. The method tries to lower it.",
    ),
    pull: symbol(
      tex`\beta\nabla R`,
      "Gradient of the penalty",
      "Positive where a voxel stands above its neighbours, so that smoothing would lower it.",
      step.penalised ? step.showImage(step.image("penalty_gradient"), "signed") : undefined,
    ),
    stiffness: symbol(
      "d_R",
      "Curvature of the penalty",
      "The curvature of a parabola, for each voxel alone, that stands in for the penalty.",
      step.penalised ? step.showImage(step.image("penalty_curvature"), "spread") : undefined,
    ),
  };
}

export function gradientSymbol(step: Step, name: string): Quantity {
  const whose = step.hasSubsets ? "as this subset estimates it" : "for each voxel";
  const meaning = `The objective’s slope, ${whose}. Red voxels should fall and blue ones rise.`;
  return symbol(tex`\nabla\Phi`, "Gradient", meaning, step.showImage(step.image(name), "signed"));
}

export function curve(step: Step, name: string, label: string, colour: number, more?: Partial<Curve>): Curve {
  const x = step.series(`${name.split(".")[0]}.x`);
  return { label, colour, dash: 0, x, y: step.series(name), ...more };
}

export function markOn(step: Step, name: string, x: number, label: string, more?: Partial<Mark>): Mark {
  const [group, own] = name.split(".");
  return { x, y: step.heightAt(group, own, x), label, ...more };
}

/** The objective, the subset's estimate of it, and the surrogate, which touches the last of these. */
function againstSurrogate(step: Step, group: string): Curve[] {
  return [
    curve(step, `${group}.objective`, "Objective", BLUE),
    ...(step.hasSubsets ? [curve(step, `${group}.subset`, "Subset’s estimate", GREY, { dash: 1 })] : []),
    ...(step.has(`${group}.surrogate`) ? [curve(step, `${group}.surrogate`, "Surrogate", ORANGE)] : []),
  ];
}

export const RISE = { label: "Change of the objective" };

export function alongDiagram(step: Step): Diagram {
  const surrogate = step.has("along.surrogate");
  return {
    title: "The whole image, along the step",
    x: { label: "Multiples of the step taken", min: 0, max: step.series("along.x").at(-1) },
    y: RISE,
    capped: true,
    curves: againstSurrogate(step, "along"),
    marks: [
      { x: 0, y: 0, label: "now", hollow: true },
      ...(surrogate ? [markOn(step, "along.surrogate", 1, "promised", { colour: ORANGE })] : []),
      markOn(step, "along.objective", 1, "reached", { colour: BLUE, below: true }),
    ],
    marker: 1,
  };
}

export function voxelDiagram(step: Step): Diagram {
  const [now, next] = [step.origin[step.voxel], step.image("after")[step.voxel]];
  const across = step.series("voxel.x");
  return {
    title: "The marked voxel, with all others held",
    x: { label: "Activity of the voxel", min: across[0], max: across.at(-1) },
    y: RISE,
    capped: true,
    curves: againstSurrogate(step, "voxel"),
    marks: [
      { x: now, y: 0, label: "now", hollow: true },
      markOn(step, "voxel.surrogate", next, "next", { colour: ORANGE }),
    ],
    marker: next,
  };
}

/** Values across the picked line's view. */
export function viewDiagram(
  step: Step,
  quantity: string,
  curves: Omit<Curve, "x">[],
  level?: number,
): Diagram {
  const [, view, radial] = step.series("line");
  const x = step.plan.offsets_mm;
  return {
    title: `The view at ${number(degreesOf(step.plan, view ?? 0))}°`,
    x: { label: "Distance from the centre (mm)", min: x[0], max: x.at(-1) },
    y: { label: quantity },
    curves: curves.map((one) => ({ dash: 0, ...one, x })),
    marker: x[radial],
    level,
  };
}

export function fitDiagram(step: Step): Diagram {
  return viewDiagram(step, "Counts", [
    { label: "Measured", colour: GREY, y: step.view(step.sinogram("measured")), scatter: true },
    { label: "Expected", colour: BLUE, y: step.view(step.sinogram("expected")) },
  ]);
}

/** Images along the row of the picked voxel. */
export function rowDiagram(step: Step, quantity: string, rows: [string, Float32Array, number][]): Diagram {
  const [width, mm] = [step.plan.grid.shape[2], step.plan.grid.voxel_mm[2]];
  const column = step.voxel % width;
  const x = Array.from({ length: width }, (_, at) => (at - (width - 1) / 2) * mm);
  const along = (image: Float32Array) => [
    ...image.subarray(step.voxel - column, step.voxel - column + width),
  ];
  return {
    title: "The row of the marked voxel",
    x: { label: "x (mm)", min: x[0], max: x.at(-1) },
    y: { label: quantity },
    curves: rows.map(([label, image, colour]) => ({ label, colour, dash: 0, x, y: along(image) })),
    marker: x[column],
  };
}

export function beforeAndAfter(
  step: Step,
  quantity: string,
  before: Float32Array,
  after: Float32Array,
): Diagram {
  return rowDiagram(step, quantity, [
    ["Before", before, GREY],
    ["After", after, BLUE],
  ]);
}

/** Such as "falls by 12". */
export const moves = (rise: number) =>
  rise === 0 ? "stays where it is" : `${rise < 0 ? "falls" : "rises"} by ${number(Math.abs(rise))}`;

/** What the step did to the objective, and how much further it could have gone. */
export function outcome(step: Step): string {
  const best = step.number("best_length");
  const further =
    best > 1.4
      ? `; along this direction it would have kept falling for about ${number(best, 2)} steps`
      : best > 0 && best < 0.8
        ? `; ${percent(best)} of this step would have done better`
        : "";
  return `the objective ${moves(step.heightAt("along", "objective", 1))}${further}`;
}

/** How far the step moved the image, over the image's size. */
export const moved = (step: Step) =>
  percent(norm(minus(step.image("after"), step.origin)) / norm(step.image("after")));

export function gradientStage(step: Step, name: string): Stage {
  const slope = step.image(name)[step.voxel];
  const rising =
    step.inBody(step.image(name)).filter((value) => value < 0).length / step.inBody(step.origin).length;
  return {
    id: "gradient",
    title: "Find the slope",
    formula: [
      tex`@mean = @A @f + @n, \quad @ratio = @g / @mean`,
      tex`@gradient = ${step.hasSubsets ? "@S\\," : ""}@At (1 - @ratio)${step.penalised ? " + @pull" : ""}`,
    ],
    says:
      `A projection and a back-projection give the slope for every voxel: ${percent(rising)} of the body should ` +
      `rise, and the marked voxel, with a slope of ${number(slope)}, should ${slope < 0 ? "rise" : "fall"}.`,
    arrays: ["f", "ratio", "gradient", step.penalised ? "pull" : "mean"],
    diagrams: [fitDiagram(step)],
    picks: ["voxel", "line"],
  };
}

export function momentumSymbols(step: Step): Symbols {
  const [before, after, ahead] = ["before", "after", "next_ahead"].map((name) => step.image(name));
  return {
    last: symbol("f", "Last image", "The image before this step.", step.showImage(before, "activity")),
    stride: symbol(
      "(f^{+} - f)",
      "Last change",
      "From the last image to the new one.",
      step.showImage(minus(after, before), "signed"),
    ),
    ahead: symbol(
      "z^{+}",
      "Start of the next step",
      "The new image, carried on.",
      step.showImage(ahead, "activity"),
    ),
    gamma: symbol(
      tex`\gamma`,
      "Momentum",
      "Nesterov’s factor, which grows from 0 towards 1, times the run’s share of it.",
      step.number("momentum"),
    ),
  };
}

/** None without momentum. */
export function momentumStages(step: Step): Stage[] {
  if (!(step.number("momentum_share") > 0)) return [];
  const gamma = step.number("momentum");
  const gain = step.heightAt("onward", "objective", 1 + gamma) - step.heightAt("onward", "objective", 1);
  const diagram: Diagram = {
    title: "On the line through the last two images",
    x: { label: "Multiples of the last change", min: 0, max: 3 },
    y: RISE,
    capped: true,
    curves: [curve(step, "onward.objective", "Objective", BLUE)],
    marks: [
      { x: 0, y: 0, label: "last image", hollow: true },
      markOn(step, "onward.objective", 1, "new image", { colour: BLUE, below: true }),
      markOn(step, "onward.objective", 1 + gamma, "next start", { colour: GREEN }),
    ],
    band: { axis: "x", ends: [1, 1 + gamma], label: "" },
  };
  const [next, ahead] = ["after", "next_ahead"].map((name) => step.image(name)[step.voxel]);
  const says =
    gamma > 0
      ? `The next step starts ${percent(gamma)} of the last change further on, which carries the marked voxel ` +
        `${fromTo(next, ahead)}; there the objective ${moves(gain)}, at the cost of no projection.`
      : "Momentum builds up from nothing, so after this first step the next starts from the new image itself.";
  return [
    {
      id: "momentum",
      title: "Carry on",
      formula: [tex`@ahead = \bigl[@next + @gamma\, @stride\bigr]_+`],
      says,
      arrays: ["last", "next", "stride", "ahead"],
      diagrams: gamma > 0 ? [diagram] : [],
      picks: ["voxel"],
    },
  ];
}

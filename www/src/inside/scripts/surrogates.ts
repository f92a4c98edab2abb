/** SPS, SQS and NUSQS. */
import { BLUE, type Diagram, GREY, ORANGE, type Script, type Stage, type Symbols } from "../script.ts";
import { counting, fromTo, number, over, type Step } from "../step.ts";
import { alongDiagram, commonSymbols, curve, gradientStage, gradientSymbol, markOn } from "./common.ts";
import { momentumStages, momentumSymbols, outcome, RISE, symbol, tex, voxelDiagram } from "./common.ts";

const CURVATURES: Record<string, [formula: string, meaning: string] | undefined> = {
  optimal: [
    tex`@c = \frac{2}{@l^2}\bigl[@h(0) - @h(@l) + @l\, @h'(@l)\bigr]_+`,
    "The least curvature that keeps each bin’s parabola above its term for every l ≥ 0.",
  ],
  newton: [tex`@c = @g / @mean^2`, "The true curvature of each bin’s term, at the present image only."],
  expected: [tex`@c = 1 / @mean`, "The curvature that each bin’s term has on average over the noise."],
  approximate: [tex`@c = 1 / \max(@l, \varepsilon)`, "One over the expected trues, held off zero."],
  precomputed: [tex`@c = 1 / \max(@g, \varepsilon)`, "One over the measured counts, held off zero."],
};

function curvatureOf(step: Step): [string, string] {
  const name = step.name === "sps" ? "optimal" : String(step.setting.status.settings.curvature);
  return CURVATURES[name] ?? ["@c", "The curvature of each bin’s parabola."];
}

/** Whether the surrogate of a group of curves dips below what it stands for, by more than rounding. */
function dips(step: Step, group: string, under: string): boolean {
  const [upper, lower] = [step.series(`${group}.surrogate`), step.series(`${group}.${under}`)];
  const slack = 1e-3 * Math.max(...lower.map(Math.abs));
  return upper.some((value, at) => value < lower[at] - slack);
}

function symbols(step: Step): Symbols {
  const denominator = step.image("denominator");
  return {
    ...commonSymbols(step),
    ...momentumSymbols(step),
    gradient: gradientSymbol(step, "surrogate_slope"),
    l: symbol("l", "Expected trues", "One bin’s share of the projection Af.", step.number("bin.trues")),
    h: symbol(
      "h",
      "One bin’s term",
      "What one bin adds to the objective, as a function of its expected trues.",
    ),
    c: symbol(
      "c",
      "Curvature of each bin",
      curvatureOf(step)[1],
      step.showSinogram(step.sinogram("bin_curvature"), "plain"),
    ),
    d: symbol(
      "d",
      "Curvature of each voxel",
      "The bins’ curvatures, shared among their voxels. The greater it is, the shorter the step.",
      step.showImage(denominator, "spread"),
    ),
    u: symbol(
      "u",
      "Step map",
      "How much each voxel moved in the last step, smoothed. A voxel with more u takes less of its bins’ curvature.",
      step.showImage(step.image("step_map_before"), "plain"),
    ),
    nextU: symbol(
      "u^{+}",
      "Next step map",
      "The map that this step leaves.",
      step.showImage(step.image("step_map"), "plain"),
    ),
    G: symbol("G", "Smoothing", "A Gaussian filter, which keeps noise out of the step map."),
    delta: symbol(tex`\delta`, "Floor", "The least u, so that no voxel stops for good."),
    even: symbol(
      "d_1",
      "Curvature with u = 1",
      "What SQS would use at this same image.",
      step.showImage(step.image("uniform_denominator"), "spread", denominator),
    ),
    gain: symbol(
      "d_1 / d",
      "Step over SQS’s",
      "Red voxels step further than SQS would take them, and blue ones less far.",
      step.showImage(over(step.image("uniform_denominator"), denominator), "ratio"),
    ),
  };
}

function binStage(step: Step): Stage {
  const [count, background, trues] = ["count", "background", "trues"].map((name) =>
    step.number(`bin.${name}`),
  );
  const [curvature, own] = [step.number("bin.curvature"), count / (trues + background) ** 2];
  const times = own > 0 ? `, ${number(curvature / own, 2)} times the term’s own,` : "";
  const across = step.series("bin.x");
  // Both soar near zero, where the point that matters would be lost.
  const zoomed = Math.max(...step.series("bin.objective").filter((_, at) => across[at] > 0.6 * trues));
  const diagram = (title: string, max: number): Diagram => ({
    title,
    x: { label: "Expected trues l", min: 0, max: across.at(-1) },
    y: { label: "h(l) above its least", max, min: -0.15 * max },
    curves: [
      curve(step, "bin.objective", "The bin’s term h", BLUE),
      curve(step, "bin.surrogate", "Parabola", ORANGE),
    ],
    marks: [markOn(step, "bin.objective", trues, "now", { hollow: true })],
  });
  const tof = step.plan.sinogram_shape[3] > 1 ? `, TOF bin ${step.number("tof_bin") + 1}` : "";
  const peak = Math.max(...step.series("bin.objective"));
  const tall = peak > 8 * zoomed;
  return {
    id: "bin",
    title: "A parabola for each bin",
    formula: [tex`@h(@l) = @l + @n - @g \log(@l + @n)`, curvatureOf(step)[0]],
    says:
      `The marked bin holds ${number(count)} counts and expects ${number(trues + background)}; its parabola has ` +
      `curvature ${number(curvature)}${times} and ` +
      (dips(step, "bin", "objective")
        ? "dips below the term, so it guarantees nothing."
        : "never dips below it."),
    arrays: ["mean", "c"],
    diagrams: [
      diagram(`The marked bin${tof}`, 1.5 * peak),
      ...(tall ? [diagram("The same, closer", 1.5 * zoomed)] : []),
    ],
    picks: ["line"],
  };
}

function voxelStage(step: Step): Stage {
  const [x, y] = [step.series("voxel.x"), step.series("voxel.subset")];
  const [last, middle] = [x.length - 1, x.length >> 1];
  const slope = (from: number, to: number) => (y[to] - y[from]) / (x[to] - x[from]);
  const own = (2 * (slope(middle, last) - slope(0, middle))) / (x[last] - x[0]);
  const d = step.image("denominator")[step.voxel];
  const [S, R] = [step.hasSubsets ? "@S\\," : "", step.penalised ? " + @stiffness" : ""];
  const shared =
    step.name === "nusqs" ? tex`\frac{${S}@At (@c \cdot @A @u)}{@u}` : tex`${S}@At (@c \cdot @A 1)`;
  return {
    id: "voxel",
    title: "A parabola for each voxel",
    formula: [`@d = ${shared}${R}`],
    says:
      `So that all voxels can move at once, each gets a parabola of its own: the marked one’s has curvature ${number(d)}` +
      (own > 0 && d > own ? `, about ${number(d / own, 2)} times the objective’s,` : "") +
      ` and its bottom takes the voxel ${fromTo(step.origin[step.voxel], step.image("after")[step.voxel])}.`,
    arrays: ["gradient", "d"],
    diagrams: [voxelDiagram(step)],
    picks: ["voxel"],
  };
}

/** One voxel's parabola with the step map, and without. */
function stepMapDiagram(step: Step, voxel: number, title: string): Diagram {
  const [now, slope] = [step.origin[voxel], step.image("surrogate_slope")[voxel]];
  const [mapped, even] = ["denominator", "uniform_denominator"].map((name) => step.image(name)[voxel]);
  const height = (d: number, x: number) => (x - now) * (slope + 0.5 * d * (x - now));
  const bottom = (d: number) => Math.max(0, now - slope / d);
  const reach = -slope / Math.min(mapped, even);
  const x = counting(41)
    .map((at) => Math.max(0, now + reach * (at / 16 - 0.3)))
    .sort((a, b) => a - b);
  const parabola = (d: number) => ({ x, y: x.map((at) => height(d, at)), free: d > Math.min(mapped, even) });
  return {
    title,
    x: { label: "Activity of the voxel", min: x[0], max: x.at(-1) },
    y: RISE,
    curves: [
      { label: "With u = 1, as in SQS", colour: GREY, dash: 1, ...parabola(even) },
      { label: "With the step map", colour: ORANGE, dash: 0, ...parabola(mapped) },
    ],
    marks: [
      { x: now, y: 0, label: "now", hollow: true },
      { x: bottom(even), y: height(even, bottom(even)), label: "SQS", colour: GREY, below: even > mapped },
      {
        x: bottom(mapped),
        y: height(mapped, bottom(mapped)),
        label: "NUSQS",
        colour: ORANGE,
        below: mapped >= even,
      },
    ],
  };
}

function stepMapStage(step: Step): Stage {
  const [u, gain] = [
    step.image("step_map_before"),
    over(step.image("uniform_denominator"), step.image("denominator")),
  ];
  const first = step
    .series("position")
    .slice(0, 2)
    .every((count) => count === 1);
  const named = (voxel: number, other: number) =>
    step.image("after")[voxel] >= step.image("after")[other] ? "hotter" : "colder";
  const [a, b] = [step.voxel, step.other];
  return {
    id: "step-map",
    title: "Favour the voxels that move",
    formula: [
      tex`@nextU = \max\bigl(@G * |@next - @last|,\; @delta\bigr)`,
      tex`\text{step} \propto 1 / @d, \text{ not } 1 / @even`,
    ],
    says: first
      ? "Nothing has moved yet, so u is 1 everywhere and this first step is SQS’s own; go on to the next to see it act."
      : `With u\u00a0=\u00a0${number(u[a], 2)}, the ${named(a, b)} voxel A steps ${number(gain[a], 2)} times as far as SQS would ` +
        `take it; the ${named(b, a)} voxel B, with u\u00a0=\u00a0${number(u[b], 2)}, steps ${number(gain[b], 2)} times as far.`,
    arrays: ["f", "u", "gain", "nextU"],
    diagrams: [
      stepMapDiagram(step, a, `Voxel A, the ${named(a, b)}`),
      stepMapDiagram(step, b, `Voxel B, the ${named(b, a)}`),
    ],
    picks: ["voxel", "other"],
  };
}

function stepStage(step: Step): Stage {
  const promised = number(-step.heightAt("along", "surrogate", 1));
  const under = step.hasSubsets ? "the subset’s estimate" : "the objective";
  const lies = dips(step, "along", "subset") ? `dips below ${under}` : `stays above ${under}`;
  const best = step.number("best_length");
  const [x, y] = ["x", "objective"].map((name) => [
    ...step.series(`along.${name}`),
    ...step.series(`beyond.${name}`),
  ]);
  const further: Diagram = {
    title: "Further in the same direction",
    x: { label: "Multiples of the step taken", min: 0 },
    y: RISE,
    curves: [
      { label: "Objective", colour: BLUE, dash: 0, x, y },
      curve(step, "along.surrogate", "Surrogate", ORANGE, { free: true }),
    ],
    marks: [
      markOn(step, "along.objective", 1, "reached", { colour: BLUE, below: true }),
      { x: best, y: Math.min(...y), label: "least", hollow: true },
    ],
  };
  return {
    id: "step",
    title: "Step to the bottom",
    formula: [tex`@next = \bigl[@f - @gradient / @d\bigr]_+ = @f + @change`],
    says: `The surrogate touches at the present image, ${lies} and promises a fall of ${promised}: ${outcome(step)}.`,
    arrays: ["gradient", "d", "change", "next"],
    diagrams: [alongDiagram(step), ...(best > 2.5 ? [further] : [])],
  };
}

export function surrogates(step: Step): Script {
  return {
    symbols: symbols(step),
    stages: [
      gradientStage(step, "surrogate_slope"),
      ...(step.has("bin.x") ? [binStage(step)] : []),
      voxelStage(step),
      ...(step.name === "nusqs" ? [stepMapStage(step)] : []),
      stepStage(step),
      ...momentumStages(step),
    ],
  };
}

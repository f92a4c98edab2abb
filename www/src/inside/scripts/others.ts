/** MLAA, FBP, and the little that can be told of any method at all. */
import { BLUE, type Script, type Stage, type Symbols } from "../script.ts";
import { counting, fromTo, minus, norm, number, percent, type Step } from "../step.ts";
import {
  beforeAndAfter,
  alongDiagram,
  commonSymbols,
  fitDiagram,
  moved,
  outcome,
  rowDiagram,
  symbol,
  tex,
  viewDiagram,
} from "./common.ts";
import { emSymbols, expectationStages } from "./em.ts";

export function mlaa(step: Step): Script {
  const [before, after] = [step.image("attenuation_before"), step.image("attenuation")];
  const map = (data: Float32Array) => step.showImage(data, "attenuation", after);
  const symbols: Symbols = {
    ...emSymbols(step),
    A: symbol(
      "A",
      "Projection",
      "Sums an image along each line, with the attenuation as it is now estimated.",
    ),
    mu: symbol(tex`\mu`, "Attenuation", "The estimate before this iteration.", map(before)),
    nextMu: symbol(tex`\mu^{+}`, "New attenuation", "The estimate after it.", map(after)),
    muChange: symbol(
      tex`\Delta\mu`,
      "Update",
      "What this iteration adds to the attenuation.",
      step.showImage(minus(after, before), "signed"),
    ),
    excess: symbol(
      "e",
      "Excess trues",
      "Expected less measured trues on each line. Red lines need more attenuation.",
      step.showLines(step.sinogram("excess"), "signed"),
    ),
    t: symbol("t", "Expected trues", "Of each line, summed over its TOF bins."),
    P: symbol("P", "Line integrals", "Sums the attenuation along each line."),
    N: symbol("N", "Total activity", "TOF data leave it open, so it is given."),
  };
  const stages: Stage[] = [
    ...expectationStages(step),
    {
      id: "multiply",
      title: "Multiply and rescale",
      formula: [tex`@next \propto @f \cdot @correction, \quad \textstyle\sum @next = @N`],
      says: `An EM step, with any penalty one step late, and rescaled to the known total, moves the activity by ${moved(step)}.`,
      arrays: ["f", "correction", "next", "change"],
      diagrams: [beforeAndAfter(step, "Activity", step.origin, step.image("after"))],
      picks: ["voxel"],
    },
    {
      id: "attenuation",
      title: "Update the attenuation",
      formula: [
        tex`@excess = @t - @g\, @t / (@t + @n)`,
        tex`@nextMu = \Bigl[@mu + \frac{@P^{\top} @excess}{@P^{\top}(@P 1 \cdot @t^2 / (@t + @n))}\Bigr]_+`,
      ],
      says:
        `Lines that expect too many trues gain attenuation, which changes the map by ` +
        `${percent(norm(minus(after, before)) / norm(after))} and the marked voxel ${fromTo(before[step.voxel], after[step.voxel])} /cm.`,
      arrays: ["mu", "excess", "muChange", "nextMu"],
      diagrams: [beforeAndAfter(step, "Attenuation (1/cm)", before, after)],
      picks: ["voxel"],
    },
  ];
  return { symbols, stages };
}

export function fbp(step: Step): Script {
  const [corrected, taps] = [step.sinogram("corrected"), step.series("kernel")];
  const [unfiltered, image] = [step.image("unfiltered"), step.image("after")];
  const [middle, view] = [taps.length >> 1, step.view(corrected)];
  const near = counting(Math.min(21, taps.length)).map((at, _, { length }) => at - (length >> 1));
  const symbols: Symbols = {
    ...commonSymbols(step),
    m: symbol("m", "Factors", "The attenuation, efficiency and calibration of each line."),
    p: symbol(
      "p",
      "Line integrals",
      "The counts, with the background and the factors taken out.",
      step.showLines(corrected, "counts"),
    ),
    blurred: symbol(
      "b",
      "Unfiltered back-projection",
      "Each line’s value, spread back along it.",
      step.showImage(unfiltered, "plain"),
    ),
    h: symbol("h", "Ramp filter", "It undoes the blur of back-projection. A window tames the noise."),
    next: symbol("f", "Image", "The result. There are no iterations.", step.showImage(image, "activity")),
  };
  const stages: Stage[] = [
    {
      id: "correct",
      title: "Correct the counts",
      formula: [tex`@p = (@g - @n) / @m`],
      says: `Taking out the background and the attenuation turns the marked line’s counts into a line integral of ${number(corrected[step.line])}.`,
      arrays: ["g", "p"],
      diagrams: [viewDiagram(step, "Line integral", [{ label: "", colour: BLUE, y: view }])],
      picks: ["line"],
    },
    {
      id: "back-project",
      title: "Why a filter is needed",
      formula: [tex`@blurred = \int_0^\pi @p_\varphi(x \cos\varphi + y \sin\varphi)\, d\varphi`],
      says: `Spreading all ${step.views.length} views back as they are gives the object blurred by 1/r, with a haze far outside it.`,
      arrays: ["p", "blurred"],
      diagrams: [rowDiagram(step, "Back-projection", [["", unfiltered, BLUE]])],
      picks: ["voxel"],
    },
    {
      id: "filter",
      title: "Filter, then back-project",
      formula: [tex`@next = \int_0^\pi (@h * @p_\varphi)(x \cos\varphi + y \sin\varphi)\, d\varphi`],
      says:
        `The filter’s negative lobes, down to ${percent(-Math.min(...taps) / taps[middle])} of its peak, cancel the haze ` +
        `that each line leaves beside itself.`,
      arrays: ["blurred", "next"],
      diagrams: [
        {
          title: "The filter h",
          x: { label: "Radial bins", integer: true },
          y: { label: "Weight" },
          curves: [
            {
              label: "",
              colour: BLUE,
              dash: 0,
              points: true,
              x: near,
              y: near.map((at) => taps[middle + at]),
            },
          ],
          level: 0,
        },
        rowDiagram(step, "Activity", [["", image, BLUE]]),
      ],
      picks: ["voxel"],
    },
  ];
  return { symbols, stages };
}

export function anyMethod(step: Step): Script {
  const [measured, expected] = [step.sinogram("measured"), step.sinogram("expected")];
  const hasCurve = step.has("along.x");
  const fit: Stage = {
    id: "project",
    title: "Before the step",
    formula: [tex`@mean = @A @f + @n, \quad @ratio = @g / @mean`],
    says: `The counts that this image would give miss the measured ones by ${percent(norm(minus(expected, measured)) / norm(measured))}.`,
    arrays: ["f", "g", "mean", "ratio"],
    diagrams: [fitDiagram(step)],
    picks: ["line"],
  };
  const update: Stage = {
    id: "step",
    title: "The step",
    formula: [...step.setting.algorithm.formula, tex`@next = @f + @change`],
    says: step.number("stopped")
      ? (step.setting.status.stopped ?? "The run ends here, and the image stays as it is.")
      : `The image moves by ${moved(step)}${hasCurve ? `, and ${outcome(step)}` : ""}.`,
    arrays: ["change", "next"],
    diagrams: [
      hasCurve && !step.number("stopped")
        ? alongDiagram(step)
        : beforeAndAfter(step, "Activity", step.origin, step.image("after")),
    ],
    picks: ["voxel"],
  };
  return { symbols: commonSymbols(step), stages: norm(measured) > 0 ? [fit, update] : [update] };
}

/** MLEM, OSEM, one-step-late and De Pierro's EM. */
import { degreesOf } from "../../lab/views/lines.ts";
import { BLUE, GREY, type Script, type Stage, type Symbols } from "../script.ts";
import { apart, fromTo, number, over, percent, quantile, type Step, total } from "../step.ts";
import {
  alongDiagram,
  commonSymbols,
  fitDiagram,
  outcome,
  symbol,
  tex,
  viewDiagram,
  voxelDiagram,
} from "./common.ts";

export function emSymbols(step: Step): Symbols {
  const [back, sensitivity] = [step.image("back"), step.image("sensitivity")];
  return {
    ...commonSymbols(step),
    s: symbol(
      "s",
      "Sensitivity",
      "The back-projection of ones: how many counts a unit of activity in each voxel gives.",
      step.showImage(sensitivity, "spread"),
    ),
    back: symbol(
      "b",
      "Back-projected ratios",
      "The sum of the ratios on the lines through each voxel, weighted by how well each line sees it.",
      step.showImage(back, "spread", sensitivity),
    ),
    correction: symbol(
      "c",
      "Correction",
      "The mean ratio on the lines through each voxel. It is 1 (white) where the data ask for no change.",
      step.showImage(over(back, sensitivity), "ratio"),
    ),
  };
}

/** Project, compare and back-project. */
export function expectationStages(step: Step): Stage[] {
  const [measured, expected] = [step.sinogram("measured"), step.sinogram("expected")];
  const ratios = over(measured, expected);
  const corrections = over(step.image("back"), step.image("sensitivity"));
  const [own, inBody] = [corrections[step.voxel], step.inBody(corrections)];
  const short = step.used(ratios).filter((ratio) => ratio > 1).length / step.used(ratios).length;
  const angles = step.series("sinusoid.view").map((view) => degreesOf(step.plan, view));
  const scaled = step.hasSubsets ? "@S\\," : "";
  return [
    {
      id: "project",
      title: "Project",
      formula: [tex`@mean = @A @f + @n`],
      says:
        `If the image were true, the bins on view would hold ${number(total(step.used(expected)))} counts and the ` +
        `marked one ${number(expected[step.line])}; the scanner measured ${number(total(step.used(measured)))} ` +
        `and ${number(measured[step.line])}.`,
      arrays: ["f", "mean"],
      diagrams: [fitDiagram(step)],
      picks: ["line"],
    },
    {
      id: "compare",
      title: "Compare",
      formula: [tex`@ratio = @g / @mean`],
      says:
        `${percent(short)} of the bins measured more than the image explains (red); the marked one has ` +
        `${number(measured[step.line])} ÷ ${number(expected[step.line])} = ${number(ratios[step.line])}.`,
      arrays: ["g", "mean", "ratio", "f"],
      diagrams: [
        viewDiagram(
          step,
          "Measured over expected",
          [{ label: "", colour: BLUE, y: step.view(ratios), scatter: true }],
          1,
        ),
      ],
      picks: ["line"],
    },
    {
      id: "back-project",
      title: "Back-project",
      formula: [tex`@back = ${scaled}@At @ratio, \quad @s = ${scaled}@At 1`, tex`@correction = @back / @s`],
      says:
        `Each voxel averages the ratios on its own lines, which gives the marked one ${apart(own, 1)}; nine in ten ` +
        `voxels of the body get between ${apart(quantile(inBody, 0.05), 1)} and ${apart(quantile(inBody, 0.95), 1)}.`,
      arrays: ["ratio", "back", "s", "correction"],
      diagrams: [
        {
          title: "The lines through the marked voxel",
          x: {
            label: "Angle of the view (°)",
            min: degreesOf(step.plan, 0),
            max: degreesOf(step.plan, 0) + 180,
          },
          y: { label: "Measured over expected" },
          curves: [
            {
              label: "Each view",
              colour: GREY,
              dash: 0,
              x: angles,
              y: step.series("sinusoid.ratio"),
              scatter: true,
            },
            { label: "Weighted mean c", colour: BLUE, dash: 0, x: angles, y: angles.map(() => own) },
          ],
          level: 1,
        },
      ],
      picks: ["voxel"],
    },
  ];
}

function updateStage(step: Step): Stage {
  const voxel = fromTo(step.origin[step.voxel], step.image("after")[step.voxel]);
  const shared: Pick<Stage, "id" | "diagrams" | "picks"> = {
    id: "multiply",
    diagrams: [voxelDiagram(step), alongDiagram(step)],
    picks: ["voxel"],
  };
  if (!step.penalised) {
    return {
      ...shared,
      title: "Multiply",
      formula: [tex`@next = @f \cdot @correction = @f + @change`],
      says: `Multiplying takes the marked voxel ${voxel}, the bottom of its surrogate, and ${outcome(step)}.`,
      arrays: ["f", "correction", "next", "change"],
    };
  }
  const arrays = ["correction", "pull", "next", "change"];
  if (step.name === "de-pierro") {
    return {
      ...shared,
      title: "Solve for each voxel",
      formula: [tex`@stiffness\, @next^2 + (@s + @pull - @stiffness @f)\, @next - @f @back = 0`],
      says: `With a parabola for the penalty added, the marked voxel’s surrogate takes it ${voxel}, and ${outcome(step)}.`,
      arrays,
    };
  }
  const share = step.image("penalty_gradient")[step.voxel] / step.image("sensitivity")[step.voxel];
  return {
    ...shared,
    title: "Multiply, one step late",
    formula: [tex`@next = @f\, \frac{@back}{@s + @pull}`],
    says:
      `The penalty’s slope at the old image changes the marked voxel’s divisor by ${percent(share)}, so it goes ` +
      `${voxel}, and ${outcome(step)}.`,
    arrays,
  };
}

export function em(step: Step): Script {
  return { symbols: emSymbols(step), stages: [...expectationStages(step), updateStage(step)] };
}

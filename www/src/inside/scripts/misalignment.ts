/** An outer iteration of the alignment: the misfit, its force on the nodes, their move, and the new image. */
import { BLUE, type Diagram, type Script, type Shown, type Stage, type Symbols } from "../script.ts";
import { counting, minus, norm, number, percent, quantile, type Step } from "../step.ts";
import { beforeAndAfter, commonSymbols, fitDiagram, moved, moves, symbol, tex } from "./common.ts";

const MESH_LINES = 20;

interface Node {
  x: number;
  y: number;
  /** Across and down. */
  vector: [number, number];
}

/** A value of θ's shape at the nodes that lie in the image, in the layer nearest the slice on view. */
function atNodes(step: Step, values: number[]): Node[] {
  const [[layers, rows, columns, spacing], { shape, voxel_mm }] = [step.series("lattice"), step.plan.grid];
  const offset = (step.number("voxel") - (shape[0] - 1) / 2) / spacing;
  const layer = layers > 1 ? Math.round(offset + (layers - 1) / 2) : 0;
  const inImage = ({ x, y }: Node) =>
    2 * Math.abs(x) < shape[2] * voxel_mm[2] && 2 * Math.abs(y) < shape[1] * voxel_mm[1];
  const node = (at: number): Node => ({
    x: ((at % columns) - (columns - 1) / 2) * spacing * voxel_mm[2],
    y: (Math.floor(at / columns) - (rows - 1) / 2) * spacing * voxel_mm[1],
    vector: [values[layer * rows * columns + at], values[(layers + layer) * rows * columns + at]],
  });
  return counting(rows * columns)
    .map(node)
    .filter(inImage);
}

const lengthOf = ({ vector }: Node) => Math.hypot(...vector);

/** Arrows, of which the longest reach a little beyond the next node. */
function arrows(step: Step, nodes: Node[]): string {
  const reach = 1.5 * step.series("lattice")[3] * step.plan.grid.voxel_mm[2];
  const longest = quantile(nodes.map(lengthOf), 0.99) || 1;
  const arrow = (node: Node) => {
    const [dx, dy] = node.vector.map((part) => (reach * part) / Math.max(longest, lengthOf(node)));
    const barb = (side: number) =>
      `${(-0.3 * dx + side * dy).toFixed(1)} ${(-0.3 * dy - side * dx).toFixed(1)}`;
    const tip = `${(node.x + dx).toFixed(1)} ${(node.y + dy).toFixed(1)}`;
    return `M${node.x.toFixed(1)} ${node.y.toFixed(1)}L${tip}l${barb(0.18)}M${tip}l${barb(-0.18)}`;
  };
  return nodes
    .filter((node) => lengthOf(node) > 0.04 * longest)
    .map(arrow)
    .join("");
}

/** A square grid, moved as the CT is. The warped map at r is the CT at r + d, so the CT has moved by −d. */
function mesh(step: Step, field: Float32Array): string {
  const [[, rows, columns], [, down, across]] = [step.plan.grid.shape, step.plan.grid.voxel_mm];
  const point = (x: number, y: number) =>
    [
      (x - (columns - 1) / 2) * across - field[y * columns + x],
      (y - (rows - 1) / 2) * down - field[(rows + y) * columns + x],
    ]
      .map((mm) => mm.toFixed(1))
      .join(" ");
  const every = (count: number, gap: number) => counting(count).filter((at) => at % gap === gap >> 1);
  const gap = Math.ceil(Math.max(rows, columns) / MESH_LINES);
  const lines = [
    ...every(rows, gap).map((y) => every(columns, 2).map((x) => point(x, y))),
    ...every(columns, gap).map((x) => every(rows, 2).map((y) => point(x, y))),
  ];
  return lines.map((line) => `M${line.join(" ")}`).join("");
}

function innerDiagram(step: Step, scope: string, title: string): Diagram {
  const values = step.series(`${scope}.values`);
  return {
    title,
    x: { label: "Inner iteration", integer: true },
    y: { label: "Change of the objective" },
    curves: [
      {
        label: "",
        colour: BLUE,
        dash: 0,
        points: true,
        x: counting(values.length),
        y: values.map((value) => value - values[0]),
      },
    ],
  };
}

function fall(step: Step, scope: string): string {
  const values = step.series(`${scope}.values`);
  return `In ${values.length - 1} inner iterations the objective ${moves(values.at(-1)! - values[0])}`;
}

export function misalignment(step: Step): Script {
  const [before, after] = [step.image("attenuation_before"), step.image("attenuation")];
  const map = (data: Float32Array, drawing?: Shown["drawing"]): Shown => ({
    ...step.showImage(data, "attenuation", after),
    drawing,
  });
  // The CT moves against θ, so the slope in θ is the force on it.
  const forces = atNodes(step, step.series("theta_gradient"));
  const old = step.series("old_theta");
  const shifts = atNodes(
    step,
    step.series("theta").map((theta, at) => old[at] - theta),
  );
  const strongest = forces.reduce((best, node) => (lengthOf(node) > lengthOf(best) ? node : best), forces[0]);
  const [fieldBefore, field] = [step.image("deformation_before"), step.image("deformation")];
  const both = String(step.setting.status.settings.approach) !== "1";
  const [measured, expected] = [step.sinogram("measured"), step.sinogram("expected")];
  const bending = Math.max(0, ...step.inBody(step.image("displacement")));
  const symbols: Symbols = {
    ...commonSymbols(step),
    f: symbol(
      both ? "Wf" : "f",
      "Image",
      "The activity before this iteration, where the PET saw it.",
      step.showImage(step.origin, "activity"),
    ),
    A: symbol("T", "Projection", "Sums an image along each line, without attenuation."),
    P: symbol("P", "Line integrals", "Sums the attenuation along each line."),
    mu: symbol(tex`W\mu`, "Warped CT", "The attenuation map under the present deformation.", map(before)),
    theta: symbol(
      tex`\theta`,
      "Displacements",
      "How far each node of a coarse grid has moved. Splines fill in between.",
      map(before, { path: mesh(step, fieldBefore) }),
    ),
    force: symbol(
      "F",
      "Force on each node",
      "The way that the CT should move there to lower the objective. The CT moves against θ, so this is the slope itself.",
      map(before, { path: arrows(step, forces) }),
    ),
    blame: symbol(
      tex`\partial L / \partial\mu`,
      "Slope in the attenuation",
      "The misfit, back-projected: red where the data want less attenuation, blue where more.",
      step.showImage(step.image("start.attenuation_gradient"), "signed"),
    ),
    Q: symbol(tex`\gamma Q`, "Stiffness", "A penalty on differences between neighbouring nodes."),
    nextTheta: symbol(
      tex`\theta^{+}`,
      "Deformed grid",
      "A square grid, moved as the CT has been so far.",
      map(after, { from: mesh(step, fieldBefore), path: mesh(step, field) }),
    ),
    shift: symbol(
      tex`\Delta\theta`,
      "Move of each node",
      "This iteration’s move of the CT, with the arrows lengthened.",
      map(after, { path: arrows(step, shifts) }),
    ),
    nextMu: symbol(tex`W^{+}\mu`, "New warped CT", "The attenuation map after the move.", map(after)),
    muChange: symbol(
      tex`\Delta W\mu`,
      "Change of the CT",
      "Only edges change when a map moves.",
      step.showImage(minus(after, before), "signed"),
    ),
    D: symbol(
      "D",
      "Preconditioner",
      "The root of the curvature, found afresh for the moved CT.",
      step.showImage(step.image("preconditioner"), "spread"),
    ),
  };
  const stages: Stage[] = [
    {
      id: "residual",
      title: "Find the misfit",
      formula: [tex`@mean = e^{-@P @mu}\, @A @f + @n`, tex`@residual = @mean - @g`],
      says:
        `With the CT where it now lies, the expected counts miss the measured ones by ` +
        `${percent(norm(minus(expected, measured)) / norm(measured))}; noise is speckle, but a misplaced edge leaves bands.`,
      arrays: ["f", "mu", "mean", "residual"],
      diagrams: [fitDiagram(step)],
      picks: ["line"],
    },
    {
      id: "force",
      title: "Find the forces",
      formula: [
        tex`@force = \partial @Phi / \partial @theta`,
        tex`\quad {} = @blame \cdot \partial @mu / \partial @theta + \partial @Q / \partial @theta`,
        tex`\quad {} + \text{the terms in } @f`,
      ],
      says:
        `The misfit pushes only where the images have edges; of the ${forces.length} nodes here, the one at ` +
        `(${number(strongest?.x)},\u00a0${number(strongest?.y)})\u00a0mm is pushed hardest.`,
      arrays: ["blame", "force"],
    },
    {
      id: "move",
      title: "Move the grid",
      formula: [
        tex`@nextTheta = \text{L-BFGS on } @Phi(@theta), \text{ and momentum}`,
        tex`[@nextMu](r) = \mu\bigl(r + \textstyle\sum_l @nextTheta_l\, B_l(r)\bigr)`,
      ],
      says:
        `${fall(step, "aligning")}: the nodes move by up to ${number(Math.max(0, ...shifts.map(lengthOf)), 2)} mm, ` +
        `and the CT now lies up to ${number(bending, 2)} mm from where it was taken.`,
      arrays: ["shift", "nextTheta", "muChange", "nextMu"],
      diagrams: [
        innerDiagram(step, "aligning", "L-BFGS on the displacements"),
        beforeAndAfter(step, "Attenuation (1/cm)", before, after),
      ],
      picks: ["voxel"],
    },
    {
      id: "reconstruct",
      title: "Reconstruct",
      formula: [tex`@next = \text{L-BFGS-B on } @Phi, \text{ scaled by } @D`],
      says: `${fall(step, "reconstructing")} more, as the image adapts to the moved CT and changes by ${moved(step)}.`,
      arrays: ["f", "D", "change", "next"],
      diagrams: [
        innerDiagram(step, "reconstructing", "L-BFGS-B-PC on the image"),
        beforeAndAfter(step, "Activity", step.origin, step.image("after")),
      ],
      picks: ["voxel"],
    },
  ];
  return { symbols, stages };
}

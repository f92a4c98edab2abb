/** A stage of a step, and the landscape, as a figure's panels. */
import { fitText, round, wrapText } from "../chart/index.ts";
import type { ChartContent, DrawingContent, ImagesContent } from "../figure/content.ts";
import { type Block, LINE_EMS, Lines, moved, POINTS_PER_MM } from "../figure/draw/block.tsx";
import { shadedUrl } from "../figure/draw/shading.ts";
import { pictureUrl } from "../figure/png.ts";
import { type Results, unknownName } from "../figure/results.ts";
import { asColourMap, colourTable } from "../image/index.ts";
import { centreOf, extentOf } from "../lab/views/sections.ts";
import { algorithmOf, runNames } from "../state/names.ts";
import { readView } from "../state/view.ts";
import { DiagramPlot } from "./DiagramPlot.tsx";
import { axisNames, Contours, levelsOf } from "./landscape/Contours.tsx";
import { type Pair, type Path, PROJECTED, sharesObjective, Terrain } from "./landscape/terrain.ts";
import { ask, type LandscapePlace, landscapeQuestion, type StepPlace, stepQuestion } from "./place.ts";
import type { Quantity, Stage } from "./script.ts";
import { tell } from "./scripts/index.ts";
import { barLabels, counting, Step } from "./step.ts";

const LEAST_TILE = 24 * POINTS_PER_MM;
const GREATEST_TILE = 42 * POINTS_PER_MM;
const LEAST_DIAGRAM = 60 * POINTS_PER_MM;
const DIAGRAM_HEIGHT = 50 * POINTS_PER_MM;
/** A longer path keeps every iteration up to this, and then ever fewer. */
const DENSE_ITERATIONS = 100;
const MARK = { fill: "none", stroke: "#00d5e8", "stroke-width": 0.7 };

/** The session and the run that a panel names. */
function find({ session, summary, experiment }: Results, run: string | undefined) {
  if (!session || !summary) throw new Error("This panel looks into one run. Remove the study to show it.");
  const labels = summary.runs.map(({ label }) => label);
  const index = labels.indexOf(run ?? labels[0]);
  if (index < 0) throw unknownName("run", run ?? "", labels);
  return { session, status: summary.runs[index], spec: experiment.runs![index] };
}

function Tile({
  step,
  stage,
  quantity,
  side,
  em,
}: {
  step: Step;
  stage: Stage;
  quantity: Quantity;
  side: number;
  em: number;
}) {
  const shown = quantity.array!;
  const { picture, range, views, drawing } = shown;
  const [palette, { grid }] = [colourTable(shown.colours), step.plan];
  const [across, down] = views ? [1, 1] : extentOf(grid, "transaxial");
  const scale = side / Math.max(across, down);
  const [width, height] = [round(scale * across), round(scale * down)];
  const spots = (stage.picks ?? []).flatMap((pick) => {
    const [, row, column] = step.series(pick);
    if (Boolean(views) !== (pick === "line")) return [];
    return [
      views
        ? [(column + 0.5) / picture.width - 0.5, (views.indexOf(row) + 0.5) / picture.height - 0.5]
        : [centreOf(grid, 0, column), centreOf(grid, 1, row)],
    ];
  });
  const bar = pictureUrl(
    new Uint8Array(256).map((_, level) => level),
    256,
    palette,
    1,
  );
  return (
    <>
      <text x={round(side / 2)} y={round(-0.4 * em)} text-anchor="middle">
        {fitText(quantity.name, em, side)}
      </text>
      <image
        href={shadedUrl({ ...picture, values: picture.data }, { low: range[0], high: range[1], palette })}
        width={width}
        height={height}
        preserveAspectRatio="none"
      />
      <rect
        width={width}
        height={height}
        fill="none"
        stroke="currentColor"
        stroke-width={0.3}
        stroke-opacity={0.5}
      />
      <g transform={moved(width / 2, height / 2)}>
        {drawing && (
          <path
            d={drawing.path}
            transform={`scale(${scale.toPrecision(4)})`}
            {...MARK}
            stroke-width={round(0.4 / scale)}
          />
        )}
        {spots.map(([x, y]) => (
          <circle cx={round(scale * x)} cy={round(scale * y)} r={round(0.35 * em)} {...MARK} />
        ))}
      </g>
      <image
        href={bar}
        y={round(side + 0.3 * em)}
        width={round(side)}
        height={round(0.5 * em)}
        preserveAspectRatio="none"
      />
      {barLabels(shown).map((label, at) => (
        <text
          x={round((at * side) / 2)}
          y={round(side + 1.8 * em)}
          font-size={round(0.85 * em)}
          text-anchor={["start", "middle", "end"][at]}
        >
          {label}
        </text>
      ))}
    </>
  );
}

/** A sentence above a drawing. */
function captioned(says: string, width: number, em: number, body: Block): Block {
  const lines = wrapText(says, em, width);
  const top = (lines.length * LINE_EMS + 0.6) * em;
  return {
    height: top + body.height,
    draw: () => (
      <>
        <Lines lines={lines} x={0} top={0} em={em} />
        <g transform={moved(0, top)}>{body.draw(body.height)}</g>
      </>
    ),
  };
}

function stageBlock(step: Step, stage: Stage, quantities: Quantity[], width: number, em: number): Block {
  const { diagrams = [] } = stage;
  const perRow = (count: number, least: number) =>
    Math.ceil(count / Math.ceil(count / Math.max(1, Math.floor(width / least)))) || 1;
  const [tilesAcross, diagramsAcross] = [
    perRow(quantities.length, LEAST_TILE),
    perRow(diagrams.length, LEAST_DIAGRAM),
  ];
  const side = Math.min(GREATEST_TILE, (width + em) / tilesAcross - em);
  const [pitch, room] = [side + 4 * em, (width + em) / diagramsAcross - em];
  const below = Math.ceil(quantities.length / tilesAcross) * pitch;
  const draw = () => (
    <>
      {quantities.map((quantity, at) => (
        <g
          transform={moved((at % tilesAcross) * (side + em), Math.floor(at / tilesAcross) * pitch + 1.4 * em)}
        >
          <Tile {...{ step, stage, quantity, side, em }} />
        </g>
      ))}
      {diagrams.map((diagram, at) => (
        <g
          transform={moved(
            (at % diagramsAcross) * (room + em),
            below + Math.floor(at / diagramsAcross) * DIAGRAM_HEIGHT,
          )}
        >
          <Lines lines={[fitText(diagram.title, em, room)]} x={0} top={0} em={em} />
          <g transform={moved(0, 1.4 * em)}>
            <DiagramPlot diagram={diagram} width={room} height={DIAGRAM_HEIGHT - 2 * em} em={em} />
          </g>
        </g>
      ))}
    </>
  );
  return { height: below + Math.ceil(diagrams.length / diagramsAcross) * DIAGRAM_HEIGHT, draw };
}

const finite = (values: number[]) => values.map((value) => (Number.isFinite(value) ? value : null));

async function insideContent(place: StepPlace, results: Results): Promise<DrawingContent> {
  const { session, status, spec } = find(results, place.run);
  const { plan, catalogue, experiment } = results;
  const last = Math.max(1, status.iteration);
  if ((place.iteration ?? 1) > last)
    throw new Error(`“${status.label}” ends at iteration ${last}, before ${place.iteration}.`);
  const facts = (await ask(session, status.label, stepQuestion(place)))!;
  const colours = asColourMap(readView(experiment).colours);
  const step = new Step(facts, { plan, algorithm: algorithmOf(catalogue, spec), status, colours });
  const { stages, symbols } = tell(step);
  const stage = stages.find(({ id }) => id === (place.stage ?? stages[0].id));
  if (!stage)
    throw unknownName(
      "stage",
      place.stage!,
      stages.map(({ id }) => id),
    );

  const quantities = stage.arrays.map((key) => symbols[key]);
  const images = quantities.map(({ name, array }): ImagesContent => {
    const { data: values, ...size } = array!.picture;
    const pixelMm: Pair | undefined = array!.views
      ? undefined
      : [plan.grid.voxel_mm[2], plan.grid.voxel_mm[1]];
    return {
      kind: "images",
      quantity: name,
      signed: false,
      tiles: [{ label: name, plane: { values, ...size, pixelMm } }],
    };
  });
  const charts = (stage.diagrams ?? []).map(({ title, x, y, curves }): ChartContent => {
    const series = curves.map((one) => ({
      label: [title, one.label].filter(Boolean).join(": "),
      x: finite(one.x),
      y: finite(one.y),
    }));
    return { kind: "chart", x, y, series };
  });
  const [, part, parts] = step.series("position");
  const name = runNames(catalogue, experiment.runs)[experiment.runs!.indexOf(spec)];
  const says = `${name}, iteration ${step.iteration}${parts > 1 ? `, subset ${part} of ${parts}` : ""}. ${stage.title}. ${stage.says}`;
  return {
    kind: "drawing",
    parts: [...images, ...charts],
    block: (width, em) => captioned(says, width, em, stageBlock(step, stage, quantities, width, em)),
  };
}

async function landscapeContent(place: LandscapePlace, results: Results): Promise<DrawingContent> {
  const { session, status, spec } = find(results, place.run);
  const { catalogue, experiment, summary } = results;
  const terrain = new Terrain((await ask(session, status.label, landscapeQuestion(place)))!);
  const paths: Path[] = [];
  for (const [colour, name] of runNames(catalogue, experiment.runs).entries()) {
    const [{ label, iteration: last }, points] = [summary!.runs[colour], [] as Pair[]];
    const isKept = (iteration: number) =>
      iteration === last || iteration % Math.ceil((iteration + 1) / DENSE_ITERATIONS) === 0;
    for (const iteration of counting(last + 1).filter(isKept)) {
      points.push(terrain.project((await results.load({ array: "activity", run: label, iteration }))!.data));
    }
    paths.push({
      name,
      colour,
      points,
      foreign: !sharesObjective(catalogue, experiment.runs![colour], spec),
    });
  }
  const { preconditioned = false, zoom = 1 } = place;
  const props = {
    terrain,
    paths,
    zoom,
    blend: Number(preconditioned),
    names: axisNames(place.axes),
    bounds: paths.flatMap(({ points }) => points),
  };
  const [x, y] = props.names.map((name) => ({ label: `Mean activity of ${name}` }));
  // Contours are interpolated by functions whose last bits differ between browsers, so their samples stand for them.
  const [ends, rises] = [terrain.series("rays"), terrain.series("rises")];
  const samples = (2 * rises.length) / ends.length;
  const along = (axis: number) =>
    rises.map(
      (_, at) => terrain.centre[axis] + ends[2 * Math.floor(at / samples) + axis] / (1 << (at % samples)),
    );
  const series = [
    ...paths.map(({ name, points }) => ({
      label: name,
      x: points.map(([a]) => a),
      y: points.map(([, b]) => b),
    })),
    { label: "Samples", x: along(0), y: along(1) },
  ];
  const heights = { label: "Samples", x: counting(rises.length), y: rises };
  const says = `${terrain.says(preconditioned)} The first contour is ${levelsOf(props)[0]} above the minimum. ${PROJECTED}`;
  return {
    kind: "drawing",
    parts: [
      { kind: "chart", x, y, series },
      { kind: "chart", x: { label: "Sample" }, y: { label: "Objective above its least" }, series: [heights] },
    ],
    block: (width, em) => {
      const height = Math.min(0.9 * width, 2.2 * DIAGRAM_HEIGHT);
      return captioned(says, width, em, {
        height,
        draw: () => <Contours {...props} {...{ width, height, em }} />,
      });
    },
  };
}

const WAITING: DrawingContent = {
  kind: "drawing",
  parts: [],
  block: () => ({ height: DIAGRAM_HEIGHT, draw: () => null }),
};
const kept = new WeakMap<
  Results,
  { turn: Promise<unknown>; contents: Map<string, Promise<DrawingContent>> }
>();

/** Panels take turns, since a session keeps one replay. Each is kept, so that editing the layout computes nothing. */
export async function drawingContent(
  panel: ({ kind: "inside" } & StepPlace) | ({ kind: "landscape" } & LandscapePlace),
  results: Results,
): Promise<DrawingContent> {
  if (results.session && results.report.fraction < 1) return WAITING;
  const own = kept.get(results) ?? {
    turn: Promise.resolve(),
    contents: new Map<string, Promise<DrawingContent>>(),
  };
  kept.set(results, own);
  const key = JSON.stringify({ ...panel, title: undefined, span: undefined });
  const compute = () =>
    panel.kind === "inside" ? insideContent(panel, results) : landscapeContent(panel, results);
  if (!own.contents.has(key))
    own.contents.set(key, (own.turn = own.turn.then(compute, compute)) as Promise<DrawingContent>);
  return own.contents.get(key)!;
}

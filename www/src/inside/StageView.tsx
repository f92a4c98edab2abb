/** One stage's arrays and diagrams, and the choice of what they are of. */
import { useState } from "preact/hooks";
import { tofCentre } from "../lab/views/lines.ts";
import { centreOf } from "../lab/views/sections.ts";
import { Range, Segmented } from "../ui/index.ts";
import { ArrayTile, type Marked } from "./ArrayTile.tsx";
import { DiagramPlot } from "./DiagramPlot.tsx";
import { Formula } from "./Formula.tsx";
import type { StepPlace } from "./place.ts";
import type { Shown, Stage, Symbols } from "./script.ts";
import { Sized } from "./Sized.tsx";
import { number, type Step } from "./step.ts";

interface StageProps {
  step: Step;
  stage: Stage;
  symbols: Symbols;
  /** The TOF bin that is asked for. */
  tof: number | undefined;
  lit: string | undefined;
  onLit: (key: string | undefined) => void;
  onPlace: (change: StepPlace) => void;
}

const VOXELS = [
  { value: "voxel" as const, label: "A" },
  { value: "other" as const, label: "B" },
];

export function Slider(props: {
  name: string;
  value: number;
  span: [number, number];
  text: string;
  onChange: (value: number) => void;
}) {
  const { name, ...range } = props;
  return (
    <div class="inside-slider">
      <span aria-hidden="true">{name}</span>
      <Range {...range} integer label={name} />
      <output aria-hidden="true">{range.text}</output>
    </div>
  );
}

/** Which slice, plane and TOF bin are on view. */
function Cuts({
  step,
  arrays,
  tof,
  onPlace,
}: Pick<StageProps, "step" | "tof" | "onPlace"> & { arrays: Shown[] }) {
  const { plan } = step;
  const [[slices], [planes, , , bins]] = [plan.grid.shape, plan.sinogram_shape];
  const [voxel, line, bin] = [step.series("voxel"), step.series("line"), Math.min(tof ?? -1, bins - 1)];
  const atZ = (mm: number) => `z ${number(mm)} mm`;
  return (
    <>
      {slices > 1 && (
        <Slider
          name="Slice"
          value={voxel[0]}
          span={[0, slices - 1]}
          text={atZ(centreOf(plan.grid, 2, voxel[0]))}
          onChange={(z) => onPlace({ voxel: voxel.with(0, z) })}
        />
      )}
      {planes > 1 && arrays.some(({ views }) => views) && (
        <Slider
          name="Plane"
          value={line[0]}
          span={[0, planes - 1]}
          text={atZ(plan.planes[line[0]].z_mm)}
          onChange={(plane) => onPlace({ line: line.with(0, plane) })}
        />
      )}
      {arrays.some(({ timed }) => timed) && (
        <Slider
          name="TOF bin"
          value={bin}
          span={[-1, bins - 1]}
          text={bin < 0 ? "sum of all" : `${bin + 1}, at ${number(tofCentre(plan, bin))} mm`}
          onChange={(next) => onPlace({ tof: next < 0 ? undefined : next })}
        />
      )}
    </>
  );
}

export function StageView({ step, stage, symbols, tof, lit, onLit, onPlace }: StageProps) {
  const { picks = [], arrays, diagrams = [] } = stage;
  const [held, setHeld] = useState<"voxel" | "other">("voxel");
  const both = picks.includes("other");
  const moving = both ? held : "voxel";
  const voxels = VOXELS.filter(({ value }) => picks.includes(value)).map(({ value, label }) => ({
    at: step.series(value),
    name: both ? label : undefined,
  }));
  const marked: Marked = {
    voxels: moving === "other" ? voxels.toReversed() : voxels,
    line: picks.includes("line") ? step.series("line") : undefined,
  };
  const picker = ({ views }: Shown) => {
    const pick = views ? "line" : moving;
    return picks.includes(pick)
      ? (row: number, column: number) => onPlace({ [pick]: [step.number(pick), row, column] })
      : undefined;
  };
  const shown = arrays.map((key) => symbols[key].array!);
  const offers = [
    shown.some((one) => !one.views && picker(one)) && "an image to pick a voxel",
    shown.some((one) => one.views && picker(one)) && "a sinogram to pick a line",
  ].filter(Boolean);
  const columns =
    diagrams.length > 0
      ? Math.ceil(arrays.length / 2)
      : arrays.length > 3
        ? Math.ceil(arrays.length / 2)
        : arrays.length;
  const captionOf = ({ timed }: Shown) =>
    timed ? (step.has("one_tof_bin") ? `TOF bin ${step.number("tof_bin") + 1}` : "All TOF bins") : undefined;
  return (
    <>
      <div
        class="stage-body"
        data-diagrams={diagrams.length}
        style={{ "--columns": columns, "--rows": Math.ceil(arrays.length / columns) }}
      >
        <div class="tiles" data-lit={lit !== undefined && arrays.includes(lit)}>
          {arrays.map((key, at) => (
            <figure key={key} class={key === lit ? "tile lit" : "tile"} data-array={key}>
              <figcaption
                title={`${symbols[key].name}. ${symbols[key].meaning}`}
                onPointerEnter={() => onLit(key)}
                onPointerLeave={() => onLit(undefined)}
              >
                <Formula line={`\\textstyle ${symbols[key].tex.replace(/^\((.*)\)$/, "$1")}`} />
                <span>{symbols[key].name}</span>
              </figcaption>
              <ArrayTile
                plan={step.plan}
                shown={shown[at]}
                label={symbols[key].name}
                marked={marked}
                caption={captionOf(shown[at])}
                onPick={picker(shown[at])}
              />
            </figure>
          ))}
        </div>
        {diagrams.length > 0 && (
          <div class="diagrams">
            {diagrams.map((diagram, at) => (
              <figure key={at}>
                <figcaption>{diagram.title}</figcaption>
                <Sized description={`${diagram.title}: ${diagram.y.label} against ${diagram.x.label}`}>
                  {(size) => <DiagramPlot diagram={diagram} {...size} />}
                </Sized>
              </figure>
            ))}
          </div>
        )}
      </div>
      <div class="stage-foot">
        <p class="help">
          {offers.length > 0 && `Click ${offers.join(", or ")}. `}
          {step.hasSubsets &&
            shown.some(({ views }) => views) &&
            `Sinograms hold this subset’s ${step.views.length} views. `}
          {step.plan.grid.shape[0] > 1 && "Figures about images are of this slice."}
        </p>
        {both && (
          <Segmented label="The voxel that a click moves" value={held} options={VOXELS} onChange={setHeld} />
        )}
        <Cuts step={step} arrays={shown} tof={tof} onPlace={onPlace} />
      </div>
    </>
  );
}

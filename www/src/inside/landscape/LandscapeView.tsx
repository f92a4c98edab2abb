/** The landscape: contours of the objective on a plane through its minimiser, with each run's path. */
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { asColourMap, robustRangeOf } from "../../image/index.ts";
import { useCatalogue } from "../../lab/fields.tsx";
import { Transport } from "../../lab/runs/Transport.tsx";
import { centreOf } from "../../lab/views/sections.ts";
import type { Grid, Plan } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { Range, Segmented, Select, Switch } from "../../ui/index.ts";
import { ArrayTile } from "../ArrayTile.tsx";
import { Frame, useRuns } from "../Frame.tsx";
import {
  LANDSCAPE_FIELDS,
  type LandscapePlace,
  landscapeQuestion,
  MOST_ZOOM,
  type Patch,
  soundFields,
} from "../place.ts";
import type { Shown } from "../script.ts";
import { Sized } from "../Sized.tsx";
import { Slider } from "../StageView.tsx";
import { number, quantile } from "../step.ts";
import { useFacts } from "../use-facts.ts";
import { axisNames, Contours } from "./Contours.tsx";
import { hasMinimiser, type Pair, PROJECTED, sharesObjective, Terrain } from "./terrain.ts";
import "../inside.css";

const LETTERS = ["A", "B"];
const TURN_MS = 900;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** Follows `target` smoothly, so that the eye can follow the valley as it turns round. */
function useEased(target: number): number {
  const [value, setValue] = useState(target);
  useEffect(() => {
    const [from, start] = [value, performance.now()];
    let frame = requestAnimationFrame(function ease() {
      const share = calm.matches ? 1 : Math.min(1, (performance.now() - start) / TURN_MS);
      setValue(from + (target - from) * share * share * (3 - 2 * share));
      if (share < 1 && from !== target) frame = requestAnimationFrame(ease);
    });
    return () => cancelAnimationFrame(frame);
  }, [target]);
  return value;
}

/** The sides of a mask's voxels that face outwards, in mm. */
function outline(grid: Grid, mask: Float32Array): string {
  const [[, rows, columns], [, down, across]] = [grid.shape, grid.voxel_mm];
  const inside = (x: number, y: number) =>
    x >= 0 && x < columns && y >= 0 && y < rows && mask[y * columns + x] > 0;
  let path = "";
  for (let y = 0; y <= rows; y++) {
    for (let x = 0; x <= columns; x++) {
      const corner = `M${centreOf(grid, 0, x - 0.5)} ${centreOf(grid, 1, y - 0.5)}`;
      if (inside(x, y) !== inside(x - 1, y)) path += `${corner}v${down}`;
      if (inside(x, y) !== inside(x, y - 1)) path += `${corner}h${across}`;
    }
  }
  return path;
}

interface AxesProps {
  plan: Plan;
  terrain: Terrain;
  axes: Patch[];
  onChange: (axes: Patch[]) => void;
}

/** The two patches, on the minimiser and on D, and the choice of them. */
function Axes({ plan, terrain, axes, onChange }: AxesProps) {
  const { document, engine } = useBench();
  const [held, setHeld] = useState(0);
  const [slices, height, width] = plan.grid.shape;
  const { images } = terrain.facts;
  const shown = useMemo(() => {
    const [converged, scales] = [images.converged!, images.preconditioner!];
    const range = robustRangeOf(converged);
    const inBody = scales.filter((_, at) => converged[at] > 0.04 * range[1]);
    return [
      [
        "Minimiser",
        {
          picture: { data: converged, width, height },
          range,
          colours: asColourMap(document.view.value.colours),
        },
      ],
      [
        "Preconditioner D",
        {
          picture: { data: scales, width, height },
          range: [quantile(inBody, 0), quantile(inBody, 0.99)],
          colours: "viridis",
        },
      ],
    ] satisfies [string, Shown][];
  }, [terrain]);
  const edges = useMemo(
    () => [0, 1].map((axis) => outline(plan.grid, images[`${axis}.mask`]!)).join(""),
    [terrain],
  );
  const centres = [0, 1].map((axis) => terrain.series(`${axis}.voxel`));
  const [slice, radius] = [centres[0][0], terrain.series(`${held}.radius_mm`)[0]];
  // An axis that was chosen for the user stays where it is when the other moves.
  const settled = axes.map((patch, axis) => ({ voxel: centres[axis], ...patch }));
  const change = (part: Patch) =>
    onChange(settled.with(held, { ...settled[held], region: undefined, ...part }));
  const radii = [
    ...new Set([0, ...[2, 4, 8, 16].map((voxels) => Math.round(voxels * plan.grid.voxel_mm[2])), radius]),
  ].sort((a, b) => a - b);
  const options = [
    ...radii.map((mm) => ({
      value: `${mm}`,
      label: mm ? `Within ${number(mm)} mm of a voxel` : "One voxel",
    })),
    ...(engine.summary.value?.regions ?? []).map(({ name }) => ({
      value: `:${name}`,
      label: name,
      group: "Regions",
    })),
  ];
  const voxels = [held, 1 - held]
    .map((axis) => ({ at: centres[axis], name: LETTERS[axis] }))
    .filter(({ at }) => at[0] === slice);
  return (
    <>
      <div class="tiles">
        {shown.map(([label, array]) => (
          <figure class="tile">
            <figcaption>
              <span>{label}</span>
            </figcaption>
            <ArrayTile
              plan={plan}
              shown={array}
              label={label}
              marked={{ voxels }}
              onPick={(y, x) => change({ voxel: [slice, y, x] })}
            >
              <path class="guide" d={edges} />
            </ArrayTile>
          </figure>
        ))}
      </div>
      <div class="row axis-choice">
        <Segmented
          label="The axis to choose"
          value={`${held}`}
          options={LETTERS.map((letter, axis) => ({ value: `${axis}`, label: `Axis ${letter}` }))}
          onChange={(axis) => setHeld(Number(axis))}
        />
        <Select
          bare
          label={`Axis ${LETTERS[held]} is`}
          value={axes[held].region ? `:${axes[held].region}` : `${radius}`}
          options={options}
          onChange={(value) =>
            change(value.startsWith(":") ? { region: value.slice(1) } : { radius_mm: Number(value) })
          }
        />
      </div>
      {slices > 1 && (
        <Slider
          name="Slice"
          value={slice}
          span={[0, slices - 1]}
          text={`z ${number(centreOf(plan.grid, 2, slice))} mm`}
          onChange={(z) =>
            onChange(settled.map(({ radius_mm }, axis) => ({ radius_mm, voxel: centres[axis].with(0, z) })))
          }
        />
      )}
      <p class="help">
        Click an image to move axis {LETTERS[held]}. Each axis scales its part of the minimiser, and all else
        is held.
      </p>
    </>
  );
}

export function LandscapeView() {
  const { document, engine } = useBench();
  const [catalogue, runs] = [useCatalogue(), useRuns()];
  const place = soundFields<LandscapePlace>(document.view.value.landscape, LANDSCAPE_FIELDS);
  const move = (change: LandscapePlace) => document.setView({ landscape: { ...place, ...change } });
  const run =
    runs.find(({ label }) => label === place.run) ??
    runs.find(({ spec }) => hasMinimiser(catalogue, spec)) ??
    runs.at(0);
  const answer = useFacts(run?.label ?? "", run && landscapeQuestion(place));
  const found =
    answer.found?.label === run?.label && answer.found?.summary === engine.summary.value
      ? answer.found
      : undefined;
  const terrain = useMemo(() => found && new Terrain(found.facts), [found]);
  const projected = useRef({ terrain, points: new WeakMap<object, Pair>() }).current;
  if (projected.terrain !== terrain) Object.assign(projected, { terrain, points: new WeakMap() });
  const { preconditioned = false, zoom = 1, axes = [{}, {}] } = place;
  const blend = useEased(Number(preconditioned));

  const pointOf = ({ activity }: { activity: { data: Float32Array } }) => {
    if (!projected.points.has(activity)) projected.points.set(activity, terrain!.project(activity.data));
    return projected.points.get(activity)!;
  };
  const until = engine.place.value ?? Infinity;
  const paths = (terrain ? runs : []).map(({ spec, track, name }, colour) => ({
    name,
    colour,
    foreign: !sharesObjective(catalogue, spec, run!.spec),
    points: track.frames.filter((frame, at) => at === 0 || frame[engine.axis.value] <= until).map(pointOf),
    all: track.frames.map(pointOf),
  }));
  const filtered = runs.some(({ spec }) => spec.post_filter_fwhm_mm);
  return (
    <Frame
      view="landscape"
      {...{ run, answer }}
      onRun={(label) => move({ run: label })}
      panel={terrain && { kind: "landscape", ...place, run: run?.label }}
      controls={<Transport />}
    >
      {found && terrain && (
        <div class="inside-body landscape">
          <div class="inside-side stack">
            <Switch
              label="Preconditioned variables"
              help="Redraws the plane in Df, the variables that L-BFGS-B-PC works in."
              value={preconditioned}
              onChange={(on) => move({ preconditioned: on || undefined })}
            />
            <div class="inside-slider">
              <span aria-hidden="true">Zoom</span>
              <Range
                label="Zoom towards the minimiser"
                log
                span={[1, MOST_ZOOM]}
                value={zoom}
                text={`${number(zoom, 2)}×`}
                onChange={(next) => move({ zoom: next })}
              />
              <output aria-hidden="true">{number(zoom, 2)}×</output>
            </div>
            <Axes
              plan={found.summary.plan}
              terrain={terrain}
              axes={axes}
              onChange={(next) => move({ axes: next })}
            />
          </div>
          <div class="inside-main">
            <p class="says" aria-live="polite">
              {terrain.says(preconditioned)}
            </p>
            <Sized description={`Contours of the objective of ${run!.name}, with the path of each run`}>
              {(size) => (
                <Contours
                  {...{ terrain, paths, blend, zoom }}
                  {...size}
                  bounds={paths.flatMap(({ all }) => all)}
                  names={axisNames(axes)}
                />
              )}
            </Sized>
            <p class="help">
              A square marks each start, a dot each iteration, and the cross the minimiser. {PROJECTED}
              {filtered && " A run with a post-filter is drawn after it."}
              {!terrain.series("settled")[0] &&
                " The minimiser had not quite settled; a stronger penalty helps."}
            </p>
          </div>
        </div>
      )}
    </Frame>
  );
}

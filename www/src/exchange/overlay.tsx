/** An attenuation map drawn over a reconstruction that was not corrected with it. */
import { type ImageViewProps, type Picture, type Point, robustRangeOf } from "../image/index.ts";
import { extentOf, isVolume, lettersOf, type Orientation, section } from "../lab/views/sections.ts";
import type { Grid, Plan } from "../lib/index.ts";

/** In 1/cm: above lung and below soft tissue. */
const OUTLINED = 0.05;

/** The index along z, y and x of the activity's middle. Squares keep the noise from drawing it to the grid's. */
function middleOf({ shape: [, ny, nx] }: Grid, activity: Float32Array): number[] {
  let [z, y, x, total] = [0, 0, 0, 0];
  activity.forEach((value, at) => {
    const weight = value * value;
    z += weight * Math.floor(at / (ny * nx));
    y += weight * (Math.floor(at / nx) % ny);
    x += weight * (at % nx);
    total += weight;
  });
  return [z, y, x].map((moment) => Math.round(moment / (total || 1)));
}

function Outline({ map, level, extent }: { map: Picture; level: number; extent: Point }) {
  const { data, width, height } = map;
  const inside = (i: number, j: number) => i >= 0 && i < width && data[j * width + i] > level;
  let [area, edges] = ["", ""];
  for (let j = 0; j <= height; j++) {
    for (let i = 0; i <= width; i++) {
      if (inside(i, j)) area += `M${i} ${j}h1v1h-1z`;
      if (inside(i, j) !== inside(i - 1, j)) edges += `M${i} ${j}v1`;
      if (inside(i, j) !== inside(i, j - 1)) edges += `M${i} ${j}h1`;
    }
  }
  return (
    <g
      transform={`scale(${extent[0] / width} ${extent[1] / height}) translate(${-width / 2} ${-height / 2})`}
    >
      <path class="map-area" d={area} />
      <path class="guide" d={edges} />
    </g>
  );
}

/** Sections through the middle of the activity. */
export function overlayViews({ grid, scanner }: Plan, activity: Float32Array, map: Float32Array) {
  const [z, y, x] = middleOf(grid, activity);
  const cuts: [string, Orientation, number][] = [
    ["Transaxial", "transaxial", z],
    ["Coronal", "coronal", y],
    ["Sagittal", "sagittal", x],
  ];
  const [range, level] = [robustRangeOf(activity), Math.min(OUTLINED, robustRangeOf(map)[1] / 2)];
  return cuts.slice(0, isVolume(grid) ? 3 : 1).map(([label, view, slice]): ImageViewProps => {
    const cut = (data: Float32Array) => section(grid, data, view, slice, scanner.patient_position);
    const extent = extentOf(grid, view);
    return {
      label,
      extent,
      range,
      picture: cut(activity),
      parts: view === "transaxial" ? "scale" : "none",
      letters: lettersOf(view, scanner.patient_position),
      children: <Outline map={cut(map)} level={level} extent={extent} />,
    };
  });
}

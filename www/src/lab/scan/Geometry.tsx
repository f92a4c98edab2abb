/** The sampling of the scanner and of the images. */
import type { Plan } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { formatBytes, formatNumber, NumberField } from "../../ui/index.ts";
import { Control, More } from "../Control.tsx";
import { NumberAt } from "../fields.tsx";
import { ProjectorAt } from "./Projector.tsx";
import { isVolume } from "../views/sections.ts";

const SAMPLING = [
  "psf_fwhm_mm",
  "projector",
  "views",
  "radial_bins",
  "radial_mm",
  "span",
  "max_ring_difference",
];

function GridSize({ plan: { grid } }: { plan: Plan }) {
  const { document } = useBench();
  const [nz, ny, nx] = grid.shape;
  const [dz, dy, dx] = grid.voxel_mm;
  const axes = (values: number[]) => values.slice(isVolume(grid) ? 0 : 1);
  function resize(side: number | undefined) {
    const rows = Math.max(1, Math.round((ny * (side ?? nx)) / nx));
    const voxel = (length: number, count: number) => Number((length / count).toPrecision(6));
    const next = side && {
      shape: axes([nz, rows, side]),
      voxel_mm: axes([dz, voxel(ny * dy, rows), voxel(nx * dx, side)]),
    };
    document.edit((draft) => void (draft.grid = next || undefined), "grid");
  }
  return (
    <Control id="grid">
      <NumberField
        label="Voxels across"
        integer
        value={document.experiment.value.grid?.shape?.at(-1)}
        fallback={nx}
        range={[2, 2048]}
        slider={[32, 384]}
        step={16}
        help={`${axes(grid.shape).join(" × ")} voxels, ${formatNumber(dx)} mm wide. The field of view stays.`}
        onChange={resize}
      />
    </Control>
  );
}

function Sampling({ plan: { scanner } }: { plan: Plan }) {
  const rings = scanner.rings ?? 1;
  return (
    <>
      <NumberAt
        path="scanner.views"
        label="Views"
        integer
        fallback={scanner.views}
        range={[1, 4096]}
        slider={[4, 360]}
        help="Directions over 180°. Too few leave streaks."
      />
      <NumberAt
        path="scanner.radial_bins"
        label="Radial bins"
        integer
        fallback={scanner.radial_bins}
        range={[1, 4096]}
        help="Lines in each view."
      />
      {scanner.arc_corrected !== false && (
        <NumberAt
          path="scanner.radial_mm"
          label="Bin width"
          unit="mm"
          fallback={scanner.radial_mm}
          range={[0.01, 1000]}
          help="The distance between lines."
        />
      )}
      {rings > 1 && (
        <>
          <NumberAt
            path="scanner.span"
            label="Span"
            integer
            range={[1, 2 * rings - 1]}
            help="Ring differences merged in one segment."
          />
          <NumberAt
            path="scanner.max_ring_difference"
            label="Greatest ring difference"
            integer
            fallback={Math.max(0, ...(scanner.segments?.flat() ?? []))}
            range={[0, rings - 1]}
            help="Less makes fewer planes, and needs less memory."
          />
        </>
      )}
    </>
  );
}

export function GeometryControls({ plan }: { plan: Plan }) {
  const { document } = useBench();
  const sides = plan.sinogram_shape.filter((count) => count > 1);
  return (
    <More title="Blur and sampling" ids={["grid", ...SAMPLING.map((name) => `scanner.${name}`)]}>
      <NumberAt
        path="scanner.psf_fwhm_mm"
        label="Blur"
        unit="mm"
        fallback={0}
        range={[0, 200]}
        slider={[0, 15]}
        step={0.5}
        help="The scanner’s resolution (FWHM), which the solvers model."
      />
      <ProjectorAt
        path="scanner.projector"
        label="Projector"
        help="Joseph’s interpolates between voxels. Siddon’s takes each line’s exact length within them."
      />
      {!document.experiment.value.data && <Sampling plan={plan} />}
      <GridSize plan={plan} />
      {!document.view.value.show && (
        <p class="help">
          The sinogram has {sides.join(" × ")} bins. The experiment needs about{" "}
          {formatBytes(plan.memory_bytes)}.
        </p>
      )}
    </More>
  );
}

/** What the core makes of the files: the images on the grid, or an FBP of the sinogram. */
import { useEffect, useRef, useState } from "preact/hooks";
import { ImageView, type ImageViewProps, type Picture, robustRangeOf } from "../image/index.ts";
import type { Experiment, Files, Lab, NdArray, Session } from "../lib/index.ts";
import { Callout, formatNumber, ProgressBar } from "../ui/index.ts";

interface Result {
  views: ImageViewProps[];
  isScan?: boolean;
  summary?: string;
  warnings: string[];
  error?: string;
}

const LAYERS = [
  { role: "activity", array: "truth", label: "Activity", colours: "inferno" },
  { role: "attenuation", array: "attenuation", label: "Attenuation", colours: "grey", unit: "1/cm" },
  { role: "anatomy", array: "anatomy", label: "Anatomy", colours: "grey" },
] as const;

function middleSlice({ data, shape }: NdArray): Picture {
  const [height, width] = shape.slice(-2);
  const start = Math.floor(data.length / (height * width) / 2) * height * width;
  return { data: data.subarray(start, start + height * width), width, height };
}

async function viewsOf(session: Session, { phantom, data }: Experiment): Promise<ImageViewProps[]> {
  const { shape, voxel_mm } = session.summary.plan.grid;
  const extent: [number, number] = [shape[2] * voxel_mm[2], shape[1] * voxel_mm[1]];
  const layers = LAYERS.filter(({ role }) => phantom?.[role]).map(async ({ array, ...view }) => ({
    ...view,
    extent,
    picture: middleSlice(await session.array(array)),
  }));
  if (!data) return Promise.all(layers);
  await session.step("fbp");
  const picture = middleSlice(await session.image("fbp"));
  const sinogram = middleSlice(await session.array("prompts", { tof: "sum" }));
  const look = data.blank ? ({ colours: "grey", unit: "1/cm" } as const) : {};
  return [
    { label: "FBP", picture, extent, range: robustRangeOf(picture.data), ...look },
    { label: "Sinogram", picture: sinogram, aspect: 0.75, colours: "grey", parts: "none" },
    ...(await Promise.all(layers)),
  ];
}

async function compute(lab: Lab, experiment: Experiment, files: Files): Promise<Result> {
  const session = await lab.open(experiment, { files });
  try {
    const { plan, warnings } = session.summary;
    const [[, rows, columns], size] = [plan.grid.shape, formatNumber(plan.grid.voxel_mm[2])];
    const summary = `On a grid of ${rows} × ${columns} voxels of ${size} mm.`;
    return { views: await viewsOf(session, experiment), isScan: Boolean(experiment.data), summary, warnings };
  } finally {
    await session.close();
  }
}

/** The latest result. While a slider moves, the states in between are passed over. */
export function usePreview(lab: Lab, experiment: Experiment | undefined, files: Files): Result | undefined {
  const [result, setResult] = useState<Result>();
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let wanted = true;
    queue.current = queue.current.then(async () => {
      if (!wanted || !experiment) return;
      const failed = ({ message }: Error) => ({ views: [], warnings: [], error: message });
      setResult(await compute(lab, experiment, files).catch(failed));
    });
    return () => void (wanted = false);
  }, [JSON.stringify(experiment)]);
  return result;
}

export function Preview({ result }: { result: Result | undefined }) {
  if (!result) return <ProgressBar label="Making the preview" />;
  if (result.error) return <Callout kind="error">{result.error}</Callout>;
  return (
    <>
      <div class={result.isScan ? "import-pictures scan" : "import-pictures"}>
        {result.views.map((view) => (
          <figure key={view.label}>
            <figcaption>{view.label}</figcaption>
            <ImageView {...view} />
          </figure>
        ))}
      </div>
      <p class="help">{result.summary}</p>
      {result.warnings.map((warning) => (
        <Callout key={warning} kind="warning">
          {warning}
        </Callout>
      ))}
    </>
  );
}

/** The truth and every run along one line. */
import type { Series } from "../../chart/index.ts";
import type { NdArray } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { frameAt } from "../../state/track.ts";
import { useArray } from "../../state/use-array.ts";
import { NumberField } from "../../ui/index.ts";
import { Pane, PaneChart } from "./Pane.tsx";
import { type Line, profileOf, sliceAt, usualLine } from "./sampling.ts";

const ENDS = ["Start x", "Start y", "End x", "End y"];
/** The chart's grey, and its solid line. */
const TRUTH = { colour: 6, dash: 0 };

export function useLine(): Line {
  const { document, engine } = useBench();
  const grid = engine.summary.value?.plan.grid;
  return document.view.value.profile ?? (grid ? usualLine(grid) : [0, 0, 0, 0]);
}

export function Profile() {
  const { document, engine, pointing } = useBench();
  const [line, grid] = [useLine(), engine.summary.value?.plan.grid];
  const layer = document.view.value.array === "attenuation" ? "attenuation" : "activity";
  const truth = useArray(layer === "activity" ? "truth" : layer);
  const along = (image: NdArray | undefined, style: Omit<Series, "x" | "y">) =>
    image && grid
      ? [{ ...style, ...profileOf(sliceAt(image.data, grid, pointing.focus.value[2]), grid, line) }]
      : [];
  const runs = engine.tracks.value.flatMap((track, colour) =>
    along(frameAt(track, engine.axis.value, engine.place.value)?.[layer], {
      label: track.status.label,
      colour,
    }),
  );
  const end = (index: number) => (
    <NumberField
      bare
      label={ENDS[index]}
      unit={"xy"[index % 2]}
      range={[-1e5, 1e5]}
      value={line[index]}
      onChange={(mm = 0) => document.setView({ profile: line.with(index, mm) as Line })}
    />
  );
  const series = [...along(truth, { label: "Truth", ...TRUTH }), ...runs];
  return (
    <Pane
      controls={
        <>
          <div class="line-ends">
            {end(0)} {end(1)} to {end(2)} {end(3)} mm
          </div>
          <p class="help">Or drag the line’s ends on any image.</p>
        </>
      }
    >
      <PaneChart
        description={`The ${layer} along the line, for ${series.map(({ label }) => label).join(", ")}.`}
        series={series}
        x={{
          label: "Distance along the line (mm)",
          min: 0,
          max: series[0]?.x[series[0].x.length - 1] || undefined,
        }}
        y={{ label: layer === "activity" ? "Activity" : "μ (1/cm)" }}
      />
    </Pane>
  );
}

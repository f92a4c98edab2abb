/** The truth and every run along one line. */
import type { Series } from "../../chart/index.ts";
import type { NdArray } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { frameAt } from "../../state/run-record.ts";
import { useArray } from "../../state/use-array.ts";
import { Fold, NumberField } from "../../ui/index.ts";
import { useActivityUnit } from "../views/units.ts";
import { useRunNames } from "./columns.ts";
import { Pane, PaneChart, TRUTH } from "./Pane.tsx";
import { type Line, profileOf, sliceAt, usualLine } from "./sampling.ts";

const ENDS = ["Start x", "Start y", "End x", "End y"];

export function useLine(): Line {
  const { document, engine } = useBench();
  const grid = engine.summary.value?.plan.grid;
  return document.view.value.profile ?? (grid ? usualLine(grid) : [0, 0, 0, 0]);
}

export function Profile() {
  const { document, engine, pointing } = useBench();
  const [line, grid] = [useLine(), engine.summary.value?.plan.grid];
  const names = useRunNames();
  const layer = document.view.value.array === "attenuation" ? "attenuation" : "activity";
  const activityUnit = useActivityUnit();
  const factor = layer === "activity" ? activityUnit.factor : 1;
  const truth = useArray(layer === "activity" ? "truth" : layer);
  const along = (image: NdArray | undefined, style: Omit<Series, "x" | "y">) =>
    image && grid
      ? [{ ...style, ...profileOf(sliceAt(image.data, grid, pointing.focus.value[2]), grid, line) }]
      : [];
  const runs = engine.tracks.value.flatMap((track, colour) =>
    along(frameAt(track, engine.axis.value, engine.place.value)?.[layer], {
      label: names[colour] ?? "",
      colour,
    }),
  );
  const end = (index: number) => (
    <NumberField
      label={ENDS[index]}
      unit="mm"
      range={[-1e5, 1e5]}
      value={line[index]}
      onChange={(mm = 0) => document.setView({ profile: line.with(index, mm) as Line })}
    />
  );
  const series = [...along(truth, { label: "Truth", ...TRUTH }), ...runs].map((one) => ({
    ...one,
    y: one.y.map((value) => factor * value),
  }));
  return (
    <Pane
      legend={series}
      controls={
        <Fold title="Ends">
          <div class="line-ends">{ENDS.map((_, index) => end(index))}</div>
        </Fold>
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
        y={{ label: layer === "activity" ? `Activity (${activityUnit.name})` : "μ (1/cm)" }}
      />
    </Pane>
  );
}

import { ZoomIn, ZoomOut } from "lucide-preact";
import { asColourMap, COLOUR_MAPS } from "../../image/index.ts";
import { useBench } from "../../state/bench.ts";
import { Button, NumberField, Select } from "../../ui/index.ts";
import { MOST_ZOOM, zoomBy } from "../views/navigation.ts";

/** The least width of a window, in per cent. */
const NARROWEST = 1;

export function ZoomButtons() {
  const { engine, pointing } = useBench();
  const [grid, { scale }] = [engine.summary.value?.plan.grid, pointing.zoom.value];
  const by = (factor: number) => () => grid && zoomBy(pointing, grid, factor);
  return (
    <>
      <Button icon={ZoomOut} label="Zoom out" disabled={scale === 1} onClick={by(0.5)} />
      <Button icon={ZoomIn} label="Zoom in" disabled={scale === MOST_ZOOM} onClick={by(2)} />
    </>
  );
}

/** The colour map and window that all images of activity share. */
export function Display() {
  const { document } = useBench();
  const view = document.view.value;
  const [low, high] = (view.window ?? [0, 1]).map((fraction) => Math.round(1000 * fraction) / 10);
  const set = (bottom: number, top: number) => document.setView({ window: [bottom / 100, top / 100] });
  return (
    <div class="stack">
      <Select
        label="Colours"
        value={asColourMap(view.colours)}
        options={COLOUR_MAPS.filter(({ value }) => value !== "diverging")}
        onChange={(colours) => document.setView({ colours })}
      />
      <NumberField
        label="Window from"
        unit="%"
        value={low}
        range={[-1000, 1000]}
        slider={[0, 99]}
        step={1}
        onChange={(next = 0) => set(next, Math.max(high, next + NARROWEST))}
      />
      <NumberField
        label="Window to"
        unit="%"
        value={high}
        help="All images of activity share the window. 100% is about the hottest true value."
        range={[NARROWEST, 1e4]}
        slider={[NARROWEST, 200]}
        step={1}
        onChange={(next = 100) => set(Math.min(low, next - NARROWEST), next)}
      />
    </div>
  );
}

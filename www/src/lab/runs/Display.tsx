import { asColourMap, COLOUR_MAPS } from "../../image/index.ts";
import { useBench } from "../../state/bench.ts";
import { NumberField, Select, Switch } from "../../ui/index.ts";
import { useActivityUnit } from "../views/units.ts";
import { useCtName } from "../views/use-look.ts";

/** The least width of a window, in per cent. */
const NARROWEST = 1;
const USUAL_FUSION = 0.6;

function Fusion() {
  const { document, engine } = useBench();
  const { fusion } = document.view.value;
  const hasCt = useCtName() !== undefined;
  return (
    <>
      <Switch
        label="PET over CT"
        help={hasCt || !engine.summary.value ? undefined : "This experiment has no CT or attenuation map."}
        disabled={!hasCt}
        value={hasCt && fusion !== undefined}
        onChange={(on) => document.setView({ fusion: on ? USUAL_FUSION : undefined })}
      />
      {hasCt && fusion !== undefined && (
        <NumberField
          label="Opacity of the PET"
          unit="%"
          value={Math.round(100 * fusion)}
          range={[0, 100]}
          slider={[0, 100]}
          step={1}
          onChange={(next = 100 * USUAL_FUSION) => document.setView({ fusion: next / 100 })}
        />
      )}
    </>
  );
}

function Suv() {
  const { document, engine } = useBench();
  const unit = useActivityUnit();
  const suv = engine.summary.value?.suv;
  if (!suv && unit.name !== "Bq/ml") return null;
  return (
    <Switch
      label="Show as SUV"
      help={suv?.basis ?? "The files do not give the weight, dose and times that SUV needs."}
      disabled={!suv}
      value={unit.name === "SUV"}
      onChange={(on) => document.setView({ suv: on || undefined })}
    />
  );
}

/** The colour map, window and unit that all images of activity share. */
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
      <Fusion />
      <Suv />
    </div>
  );
}

/** The few controls that a lesson's lab declares. */
import { useBench } from "../../state/bench.ts";
import { clamp, formatCount, NumberField, Select, Switch } from "../../ui/index.ts";
import type { Setup } from "../format/blocks.ts";
import type { Control } from "../format/control.ts";
import { applySettings, valueAt } from "../format/settings.ts";
import { titleOf } from "./titles.ts";

/** A slider whose ends are this far apart is logarithmic. */
const WIDE_RATIO = 100;
const MANY = 1e5;

function ControlField({ control, setup }: { control: Control; setup: Setup }) {
  const { document } = useBench();
  const { label, path } = control;
  const start = valueAt(setup.experiment, path);
  const value = valueAt(document.experiment.value, path) ?? start;
  const onChange = (next: unknown = start) =>
    document.edit((draft) => applySettings(draft, { [path]: next }), path);
  if (control.kind === "switch") return <Switch label={label} value={value === true} onChange={onChange} />;
  if (control.kind === "choice") {
    const options = control.choices.map((choice) => ({ value: choice, label: titleOf(control, choice) }));
    return <Select label={label} value={String(value)} options={options} onChange={onChange} />;
  }
  const { range, whole } = control;
  return (
    <NumberField
      label={label}
      value={Number(value)}
      range={range}
      slider={range}
      integer={whole}
      log={!whole && range[0] > 0 && range[1] / range[0] >= WIDE_RATIO}
      format={range[1] >= MANY ? formatCount : undefined}
      onChange={(next) => onChange(next === undefined ? start : clamp(next, ...range))}
    />
  );
}

export function Controls({ setup }: { setup: Setup }) {
  return (
    <div class="lesson-controls">
      {setup.controls.map((control) => (
        <ControlField key={control.label} control={control} setup={setup} />
      ))}
    </div>
  );
}

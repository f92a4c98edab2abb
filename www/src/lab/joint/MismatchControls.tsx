/** Puts the CT out of step with the PET. */
import type { Mismatch } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { Button, NumberField } from "../../ui/index.ts";
import { Control, More } from "../Control.tsx";
import { phantomOf } from "../draw/sketch.ts";

const ID = "phantom.mismatch";

export function MismatchControls() {
  const { document, engine } = useBench();
  const { phantom, data, runs } = document.experiment.value;
  const { breathing, shift_mm, rotation_deg } = phantom?.mismatch ?? {};
  if (data && !phantom?.attenuation) return null;

  const change = (fields: Mismatch, gesture: string) =>
    document.edit((draft) => (phantomOf(draft).mismatch = { ...phantom?.mismatch, ...fields }), gesture);
  const threeD = (engine.summary.value?.plan.grid.shape[0] ?? 1) > 1;
  const shift = (threeD ? [0, 1, 2] : [0, 1]).map((axis) => shift_mm?.[axis] ?? 0);
  const aligns = runs?.some(({ algorithm }) => algorithm.name === "misalignment");
  return (
    <More title="CT out of step" ids={[ID]} open={aligns}>
      {(phantom ? phantom.preset === "thorax" : true) && (
        <Control id={`${ID}.breathing`}>
          <NumberField
            label="Breathing"
            help="How far the chest has breathed out for the CT. At 0 it is as in the PET."
            range={[0, 1]}
            slider={[0, 1]}
            step={0.05}
            fallback={0}
            value={breathing}
            onChange={(value) => change({ breathing: value }, "breathing")}
          />
        </Control>
      )}
      <Control id={`${ID}.shift_mm`}>
        <div class="stack">
          {shift.map((value, axis) => (
            <NumberField
              label={`Shift in ${"xyz"[axis]}`}
              unit="mm"
              range={[-1000, 1000]}
              slider={[-30, 30]}
              value={value}
              onChange={(mm = 0) => change({ shift_mm: shift.with(axis, mm) }, `shift ${axis}`)}
            />
          ))}
        </div>
      </Control>
      <Control id={`${ID}.rotation_deg`}>
        <NumberField
          label="Rotation"
          unit="°"
          help="Clockwise, about the scanner’s axis."
          range={[-360, 360]}
          slider={[-15, 15]}
          step={0.5}
          fallback={0}
          value={rotation_deg}
          onChange={(value) => change({ rotation_deg: value }, "rotation")}
        />
      </Control>
      {phantom?.mismatch && !document.view.value.show && (
        <Control id={`${ID}.shift_mm`}>
          <Button onClick={() => document.edit((draft) => delete draft.phantom?.mismatch)}>
            Put it back in step
          </Button>
        </Control>
      )}
    </More>
  );
}

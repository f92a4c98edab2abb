/** Flips and shifts an attenuation map until it lies on the activity. */
import type { Axis } from "../lib/index.ts";
import { NumberField, Switch } from "../ui/index.ts";
import type { Entry } from "./entry.ts";

/** `at` is the axis's place in [z, y, x]. */
const AXES: { axis: Axis; at: number; along: string }[] = [
  { axis: "x", at: 2, along: "across" },
  { axis: "y", at: 1, along: "up and down" },
  { axis: "z", at: 0, along: "along the bed" },
];

export function withFlip(flip: Axis[] = [], axis: Axis, flipped: boolean): Axis[] | undefined {
  const axes = [...flip.filter((other) => other !== axis), ...(flipped ? [axis] : [])];
  return axes.length > 0 ? axes : undefined;
}

interface AlignmentProps {
  answers: Entry["image"];
  isVolume: boolean;
  onChange: (change: Entry["image"]) => void;
}

export function MapAlignment({
  answers: { flip, shift_mm = [0, 0, 0] },
  isVolume,
  onChange,
}: AlignmentProps) {
  function shift(at: number, mm = 0) {
    const shifted = shift_mm.with(at, mm);
    onChange({ shift_mm: shifted.some(Boolean) ? shifted : undefined });
  }
  return (
    <>
      {AXES.slice(0, isVolume ? 3 : 2).map(({ axis, at, along }) => (
        <div key={axis} class="stack map-axis">
          <Switch
            label={`Flip ${axis}, ${along}`}
            value={flip?.includes(axis) ?? false}
            onChange={(flipped) => onChange({ flip: withFlip(flip, axis, flipped) })}
          />
          <NumberField
            label={`Shift ${axis}`}
            unit="mm"
            range={[-1e4, 1e4]}
            slider={[-200, 200]}
            step={1}
            value={shift_mm[at]}
            onChange={(mm) => shift(at, mm)}
          />
        </div>
      ))}
    </>
  );
}

import type { Plan } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { formatNumber, Range } from "../../ui/index.ts";
import { planeOn, tofCentre } from "../views/lines.ts";

interface SliderProps {
  name: string;
  value: number;
  span: [number, number];
  text: string;
  onChange: (value: number) => void;
}

function InlineSlider({ name, ...slider }: SliderProps) {
  return (
    <div class="inline-slider">
      <span>{name}</span>
      <Range {...slider} integer label={`${name} on view`} />
      <output aria-hidden="true">{slider.text}</output>
    </div>
  );
}

function PlaneChooser({ plan }: { plan: Plan }) {
  const { pointing } = useBench();
  const plane = planeOn(plan, pointing.plane.value, pointing.focus.value[2]);
  const { rise_mm, z_mm } = plan.planes[plane];
  const rises = [...new Set(plan.planes.map((other) => other.rise_mm))].sort((a, b) => a - b);
  const segment = (rise: number) => [...plan.planes.keys()].filter((i) => plan.planes[i].rise_mm === rise);
  const planes = segment(rise_mm);
  const away = (i: number) => Math.abs(plan.planes[i].z_mm - z_mm);
  const nearest = (rise: number) => segment(rise).reduce((best, i) => (away(i) < away(best) ? i : best));
  return (
    <>
      <InlineSlider
        name="Plane"
        value={planes.indexOf(plane)}
        span={[0, planes.length - 1]}
        text={`z ${formatNumber(z_mm)} mm`}
        onChange={(next) => (pointing.plane.value = planes[next])}
      />
      {rises.length > 1 && (
        <InlineSlider
          name="Segment"
          value={rises.indexOf(rise_mm)}
          span={[0, rises.length - 1]}
          text={rise_mm === 0 ? "direct" : `Δz ${formatNumber(rise_mm)} mm`}
          onChange={(next) => (pointing.plane.value = nearest(rises[next]))}
        />
      )}
    </>
  );
}

/** Which plane and TOF bin of the sinograms are on view. */
export function SinogramChooser({ plan }: { plan: Plan }) {
  const { tof } = useBench().pointing;
  const [planes, , , bins] = plan.sinogram_shape;
  const bin = tof.value === "sum" ? -1 : Math.min(tof.value, bins - 1);
  if (planes === 1 && bins === 1) return null;
  return (
    <div class="slices">
      {planes > 1 && <PlaneChooser plan={plan} />}
      {bins > 1 && (
        <InlineSlider
          name="TOF bin"
          value={bin}
          span={[-1, bins - 1]}
          text={bin < 0 ? "sum of all" : `t ${formatNumber(tofCentre(plan, bin))} mm`}
          onChange={(next) => (tof.value = next < 0 ? "sum" : next)}
        />
      )}
    </div>
  );
}

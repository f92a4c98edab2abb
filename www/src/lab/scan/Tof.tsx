import type { Plan, Tof } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { NumberField, Switch } from "../../ui/index.ts";
import { Control } from "../Control.tsx";
import { MM_PER_PS } from "../views/lines.ts";
import { extentOf } from "../views/sections.ts";

const USUAL_PS = 400;
const MOST_BINS = 129;

/** An odd number of bins, each half the resolution wide, that cover the field of view. */
function binning({ grid }: Plan, fwhm_ps: number): Tof {
  const across = Math.max(...extentOf(grid, "transaxial"));
  const fwhm = fwhm_ps * MM_PER_PS;
  const bin_mm = Number(Math.max(fwhm / 2, (across + fwhm) / (MOST_BINS - 2)).toPrecision(3));
  return { bins: Math.ceil((across + fwhm) / bin_mm) | 1, bin_mm, fwhm_ps };
}

export function TofControls({ plan }: { plan: Plan }) {
  const { document } = useBench();
  const given = document.experiment.value.scanner?.tof;
  const ofPreset = document.experiment.value.scanner?.preset ? plan.scanner.tof : undefined;
  const tof = given === undefined ? ofPreset : given && { ...plan.scanner.tof, ...given };
  const set = (next: Tof | null, gesture?: string) =>
    document.edit((draft) => {
      draft.scanner = { ...draft.scanner, tof: next ?? (draft.scanner?.preset ? null : undefined) };
    }, gesture);
  return (
    <Control id="scanner.tof">
      <Switch
        label="Time of flight"
        help={tof ? undefined : "Tells roughly where along its line each count arose."}
        value={Boolean(tof)}
        onChange={(on) => set(on ? binning(plan, USUAL_PS) : null)}
      />
      {tof && (
        <Control id="scanner.tof.fwhm_ps">
          <NumberField
            label="Timing resolution"
            unit="ps"
            value={tof.fwhm_ps}
            range={[1, 1e5]}
            slider={[100, 1000]}
            help={
              tof.fwhm_ps
                ? `Places a count to ${Math.round(tof.fwhm_ps * MM_PER_PS)} mm FWHM along its line.`
                : undefined
            }
            onChange={(ps) => set(binning(plan, ps ?? USUAL_PS), "tof")}
          />
        </Control>
      )}
    </Control>
  );
}

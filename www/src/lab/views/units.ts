/** The unit in which activity is shown. */
import { useBench } from "../../state/bench.ts";

export interface Unit {
  name: string;
  /** Turns a stored value into the one shown. */
  factor: number;
}

/** For phantoms, and for data that carry no calibration. */
export const ARBITRARY = "a.u.";

export function useActivityUnit(): Unit {
  const { document, engine } = useBench();
  const summary = engine.summary.value;
  const suv = summary?.suv;
  if (suv && document.view.value.suv) return { name: "SUV", factor: suv.factor };
  const arrays = [...(summary?.arrays ?? []), ...engine.tracks.value.flatMap(({ status }) => status.arrays)];
  return {
    name: arrays.find(({ name }) => name === "truth" || name === "activity")?.unit || ARBITRARY,
    factor: 1,
  };
}

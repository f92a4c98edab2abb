/** An axis's range, ticks and numbers. */
import { format } from "d3-format";
import { scaleLinear, scaleLog } from "d3-scale";

export interface Axis {
  label?: string;
  log?: boolean;
  /** Ends that are left out follow the data, rounded outwards. */
  min?: number;
  max?: number;
  /** Keeps ticks to whole numbers. */
  integer?: boolean;
}

export interface Ruler {
  /** From 0 at the least end to 1 at the greatest. */
  place(value: number): number;
  ticks: { value: number; text: string }[];
}

const raised = (exponent: number) =>
  [...String(exponent)].map((digit) => (digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])).join("");

/** A number to so many significant digits, with a true minus sign and a power of ten where it is long. */
export function formatNumber(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5)) {
    return format(size >= 10 ** digits ? ".0f" : `.${digits}~r`)(value);
  }
  const [mantissa, exponent] = format(`.${digits - 1}~e`)(value).split("e");
  const power = `10${raised(Number(exponent))}`;
  return mantissa === "1" ? power : `${mantissa}×${power}`;
}

export const showable = (value: number | null | undefined, axis: Axis): value is number =>
  typeof value === "number" && Number.isFinite(value) && (!axis.log || value > 0);

/** An axis over `[least, greatest]` with about `count` ticks. An empty extent has least > greatest. */
export function ruler(axis: Axis, [least, greatest]: [number, number], count: number): Ruler {
  const [min, max] = [axis.min, axis.max].map((end) => (showable(end, axis) ? end : undefined));
  if (least > greatest) [least, greatest] = axis.log ? [0.1, 1] : [0, 1];
  let [low, high] = [min ?? Math.min(least, max ?? least), max ?? Math.max(greatest, min ?? greatest)];
  if (!(high - low > 1e-12 * Math.abs(high))) {
    const margin = axis.log ? low / 2 : Math.abs(low) / 10 || 1;
    [low, high] = [min ?? (low === 0 ? 0 : low - margin), low + margin];
  }
  // Within a decade, a logarithmic axis reads best with ordinary ticks.
  const decades = axis.log === true && high / low > 8;
  const [niceLow, niceHigh] = decades
    ? [roundLog(low, Math.floor), roundLog(high, Math.ceil)]
    : scaleLinear()
        .domain([low, high])
        .nice(axis.log ? 4 * count : count)
        .domain();
  const domain = [min ?? (showable(niceLow, axis) ? niceLow : low), max === high ? high : niceHigh];
  const scale = (axis.log ? scaleLog() : scaleLinear()).domain(domain);
  const values = decades ? logTicks(domain, count) : scaleLinear().domain(domain).ticks(count);
  const powers = decades && values.some((value) => value < 1e-3 || value >= 1e5);
  const text = (value: number) => {
    const exponent = Math.log10(value);
    const isPower = powers && Math.abs(exponent - Math.round(exponent)) < 1e-9;
    return isPower ? `10${raised(Math.round(exponent))}` : formatNumber(value, 10);
  };
  return {
    place: (value) => scale(value),
    ticks: values
      .filter((value) => !axis.integer || Number.isInteger(value))
      .map((value) => ({ value, text: text(value) })),
  };
}

/** The next of 1, 2 and 5 times a power of ten. */
function roundLog(value: number, direction: (x: number) => number): number {
  const exponent = Math.floor(Math.log10(value));
  const steps = [1, 2, 5, 10].map((step) => Number(`${step}e${exponent}`));
  const next =
    direction === Math.floor ? steps.findLast((step) => step <= value) : steps.find((step) => step >= value);
  return next !== undefined && next > 0 && Number.isFinite(next) ? next : value;
}

function logTicks([low, high]: number[], count: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const span = Math.log10(high) - Math.log10(low);
  const stride = Math.max(1, Math.ceil(span / (count + 1)));
  const steps = span * 3 <= count + 2 || span < 1.5 ? [1, 2, 5] : [1];
  const ticks: number[] = [];
  for (let exponent = Math.ceil(first / stride) * stride; exponent <= last; exponent += stride) {
    ticks.push(...steps.map((step) => Number(`${step}e${exponent}`)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

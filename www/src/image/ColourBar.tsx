import { formatNumber } from "../ui/format.ts";
import { type ColourMap, cssColour } from "./colours.ts";
import type { Range } from "./picture.ts";

const STOPS = 16;

export function ColourBar({ range, colours, unit }: { range: Range; colours: ColourMap; unit?: string }) {
  const stops = Array.from({ length: STOPS }, (_, stop) => cssColour(colours, stop / (STOPS - 1)));
  return (
    <div class="colour-bar">
      <span>{formatNumber(range[0])}</span>
      <span class="ramp" style={{ backgroundImage: `linear-gradient(to right, ${stops.join()})` }} />
      <span>
        {formatNumber(range[1])} {unit?.replace(/^1\//, "/")}
      </span>
    </div>
  );
}

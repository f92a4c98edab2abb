import type { Grid } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import type { Position } from "../../state/pointing.ts";
import { formatNumber, Range } from "../../ui/index.ts";
import { centreOf, indexAt } from "../views/sections.ts";

const AXES = ["x", "y", "z"];

/** Where the sections of a volume cross. */
export function SliceControls({ grid }: { grid: Grid }) {
  const { focus } = useBench().pointing;
  return (
    <div class="slices">
      {[2, 1, 0].map((axis) => {
        const index = indexAt(grid, axis, focus.value[axis]);
        const text = `${formatNumber(centreOf(grid, axis, index))} mm`;
        return (
          <div key={axis} class="inline-slider">
            <span>{AXES[axis]}</span>
            <Range
              label={`Section at ${AXES[axis]}`}
              integer
              span={[0, grid.shape[2 - axis] - 1]}
              value={index}
              text={text}
              onChange={(next) =>
                (focus.value = focus.value.with(axis, centreOf(grid, axis, next)) as Position)
              }
            />
            <output aria-hidden="true">{text}</output>
          </div>
        );
      })}
    </div>
  );
}

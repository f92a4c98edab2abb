import type { Grid } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { centreOf, indexAt } from "./sections.ts";

const LINES = 22;

/** A square grid, moved as the CT was. The warped map at r is the CT at r + d, so the CT has moved by −d. */
export function Deformation({ grid, field }: { grid: Grid; field: Float32Array }) {
  const [nz, ny, nx] = grid.shape;
  const slice = indexAt(grid, 2, useBench().pointing.focus.value[2]);
  if (field.length < 2 * nz * ny * nx) return null;
  const moved = (x: number, y: number) =>
    [x, y].map((index, axis) =>
      (centreOf(grid, axis, index) - field[((axis * nz + slice) * ny + y) * nx + x]).toFixed(1),
    );
  const every = (count: number, step: number) =>
    Array.from({ length: Math.ceil(count / step) }, (_, i) => Math.min(count - 1, i * step + (step >> 1)));
  const gap = Math.ceil(Math.max(nx, ny) / LINES);
  const rows = every(ny, gap).map((y) => every(nx, 2).map((x) => moved(x, y)));
  const columns = every(nx, gap).map((x) => every(ny, 2).map((y) => moved(x, y)));
  return <path class="guide mesh" d={[...rows, ...columns].map((line) => `M${line.join(" ")}`).join("")} />;
}

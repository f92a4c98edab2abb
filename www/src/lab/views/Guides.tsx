/** Lines over images that tie them to each other and to the sinogram. */
import { type Point, useViewport } from "../../image/index.ts";
import type { Plan } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { degreesOf, tofKernel } from "./lines.ts";

/** A cross with an open centre. Without `arm` it spans the image. */
export function Cross({ at: [x, y], arm }: { at: Point; arm?: number }) {
  const { pixel, pixelDown } = useViewport();
  const [near, far] = arm ? [4, arm] : [14, 1e4];
  const arms = [-1, 1].flatMap((side) => [
    `M${x + side * near * pixel} ${y}h${side * (far - near) * pixel}`,
    `M${x} ${y + side * near * pixelDown}v${side * (far - near) * pixelDown}`,
  ]);
  return <path class={arm ? "guide" : "guide faint"} d={arms.join("")} />;
}

/** The line of the bin under the cursor, with its TOF kernel. */
export function LineOfResponse({ plan }: { plan: Plan }) {
  const { pointing } = useBench();
  const { pixel, extent } = useViewport();
  const [bin, tof] = [pointing.bin.value, pointing.tof.value];
  const offset = bin && plan.offsets_mm[bin.radial];
  if (!bin || offset === undefined) return null;
  const bins = plan.sinogram_shape[3];
  const kernel = plan.scanner.tof && tofKernel(plan, tof === "sum" ? bins >> 1 : Math.min(tof, bins - 1));
  const reach = Math.hypot(...extent);
  return (
    <g transform={`rotate(${degreesOf(plan, bin.view)}) translate(${offset} 0)`}>
      <line class="guide line-of-response" y1={-reach} y2={reach} />
      {kernel && (
        <polygon class="guide kernel" points={kernel.map(([t, w]) => `${26 * pixel * w},${t}`).join(" ")} />
      )}
    </g>
  );
}

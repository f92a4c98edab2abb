import { ZoomIn, ZoomOut } from "lucide-preact";
import { useBench } from "../../state/bench.ts";
import { Button } from "../../ui/index.ts";
import { MOST_ZOOM, zoomBy } from "../views/navigation.ts";

export function ZoomButtons() {
  const { engine, pointing } = useBench();
  const [grid, { scale }] = [engine.summary.value?.plan.grid, pointing.zoom.value];
  const by = (factor: number) => () => grid && zoomBy(pointing, grid, factor);
  return (
    <>
      {scale > 1 && <Button icon={ZoomOut} label="Zoom out" onClick={by(0.5)} />}
      <Button icon={ZoomIn} label="Zoom in" disabled={scale === MOST_ZOOM} onClick={by(2)} />
    </>
  );
}

/** The desk's figure, with the progress of its computation. */
import { Play, Square } from "lucide-preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { core } from "../services/core.ts";
import type { Job } from "../state/document.ts";
import { Button, Callout, formatBytes, useSize } from "../ui/index.ts";
import { desk } from "./desk.ts";
import { FigureSvg } from "./draw/FigureSvg.tsx";
import type { Figure } from "./figure.ts";
import { DEFAULT_WIDTH_MM, FULL_SPAN } from "./layout.ts";
import "./figure.css";

/** On screen, a figure is up to this much larger than in print. */
const ENLARGED = 1.5;
const NARROW_PIXELS = 560;
const PIXELS_PER_NARROW_MM = 3.9;

/** Has the desk work on a job for as long as the component is on the page. */
export function useDesk(job: Job | undefined, agreed = false): void {
  const lab = core.value;
  useLayoutEffect(() => job && lab && desk.show(job, lab, agreed), [job, lab]);
  useLayoutEffect(() => () => desk.leave(), []);
}

export function DeskProgress() {
  const [phase, problem, fraction] = [desk.phase.value, desk.problem.value, desk.fraction.value];
  const memory = desk.results?.plan.memory_bytes ?? 0;
  const going = phase === "opening" || phase === "computing";
  return (
    <>
      {problem && <Callout kind="error">{problem}</Callout>}
      {phase === "held" && (
        <Callout
          kind="warning"
          actions={
            <Button kind="primary" icon={Play} onClick={() => desk.resume()}>
              Compute
            </Button>
          }
        >
          This is a large job. It may take minutes, and about {formatBytes(memory)} of memory.
        </Callout>
      )}
      {(going || phase === "paused") && (
        <div class="figure-progress card">
          <span>{`${going ? "Computing" : "Stopped at"} ${Math.floor(100 * fraction)}%`}</span>
          <progress aria-label="Computing the figure" value={fraction} />
          <Button icon={going ? Square : Play} onClick={() => (going ? desk.pause() : desk.resume())}>
            {going ? "Cancel" : "Carry on"}
          </Button>
        </div>
      )}
    </>
  );
}

/** One panel under another, in type that a phone can show. */
function narrowed({ layout, ...figure }: Figure, pixels: number): Figure {
  const panels = layout.panels.map((panel) => ({ ...panel, span: FULL_SPAN, per_row: undefined }));
  return { ...figure, layout: { ...layout, panels, width_mm: Math.round(pixels / PIXELS_PER_NARROW_MM) } };
}

/** With `reflow`, a narrow screen shows another arrangement than is exported. */
export function DeskSheet({ reflow = false }: { reflow?: boolean }) {
  const paper = useRef<HTMLDivElement>(null);
  const { width } = useSize(paper);
  const drawn = desk.drawn.value;
  const narrow = reflow && width > 0 && width < NARROW_PIXELS ? width : 0;
  const sheet = useMemo(
    () =>
      drawn && (
        <FigureSvg
          figure={narrow ? narrowed(drawn, narrow) : drawn}
          description={drawn.job.experiment.title ?? "Figure"}
        />
      ),
    [drawn, narrow],
  );
  const maxWidth = `${ENLARGED * (drawn?.layout.width_mm ?? DEFAULT_WIDTH_MM)}mm`;
  return (
    <div
      class="figure-paper"
      ref={paper}
      style={{ maxWidth }}
      hidden={desk.phase.value === "failed"}
      data-phase={desk.phase.value}
    >
      {sheet}
    </div>
  );
}

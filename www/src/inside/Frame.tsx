/** What the two views share: the bar above them, and the words while they wait. */
import { ArrowLeft, ImagePlus } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { MOST_PANELS, type Panel } from "../figure/layout.ts";
import { useCatalogue } from "../lab/fields.tsx";
import type { RunSpec } from "../lib/index.ts";
import { encodeLink } from "../link.ts";
import { navigate } from "../services/router.ts";
import { mainBench, useBench } from "../state/bench.ts";
import { runNames } from "../state/names.ts";
import type { RunRecord } from "../state/run-record.ts";
import { Button, Callout, ProgressBar, Segmented, Select } from "../ui/index.ts";
import type { Answer } from "./use-facts.ts";

export interface Chosen {
  index: number;
  spec: RunSpec;
  track: RunRecord;
  label: string;
  name: string;
}

/** The bench's runs, once the session has them. */
export function useRuns(): Chosen[] {
  const { document, engine } = useBench();
  const { runs = [] } = document.experiment.value;
  const names = runNames(useCatalogue(), runs);
  return engine.tracks.value
    .slice(0, runs.length)
    .map((track, at) => ({ index: at, spec: runs[at], track, label: track.status.label, name: names[at] }));
}

const VIEWS = [
  { value: "inside", label: "Inside an iteration" },
  { value: "landscape", label: "Landscape" },
];

interface FrameProps {
  view: "inside" | "landscape";
  run: Chosen | undefined;
  onRun: (label: string) => void;
  /** What is on view, as a figure's panel. */
  panel?: Panel;
  /** Stand in the bar. */
  controls?: ComponentChildren;
  answer?: Answer;
  onKeyDown?: (event: KeyboardEvent) => void;
  children?: ComponentChildren;
}

export function Frame({ view, run, onRun, panel, controls, answer, onKeyDown, children }: FrameProps) {
  const bench = useBench();
  const { document, engine } = bench;
  const [runs, section] = [useRuns(), useRef<HTMLElement>(null)];
  const title =
    view === "inside" ? `Inside an iteration of ${run?.name ?? "a run"}` : "The landscape of the objective";
  // The button that opened the view has gone, and the focus with it.
  useEffect(() => {
    if (bench === mainBench && window.document.activeElement === window.document.body) {
      section.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
  }, []);

  const close = () => document.setView({ inside: undefined, landscape: undefined });
  const show = (next: string) =>
    document.setView({ inside: undefined, landscape: undefined, [next]: { run: run?.label } });
  function addToFigure() {
    document.edit((draft) => {
      const panels = Array.isArray(draft.figure?.panels) ? draft.figure.panels : [];
      draft.figure = { ...draft.figure, panels: [...panels.slice(0, MOST_PANELS - 1), panel] };
    });
    // Back returns to this address, which would otherwise lack the panel.
    history.replaceState(null, "", encodeLink(document.experiment.peek()));
    navigate("figure");
  }
  function onKey(event: KeyboardEvent) {
    if (event.defaultPrevented || (event.target as Element).closest("[contenteditable]")) return;
    if (event.key !== "Escape") return onKeyDown?.(event);
    event.preventDefault();
    close();
  }
  const { progress, problem } = answer ?? {};
  return (
    <section
      ref={section}
      class="inside"
      aria-label={title}
      aria-busy={Boolean(progress)}
      tabIndex={-1}
      onKeyDown={onKey}
    >
      <h2 class="visually-hidden">{title}</h2>
      <div class="inside-bar">
        <Button kind="quiet" icon={ArrowLeft} label="Back to the lab" onClick={close}>
          Lab
        </Button>
        <Segmented label="View" value={view} options={VIEWS} onChange={show} />
        {run && (
          <Select
            bare
            label={view === "inside" ? "Run" : "Objective of"}
            value={run.label}
            options={runs.map(({ label, name }) => ({ value: label, label: name }))}
            onChange={onRun}
          />
        )}
        <div class="inside-controls">{controls}</div>
        {bench === mainBench && (
          <Button
            kind="quiet"
            icon={ImagePlus}
            disabled={!panel || Boolean(document.experiment.value.study)}
            onClick={addToFigure}
          >
            Add to figure
          </Button>
        )}
      </div>
      {problem && <Callout kind="warning">{problem}</Callout>}
      {!run && engine.current.value && (
        <Callout>There is no run to look into. Go back to the lab, and add one.</Callout>
      )}
      {children}
      {progress && (
        <div class="callout inside-working">
          <span>{progress.stage}</span>
          <ProgressBar label={progress.stage} fraction={progress.fraction} />
          <Button onClick={answer?.cancel}>Cancel</Button>
        </div>
      )}
    </section>
  );
}

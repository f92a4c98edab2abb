/** Inside an iteration: one step of one run, stage by stage. */
import { ChevronLeft, ChevronRight } from "lucide-preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { asColourMap } from "../image/index.ts";
import { useCatalogue } from "../lab/fields.tsx";
import { EditProgram } from "../lab/runs/EditProgram.tsx";
import { Transport } from "../lab/runs/Transport.tsx";
import { type Bench, useBench } from "../state/bench.ts";
import { algorithmOf, penaltyOf } from "../state/names.ts";
import { frameAt, isFinished, type RunRecord } from "../state/run-record.ts";
import { Button, Callout, Fold, lazy } from "../ui/index.ts";
import { Formula } from "./Formula.tsx";
import { type Chosen, Frame, useRuns } from "./Frame.tsx";
import { soundFields, STEP_FIELDS, type StepPlace, stepQuestion } from "./place.ts";
import { tell } from "./scripts/index.ts";
import { StageList } from "./StageList.tsx";
import { Slider, StageView } from "./StageView.tsx";
import { Step } from "./step.ts";
import { useFacts } from "./use-facts.ts";
import "./inside.css";

const Workshop = lazy(() => import("../editor/Workshop.tsx").then((module) => module.Workshop));
const NextLine = lazy(() => import("../editor/Workshop.tsx").then((module) => module.NextLine));

/** A finished run opens here: momentum and stored pairs have begun to act, and the steps are still large. */
const TELLING_ITERATION = 3;

/** The step that made the image that the timeline shows. */
function onTimeline({ engine }: Bench, track: RunRecord): StepPlace {
  const place = engine.place.peek();
  if (place === null && isFinished(track))
    return { iteration: Math.max(1, Math.min(TELLING_ITERATION, track.status.iteration)) };
  const { iteration = 0 } = frameAt(track, engine.axis.peek(), place) ?? {};
  const part = Math.round((iteration % 1) * track.status.substeps);
  return { iteration: Math.max(1, Math.ceil(iteration)), subset: part || undefined };
}

/** A run that has stopped has no later step to show. */
function lastIteration({ status }: RunRecord): number {
  return Math.max(1, status.iteration, status.stopped ? 0 : status.iterations);
}

/** The method's summary and source, and its penalty's formula. */
function About({ run: { spec, index, track } }: { run: Chosen }) {
  const catalogue = useCatalogue();
  const [algorithm, penalty] = [algorithmOf(catalogue, spec), penaltyOf(catalogue, spec)];
  return (
    <>
      {track.status.settings.misprints === true && (
        <Callout kind="warning">
          This run follows a misprint. The pictures are its own, but the formulas are the corrected ones.
        </Callout>
      )}
      <Fold title={penalty ? "The method and its penalty" : "The method"}>
        {[algorithm, ...(penalty ? [penalty] : [])].map((method) => (
          <div class="about-method">
            <p>
              <b>{method.title}.</b> {method.summary}
            </p>
            {method === penalty && method.formula.map((line) => <Formula line={line} />)}
            <p class="help">{method.reference}</p>
          </div>
        ))}
        <div class="row">
          <EditProgram index={index} spec={spec} />
        </div>
      </Fold>
    </>
  );
}

export function InsideView() {
  const { document } = useBench();
  const runs = useRuns();
  const given = soundFields<StepPlace>(document.view.value.inside, STEP_FIELDS);
  const run = runs.find(({ label }) => label === given.run) ?? runs.at(0);
  if (run?.spec.algorithm.name !== "custom") return <Stages {...{ given, run, runs }} />;
  // A program's stages are its own lines.
  const controls = (
    <>
      <NextLine index={run.index} />
      <Transport brief />
    </>
  );
  return (
    <Frame
      view="inside"
      {...{ run, controls }}
      onRun={(label) => document.setView({ inside: { run: label } })}
    >
      <div class="inside-program">
        <Workshop index={run.index} />
      </div>
    </Frame>
  );
}

function Stages({ given, run, runs }: { given: StepPlace; run: Chosen | undefined; runs: Chosen[] }) {
  const bench = useBench();
  const { document, engine } = bench;
  const catalogue = useCatalogue();
  const last = run ? lastIteration(run.track) : 1;
  const place = { ...given, iteration: given.iteration && Math.min(given.iteration, last) };
  const move = (change: StepPlace) => document.setView({ inside: { ...given, ...change } });
  const [lit, setLit] = useState<string>();

  useEffect(() => {
    if (!run || given.iteration !== undefined) return;
    if (!engine.finished.peek() && run.track.status.iteration > 0) engine.pause();
    move({ ...onTimeline(bench, run.track), ...given });
  }, [run?.label, given.iteration]);

  const answer = useFacts(run?.label ?? "", run && place.iteration ? stepQuestion(place) : undefined);
  const colours = asColourMap(document.view.value.colours);
  const told = useMemo(() => {
    const owner = runs.find(({ label }) => label === answer.found?.label);
    if (!answer.found || !owner) return undefined;
    const { facts, summary } = answer.found;
    const step = new Step(facts, {
      plan: summary.plan,
      algorithm: algorithmOf(catalogue, owner.spec),
      status: owner.track.status,
      colours,
    });
    return { step, script: tell(step) };
  }, [answer.found, colours]);

  const stages = told?.script.stages ?? [];
  const index =
    place.stage === "last"
      ? stages.length - 1
      : Math.max(
          0,
          stages.findIndex(({ id }) => id === place.stage),
        );
  const stage = stages.at(index);
  const parts = told?.step.series("position")[2] ?? 1;
  const [iteration, subset] = [place.iteration ?? 1, Math.min(place.subset ?? 1, parts)];

  /** The lab's timeline follows, as far as the run has got. */
  function goTo(next: number, change: StepPlace) {
    const row = next < run!.track.status.iteration ? run!.track.rows[next] : undefined;
    if (row) engine.pause();
    engine.place.value = row?.[engine.axis.peek()] ?? null;
    move({ iteration: next, ...change });
  }
  const count = (iteration - 1) * parts + subset - 1;
  const canGo = (by: number) =>
    stage && (stages[index + by] !== undefined || (count + by >= 0 && count + by < last * parts));
  function go(by: 1 | -1) {
    if (!canGo(by)) return;
    if (stages[index + by]) return move({ stage: stages[index + by].id });
    goTo(Math.floor((count + by) / parts) + 1, {
      subset: parts > 1 ? ((count + by) % parts) + 1 : undefined,
      stage: by > 0 ? undefined : "last",
    });
  }
  function onKeyDown(event: KeyboardEvent) {
    const by = event.key === "ArrowRight" ? 1 : event.key === "ArrowLeft" ? -1 : 0;
    if (!by || event.altKey || (event.target as Element).matches("input, select, textarea")) return;
    event.preventDefault();
    go(by);
  }

  const controls = run && (
    <>
      <Slider
        name="Iteration"
        value={iteration}
        span={[1, Math.max(2, last)]}
        text={`${iteration} of ${last}`}
        onChange={(next) => goTo(Math.min(next, last), {})}
      />
      {parts > 1 && (
        <Slider
          name="Subset"
          value={subset}
          span={[1, parts]}
          text={`${subset} of ${parts}`}
          onChange={(next) => move({ subset: next })}
        />
      )}
    </>
  );
  const onward = index + 1 < stages.length ? "Next stage" : subset < parts ? "Next subset" : "Next iteration";
  return (
    <Frame
      view="inside"
      {...{ run, controls, answer, onKeyDown }}
      onRun={(label) => move({ run: label, subset: undefined })}
      panel={stage && { kind: "inside", ...place, run: run?.label, stage: stage.id }}
    >
      {told && stage && (
        <div
          class="inside-body"
          data-stage={stage.id}
          data-iteration={told.step.iteration}
          data-method={told.step.name}
        >
          <StageList
            plan={told.step.plan}
            script={told.script}
            stage={stage}
            lit={lit}
            onLit={setLit}
            onStage={(id) => move({ stage: id })}
          >
            {run && <About run={run} />}
          </StageList>
          <div class="inside-main">
            <div class="stage-head">
              <p class="says" aria-live="polite">
                {stage.says}
              </p>
              <div class="row">
                <Button
                  kind="plain"
                  icon={ChevronLeft}
                  label="Previous stage"
                  disabled={!canGo(-1)}
                  onClick={() => go(-1)}
                />
                <span class="help">
                  {index + 1} of {stages.length}
                </span>
                <Button kind="primary" icon={ChevronRight} disabled={!canGo(1)} onClick={() => go(1)}>
                  {onward}
                </Button>
              </div>
            </div>
            <StageView
              step={told.step}
              stage={stage}
              symbols={told.script.symbols}
              tof={place.tof}
              lit={lit}
              onLit={setLit}
              onPlace={move}
            />
          </div>
        </div>
      )}
    </Frame>
  );
}

import { ChevronRight, Pause, Play, RotateCcw, SkipBack, StepForward } from "lucide-preact";
import { useBench } from "../../state/bench.ts";
import { type Axis, reachOf } from "../../state/run-record.ts";
import { isHidden, isLocked } from "../../state/view.ts";
import { Button, Range, Select, useSteady } from "../../ui/index.ts";
import { usePlaybackKeys } from "./playback-keys.ts";
import "./transport.css";

const AXES: { value: Axis; label: string }[] = [
  { value: "projections", label: "projections" },
  { value: "iteration", label: "iterations" },
];

function Timeline({ brief }: { brief?: boolean }) {
  const { document, engine } = useBench();
  const axis = engine.axis.value;
  const end = Math.max(0, ...engine.tracks.value.map((track) => reachOf(track, axis)));
  const place = (brief ? null : engine.place.value) ?? end;
  function scrub(next: number) {
    engine.pause();
    engine.place.value = next >= end ? null : next;
  }
  function race(next: Axis) {
    engine.place.value = null;
    document.setView({ race: next });
  }
  const text = String(Number(place.toFixed(place < 100 ? 1 : 0)));
  return (
    <div class="timeline">
      {!brief && (
        <Range
          label="Timeline"
          integer
          span={[0, Math.ceil(end)]}
          value={Math.ceil(place)}
          text={text}
          onChange={scrub}
        />
      )}
      <output aria-hidden="true">{text}</output>
      <Select
        bare
        label="Race on equal"
        help="Runs keep level in this measure."
        value={axis}
        options={AXES}
        onChange={race}
      />
    </div>
  );
}

/** Play, step and the timeline. `brief` leaves out scrubbing. */
export function Transport({ brief }: { brief?: boolean }) {
  const bench = useBench();
  const { document, engine } = bench;
  usePlaybackKeys(bench);
  const view = document.view.value;
  const [finished, tracks, progress] = [engine.finished.value, engine.tracks.value, engine.progress.value];
  const divisible = useSteady(
    tracks.some(({ status }) => status.substeps > 1),
    engine.setUp.value,
  );
  if (isHidden(view, "play")) return null;
  const running = engine.playing.value && !finished;
  const [icon, action] = running ? [Pause, "Pause"] : finished ? [RotateCcw, "Replay"] : [Play, "Play"];
  return (
    <fieldset
      class="transport"
      aria-label="Playback"
      disabled={isLocked(view, "play") || tracks.length === 0}
    >
      <div class="row">
        <Button icon={SkipBack} label="Reset" onClick={() => engine.reset()} />
        <Button kind="primary" icon={icon} onClick={() => (running ? engine.pause() : engine.play())}>
          {action}
        </Button>
        <Button kind="quiet" icon={StepForward} onClick={() => engine.step(1)}>
          Step
        </Button>
        {divisible && (
          <Button kind="quiet" icon={ChevronRight} onClick={() => engine.step("subset")}>
            {document.experiment.value.runs?.some((run) => run.algorithm.name === "misalignment")
              ? "Half"
              : "Subset"}
          </Button>
        )}
      </div>
      <Timeline brief={brief} />
      {progress && <span class="under-way" style={{ scale: `${progress.fraction} 1` }} />}
    </fieldset>
  );
}

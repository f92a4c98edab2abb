import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Plan, RunSpec } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { arraysOf, type Frame, frameAt, type RunRecord } from "../../state/run-record.ts";
import { useArray } from "../../state/use-array.ts";
import { formatNumber } from "../../ui/index.ts";
import { Blank } from "../Panel.tsx";
import { ArrayView } from "../views/ArrayView.tsx";

const FIRST_IMAGE = "first-reconstruction";
const CALM_MS = 2000;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** The frame on view. A restart keeps the last for a moment, dimmed, so that sliding a control does not flicker. */
function useFrame(track: RunRecord | undefined): { frame?: Frame; arrays: RunRecord["status"]["arrays"] } {
  const { engine } = useBench();
  const shown = useRef({
    since: 0,
    arrays: [] as RunRecord["status"]["arrays"],
    frame: undefined as Frame | undefined,
  });
  const frame = track && frameAt(track, engine.axis.value, engine.place.value);
  const moving = engine.playing.value && !engine.finished.value && frame?.iteration !== 0;
  const held = calm.matches && moving && performance.now() - shown.current.since < CALM_MS;
  if (frame && !held && frame !== shown.current.frame) {
    shown.current = { frame, arrays: arraysOf(track.status), since: performance.now() };
  }
  return shown.current;
}

/** For the benchmark of how soon a visitor sees a result. */
function markFirstImage(): void {
  if (performance.getEntriesByName(FIRST_IMAGE).length === 0) performance.mark(FIRST_IMAGE);
}

function Position({ track, frame }: { track: RunRecord; frame: Frame }) {
  const { iterations, substeps } = track.status;
  const whole = Math.floor(frame.iteration);
  const part = Math.round((frame.iteration - whole) * substeps);
  const error = track.rows[whole]?.nrmse;
  const where = part
    ? `${whole} + ${part}/${substeps}`
    : `${whole}${whole <= iterations ? ` of ${iterations}` : ""}`;
  return (
    <>
      <span class="wordy">Iteration </span>
      {where}
      {error !== undefined && !part && ` · error ${formatNumber(100 * error)}%`}
    </>
  );
}

interface ImagesProps {
  plan: Plan | undefined;
  spec: RunSpec;
  name: string;
  track: RunRecord | undefined;
}

/** The arrays that the timeline can show: which image of a frame each is, and the array to take from it. */
const REMEMBERED: Record<string, { image: "activity" | "attenuation"; less?: string } | undefined> = {
  activity: { image: "activity" },
  attenuation: { image: "attenuation" },
  difference: { image: "activity", less: "truth" },
  remaining: { image: "activity", less: "converged" },
  attenuation_difference: { image: "attenuation", less: "attenuation" },
};

function useRemembered(name: string | undefined, frame: Frame | undefined, run: string | undefined) {
  const source = REMEMBERED[name ?? ""];
  const image = source && frame?.[source.image]?.data;
  const less = useArray(source?.less, source?.less === "converged" ? { run } : {})?.data;
  const data = useMemo(
    () => (source?.less ? less && image?.map((value, i) => value - less[i]) : image),
    [source, image, less],
  );
  return source && { data };
}

export function RunImages({ plan, spec, name, track }: ImagesProps) {
  const { document, engine } = useBench();
  const { frame, arrays } = useFrame(track);
  const find = (wanted: string | undefined) => arrays.find((info) => info.name === wanted);
  const wanted = document.view.value.array ?? "activity";
  const info = find(wanted) ?? arrays.at(0);
  const given = useRemembered(info?.name, frame, track?.status.label);
  const begun = Boolean(frame?.iteration);
  useEffect(() => void (begun && markFirstImage()), [begun]);

  if (track && engine.failures.value.has(track.status.label)) return <Blank>This run has no result.</Blank>;
  if (!plan || !frame || !track || !info) {
    const waiting = engine.consent.held.value ?? engine.refusal.value ?? engine.halted.value;
    return <Blank>{waiting ? "Not started" : "Setting up…"}</Blank>;
  }
  const common = { plan, run: track.status.label, owner: name };
  const latest = track.frames.at(-1);
  const attenuation = info.name === "activity" && find("attenuation");
  const standsIn =
    info.name !== wanted &&
    engine.tracks.value.some(({ status }) => arraysOf(status).some((other) => other.name === wanted));
  const caption = standsIn ? info.title : latest && <Position track={track} frame={given ? frame : latest} />;
  return (
    <div class="run-images" aria-busy={!engine.current.value || !latest}>
      <ArrayView
        {...common}
        info={info}
        given={given}
        alone={spec.attenuation_correction === false && info.name === "activity"}
        caption={caption}
      />
      {attenuation && (
        <ArrayView
          {...common}
          info={attenuation}
          given={frame.attenuation}
          flat
          caption={spec.algorithm.name === "misalignment" ? "Warped μ" : "Estimated μ"}
        />
      )}
    </div>
  );
}

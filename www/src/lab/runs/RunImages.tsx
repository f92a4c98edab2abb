import { useEffect, useRef } from "preact/hooks";
import type { Plan, RunSpec } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { type Frame, frameAt, type Track } from "../../state/track.ts";
import { formatNumber } from "../../ui/index.ts";
import { Blank } from "../Panel.tsx";
import { ArrayView } from "../views/ArrayView.tsx";

const FIRST_IMAGE = "first-reconstruction";
const CALM_MS = 2000;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** The frame on view. A restart keeps the last for a moment, dimmed, so that sliding a control does not flicker. */
function useFrame(track: Track | undefined): { frame?: Frame; arrays: Track["status"]["arrays"] } {
  const { engine } = useBench();
  const shown = useRef({ since: 0, arrays: [] as Track["status"]["arrays"], frame: undefined as Frame | undefined });
  const frame = track && frameAt(track, engine.axis.value, engine.place.value);
  const moving = engine.playing.value && !engine.finished.value && frame?.iteration !== 0;
  const held = calm.matches && moving && performance.now() - shown.current.since < CALM_MS;
  if (frame && !held && frame !== shown.current.frame) {
    shown.current = { frame, arrays: track.status.arrays, since: performance.now() };
  }
  return shown.current;
}

/** For the benchmark of how soon a visitor sees a result. */
function markFirstImage(): void {
  if (performance.getEntriesByName(FIRST_IMAGE).length === 0) performance.mark(FIRST_IMAGE);
}

function Position({ track, frame }: { track: Track; frame: Frame }) {
  const { iterations, substeps } = track.status;
  const whole = Math.floor(frame.iteration);
  const part = Math.round((frame.iteration - whole) * substeps);
  const error = track.rows[whole]?.nrmse;
  const where = part ? `${whole} + ${part}/${substeps}` : `${whole}${whole <= iterations ? ` of ${iterations}` : ""}`;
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
  track: Track | undefined;
}

export function RunImages({ plan, spec, name, track }: ImagesProps) {
  const { document, engine } = useBench();
  const { frame, arrays } = useFrame(track);
  useEffect(() => void (frame && markFirstImage()), [Boolean(frame)]);
  const waiting = engine.held.value ?? engine.refusal.value ?? engine.halted.value;
  const failed = track && engine.failures.value.has(track.status.label);
  if (!plan || !frame || !track || failed) return <Blank>{failed ? "This run has no result." : waiting ? "Not started" : "Setting up…"}</Blank>;
  const find = (wanted: string | undefined) => arrays.find((info) => info.name === wanted);
  const common = { plan, run: track.status.label, owner: name };
  const chosen = find(document.view.value.array);
  const attenuation = find("attenuation");
  const latest = track.frames.at(-1);
  const caption = latest && <Position track={track} frame={frame} />;
  const own = !chosen || chosen.name === "activity";
  return (
    <div class="run-images" aria-busy={!engine.current.value || !latest}>
      {own && (
        <ArrayView
          {...common}
          info={arrays[0]}
          given={frame.activity}
          alone={spec.attenuation_correction === false}
          caption={caption}
        />
      )}
      {attenuation && (own || chosen === attenuation) && (
        <ArrayView {...common} info={attenuation} given={frame.attenuation} flat={own} caption={own ? (spec.algorithm.name === "misalignment" ? "Warped μ" : "Estimated μ") : caption} />
      )}
      {!own && chosen !== attenuation && <ArrayView {...common} info={chosen} caption={latest && <Position track={track} frame={latest} />} />}
    </div>
  );
}

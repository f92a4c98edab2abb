/** Space plays and pauses, and the arrows go back and forth, wherever the keys have no other use. */
import { useEffect } from "preact/hooks";
import type { Bench } from "../../state/bench.ts";
import { reachOf } from "../../state/run-record.ts";
import { isHidden, isLocked } from "../../state/view.ts";

const TAKES_EVERY_KEY =
  "dialog, [role=dialog], select, textarea, [contenteditable], input:not([type=range], [type=radio])";
const TAKES_SPACE = "button, summary";
const TAKES_ARROWS = "input, .scroller";

function playOrPause({ engine }: Bench): void {
  if (engine.playing.peek() && !engine.finished.peek()) engine.pause();
  else engine.play();
}

/** To the nearest image that any run has kept. Past the last of them, the runs take a step. */
function move({ engine }: Bench, direction: 1 | -1): void {
  const [tracks, axis, shown] = [engine.tracks.peek(), engine.axis.peek(), engine.place.peek()];
  if (direction > 0 && shown === null) return engine.step(1);
  const end = Math.max(...tracks.map((track) => reachOf(track, axis)));
  const from = shown ?? end;
  const places = tracks.flatMap(({ frames }) => frames.map((frame) => frame[axis]));
  const next =
    direction * Math.min(...places.map((at) => direction * at).filter((at) => at > direction * from));
  engine.pause();
  if (next > -Infinity) engine.place.value = next >= end ? null : next;
}

function actionFor({ key }: KeyboardEvent, target: Element, presenting: boolean) {
  if (target.closest(TAKES_EVERY_KEY)) return undefined;
  if (key === " ") return target.closest(TAKES_SPACE) ? undefined : playOrPause;
  if (target.closest(TAKES_ARROWS)) return undefined;
  // A lecturer's remote control sends Page Up and Page Down.
  if (key === "ArrowRight" || (presenting && key === "PageDown")) return (bench: Bench) => move(bench, 1);
  if (key === "ArrowLeft" || (presenting && key === "PageUp")) return (bench: Bench) => move(bench, -1);
}

export function usePlaybackKeys(bench: Bench): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const [view, target] = [bench.document.view.peek(), event.target as Element];
      if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
      if (isHidden(view, "play") || isLocked(view, "play") || bench.engine.tracks.peek().length === 0) return;
      // Beside a lesson's text, Space scrolls the page unless the focus is in the lab.
      if (!target.closest(".lab") && !document.querySelector(".lab-page")) return;
      const action = actionFor(event, target, view.present === true);
      if (!action) return;
      event.preventDefault();
      if (!event.repeat || action !== playOrPause) action(bench);
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [bench]);
}

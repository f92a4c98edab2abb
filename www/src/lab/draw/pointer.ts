import type { Viewport } from "../../image/index.ts";
import type { Point } from "./geometry.ts";
import type { Gesture } from "./gestures.ts";

/** Begins a gesture at a press, and drives it until that pointer lifts. */
export function drag(
  stage: Viewport,
  press: PointerEvent,
  begin: (point: Point) => Gesture | undefined,
): void {
  if (press.button !== 0 || !press.isPrimary) return;
  const gesture = begin(stage.locate(press));
  if (!gesture) return;
  // The image underneath would otherwise pan.
  press.stopPropagation();
  const done = new AbortController();
  const follow = (type: "pointermove" | "pointerup" | "pointercancel", act: (event: PointerEvent) => void) =>
    addEventListener(type, (event) => event.pointerId === press.pointerId && act(event), {
      signal: done.signal,
    });
  const overlay = (press.target as SVGElement).ownerSVGElement;
  follow("pointermove", (event) => overlay?.isConnected && gesture.move(stage.locate(event), event.shiftKey));
  follow("pointercancel", () => done.abort());
  follow("pointerup", () => {
    done.abort();
    gesture.end?.();
  });
}

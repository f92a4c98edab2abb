import type { Point } from "./geometry.ts";
import type { Gesture } from "./gestures.ts";

/** Where a pointer is, in the units of an SVG element. */
export function pointIn(element: SVGGraphicsElement, { clientX, clientY }: MouseEvent): Point {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(element.getScreenCTM()?.inverse());
  return [x, y];
}

/** Begins a gesture at a press in `layer`, and drives it until the pointer lifts. */
export function drag(layer: SVGGraphicsElement, press: PointerEvent, begin: (point: Point) => Gesture | undefined): void {
  if (press.button !== 0 || !press.isPrimary) return;
  const gesture = begin(pointIn(layer, press));
  if (!gesture) return;
  // The image under the layer would otherwise pan.
  press.stopPropagation();
  layer.setPointerCapture(press.pointerId);
  const done = new AbortController();
  const follow = (type: "pointermove" | "pointerup" | "pointercancel", act: (event: PointerEvent) => void) =>
    addEventListener(type, (event) => event.pointerId === press.pointerId && act(event), done);
  follow("pointermove", (event) => gesture.move(pointIn(layer, event), event.shiftKey));
  follow("pointercancel", () => done.abort());
  follow("pointerup", () => {
    done.abort();
    gesture.end?.();
  });
}

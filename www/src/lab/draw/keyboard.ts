/** Drawing by keyboard: the arrows move a pen or the selected shape, and Enter puts the pen down or lifts it. */
import { signal } from "@preact/signals";
import { announce } from "../../services/notices.ts";
import type { Shape } from "../../lib/index.ts";
import { clamp } from "../../ui/index.ts";
import { describe, placeOf } from "./describe.ts";
import { boxOf, moved, plus, type Point, resized, rotatedTo } from "./geometry.ts";
import { begin, closePolygon, type Gesture } from "./gestures.ts";
import type { Sketch } from "./sketch.ts";
import { TOOLS } from "./tools.ts";

export const KEYS_HELP =
  "Arrow keys move the pen, and Enter puts it down or lifts it. With a shape selected, the arrows move it, " +
  "+ and − resize it, [ and ] turn it, and Delete removes it. Shift takes small steps. N selects the next shape, " +
  "and Escape lets go.";

const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const GROWTH: Record<string, number> = { "+": 1.1, "=": 1.1, "-": 1 / 1.1 };
const TURN_DEG: Record<string, number> = { "[": -15, "]": 15 };
const [STEP_MM, SMALL_STEP_MM] = [5, 1];
/** Stands in for the screen's scale, which decides what counts as a click. */
const MM_PER_PIXEL = 0.1;

export class KeyboardPen {
  /** Undefined until a key has moved it. */
  readonly position = signal<Point | undefined>(undefined);
  private gesture?: Gesture;

  constructor(private readonly sketch: Sketch) {}

  /** Whether the key meant anything. */
  press({ key, shiftKey }: KeyboardEvent): boolean {
    const { sketch } = this;
    const step = ARROWS[key]?.map((sign) => sign * (shiftKey ? SMALL_STEP_MM : STEP_MM)) as Point | undefined;
    const tool = TOOLS.find((entry) => entry.key === key.toUpperCase());
    if (!this.gesture && this.changeSelected(key, step)) return true;
    if (step) this.move(step);
    else if (key === "Enter" || key === " ") this.toggle();
    else if (key === "Escape") this.letGo();
    else if (key === "Backspace") sketch.corners.value = sketch.corners.peek().slice(0, -1);
    else if (key.toUpperCase() === "N") this.selectNext();
    else if (tool && sketch.offers(tool.name)) {
      this.lift();
      sketch.take(tool.name);
      announce(tool.title);
    } else return false;
    return true;
  }

  putAway(): void {
    this.lift();
    this.position.value = undefined;
  }

  private lift(): void {
    this.gesture?.end?.();
    this.gesture = undefined;
  }

  private changeSelected(key: string, step?: Point): boolean {
    const item = this.sketch.selected.peek();
    if (!item) return false;
    if (key === "Delete" || key === "Backspace") {
      this.sketch.remove(item);
      announce("Removed.");
      return true;
    }
    const shape = changedBy(item.shape, key, step);
    if (!shape) return false;
    this.sketch.replace(item, shape, "keys");
    this.announceSelected();
    return true;
  }

  private move(step: Point): void {
    const grid = this.sketch.bench.engine.summary.peek()?.plan.grid;
    const reach = (axis: number) => (grid ? Math.floor((grid.shape[axis] * grid.voxel_mm[axis]) / 2) : 0);
    const [x, y] = plus(this.position.peek() ?? [0, 0], step);
    const position: Point = [clamp(x, -reach(2), reach(2)), clamp(y, -reach(1), reach(1))];
    this.position.value = position;
    this.gesture?.move(position, false);
    const { cursor, focus } = this.sketch.bench.pointing;
    cursor.value = [...position, focus.peek()[2]];
    announce(placeOf(position));
  }

  private toggle(): void {
    const { sketch } = this;
    const tool = sketch.bench.pointing.tool.peek();
    if (this.gesture) {
      this.lift();
      return this.announceSelected("Pen up.");
    }
    this.position.value ??= [0, 0];
    const gesture = begin(sketch, tool, this.position.value, MM_PER_PIXEL);
    // A selected shape follows the arrows without being held.
    this.gesture = tool === "select" ? undefined : gesture;
    const corners = sketch.corners.peek().length;
    if (this.gesture) announce("Pen down. Move it with the arrow keys, and press Enter to finish.");
    else
      this.announceSelected(
        corners ? `Corner ${corners}. Press Enter again to close the polygon.` : "No shape here.",
      );
  }

  private letGo(): void {
    this.lift();
    closePolygon(this.sketch);
    this.sketch.slot.value = undefined;
    announce("Nothing is selected.");
  }

  private selectNext(): void {
    const [items, selected] = [this.sketch.items.peek(), this.sketch.selected.peek()];
    this.sketch.slot.value = items[selected ? (items.indexOf(selected) + 1) % items.length : 0];
    this.announceSelected("Nothing has been drawn.");
  }

  private announceSelected(otherwise = ""): void {
    const item = this.sketch.selected.peek();
    announce(item ? describe(item) : otherwise);
  }
}

function changedBy(shape: Shape, key: string, step?: Point): Shape | undefined {
  if (step) return moved(shape, step);
  if (key in GROWTH) return resized(shape, boxOf(shape).size.map((side) => side * GROWTH[key]) as Point);
  return key in TURN_DEG ? rotatedTo(shape, (shape.angle_deg ?? 0) + TURN_DEG[key]) : undefined;
}

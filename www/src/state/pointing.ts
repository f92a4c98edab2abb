/** What the user points at and has in hand, which all views of a bench share. */
import { signal } from "@preact/signals";

/** x, y and z in mm. */
export type Position = [number, number, number];
export type Tool = "select" | "ellipse" | "rectangle" | "polygon" | "brush" | "eraser" | "region" | "ct";

export interface Zoom {
  scale: number;
  centre: Position;
}

export const WHOLE: Zoom = { scale: 1, centre: [0, 0, 0] };

export class Pointing {
  /** The point under the cursor in any image. */
  readonly cursor = signal<Position | undefined>(undefined);
  /** The bin under the cursor in any sinogram. */
  readonly bin = signal<{ view: number; radial: number } | undefined>(undefined);
  /** Where the three sections of a volume cross. */
  readonly focus = signal<Position>([0, 0, 0]);
  readonly zoom = signal(WHOLE);
  /** The sinogram on view. Without a plane, it is the direct one nearest the focus. */
  readonly plane = signal<number | undefined>(undefined);
  readonly tof = signal<number | "sum">("sum");
  readonly tool = signal<Tool>("select");

  reset(): void {
    this.cursor.value = this.bin.value = this.plane.value = undefined;
    this.focus.value = [0, 0, 0];
    this.zoom.value = WHOLE;
    this.tof.value = "sum";
    this.tool.value = "select";
  }
}

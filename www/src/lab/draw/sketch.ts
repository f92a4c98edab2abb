/** What is selected and what the next shape is made of, and the edits that drawing makes. */
import { computed, signal } from "@preact/signals";
import type { Experiment, Shape, Tissue } from "../../lib/index.ts";
import { type Bench, useBench } from "../../state/bench.ts";
import type { Tool } from "../../state/pointing.ts";
import { isLocked, isOffered } from "../../state/view.ts";
import { type Point, tidy } from "./geometry.ts";

/** Paint goes on the phantom, or is inserted into given data. Regions are only measured. */
export type List = "paint" | "regions";

export interface Slot {
  list: List;
  index: number;
}

export interface Item extends Slot {
  shape: Shape;
}

/** An experiment without a phantom scans the thorax, and must go on doing so once it has one. */
export const phantomOf = (draft: Experiment) => (draft.phantom ??= draft.data ? {} : { preset: "thorax" });

function listIn(draft: Experiment, list: List): Shape[] {
  if (list === "regions") return (draft.regions ??= []);
  if (draft.data) return (draft.data.insert ??= []);
  return (phantomOf(draft).shapes ??= []);
}

export class Sketch {
  readonly chosenTissue = signal<Tissue | undefined>(undefined);
  /** Until the user chooses, the first shape on an empty field is a body, and the others are lesions in it. */
  readonly tissue = computed<Tissue>(() => {
    const { phantom, data } = this.bench.document.experiment.value;
    const bare = phantom && !data && !phantom.activity && (phantom.preset ?? "blank") === "blank";
    return this.chosenTissue.value ?? (bare && !phantom.shapes?.length ? "soft-tissue" : "lesion");
  });
  readonly brushMm = signal(12);
  /** The corners of a polygon that is not yet closed. */
  readonly corners = signal<Point[]>([]);
  readonly slot = signal<Slot | undefined>(undefined);
  /** Those that may be changed, from the bottom to the top. */
  readonly items = computed(() => {
    const { data, phantom, regions } = this.bench.document.experiment.value;
    const listed = (list: List, shapes: Shape[] = []) =>
      shapes.map((shape, index) => ({ list, index, shape }));
    const paint = data ? data.insert : phantom?.shapes;
    return [
      ...listed("paint", this.offers("brush") ? paint : []),
      ...listed("regions", this.offers("region") ? regions : []),
    ];
  });
  readonly selected = computed(() => {
    const slot = this.slot.value;
    return this.items.value.find(({ list, index }) => list === slot?.list && index === slot.index);
  });
  readonly threeD = computed(() => (this.bench.engine.summary.value?.plan.grid.shape[0] ?? 1) > 1);

  constructor(readonly bench: Bench) {}

  /** Whether the experiment and its view allow a tool. */
  offers(tool: Tool): boolean {
    const { experiment, view } = this.bench.document;
    const usable = (id: string) => isOffered(view.value, id) && !isLocked(view.value, id);
    if (tool === "region") return usable("regions");
    if (tool === "ct") return usable("phantom.mismatch.shift_mm") && !experiment.value.data;
    if (tool === "select") return usable("phantom.shapes") || usable("regions");
    // Counts can be added to given data, but not taken away.
    return usable("phantom.shapes") && !(tool === "eraser" && experiment.value.data);
  }

  take(tool: Tool): void {
    this.corners.value = [];
    if (tool !== "select") this.slot.value = undefined;
    this.bench.pointing.tool.value = tool;
    if (tool === "ct") this.bench.document.setView({ layer: "anatomy" });
  }

  /** The first of "lesion 1", "lesion 2"… that no shape has. */
  freeName(stem: string): string {
    const taken = new Set(this.items.peek().map(({ shape }) => shape.name));
    let number = 1;
    while (taken.has(`${stem} ${number}`)) number++;
    return `${stem} ${number}`;
  }

  /** Whether a shape reaches the slice on view. */
  crosses({ centre_mm, depth_mm = Infinity }: Shape): boolean {
    const away = (centre_mm?.[2] ?? 0) - this.bench.pointing.focus.value[2];
    return !this.threeD.value || Math.abs(away) <= depth_mm / 2;
  }

  /** In a volume, centres a shape on the slice on view. */
  inSlice(shape: Shape, depth: number): Shape {
    if (!this.threeD.peek()) return shape;
    const [x = 0, y = 0] = shape.centre_mm ?? [];
    return { ...shape, centre_mm: [x, y, tidy(this.bench.pointing.focus.peek()[2])], depth_mm: tidy(depth) };
  }

  add(list: List, shape: Shape, gesture?: object): Slot {
    let index = 0;
    this.bench.document.edit((draft) => (index = listIn(draft, list).push(shape) - 1), gesture);
    return { list, index };
  }

  /** Leaves a new shape selected, ready to be moved. A new region's figures come into view. */
  finish(slot: Slot): void {
    this.take("select");
    this.slot.value = slot;
    const name = this.selected.peek()?.shape.name;
    if (slot.list === "regions") this.bench.document.setView({ measure: "table", metric: `mean:${name}` });
  }

  replace({ list, index }: Slot, shape: Shape, gesture?: string | object): void {
    this.bench.document.edit((draft) => listIn(draft, list).splice(index, 1, shape), gesture);
  }

  remove({ list, index }: Slot): void {
    this.slot.value = undefined;
    this.bench.document.edit((draft) => listIn(draft, list).splice(index, 1));
  }
}

const sketches = new WeakMap<Bench, Sketch>();

export function useSketch(): Sketch {
  const bench = useBench();
  if (!sketches.has(bench)) sketches.set(bench, new Sketch(bench));
  return sketches.get(bench)!;
}

/** What is being typed. It reaches the experiment once it passes the core's check, and is kept until then. */
import { batch, type Signal, signal } from "@preact/signals";
import { core, getLab } from "../services/core.ts";
import type { Bench } from "../state/bench.ts";
import {
  CUSTOM,
  findMistake,
  isSameProgram,
  type Mistake,
  type Program,
  programOf,
  readMistake,
} from "./program.ts";

/** The pause in typing after which a program is checked and run. */
const SETTLE_MS = 600;

interface Typed {
  program: Program;
  /** The run's program when this was typed. If that changes, as by Undo, this is stale. */
  base: Program;
  mistake?: Mistake;
}

const drafts = new WeakMap<Bench, Draft[]>();

export class Draft {
  private readonly typed: Signal<Typed | undefined> = signal(undefined);
  private timer?: ReturnType<typeof setTimeout>;

  private constructor(
    private readonly bench: Bench,
    private readonly index: number,
  ) {}

  /** Every editor of a run shares one. */
  static of(bench: Bench, index: number): Draft {
    if (!drafts.has(bench)) drafts.set(bench, []);
    return (drafts.get(bench)![index] ??= new Draft(bench, index));
  }

  get program(): Program {
    return this.pending?.program ?? this.applied ?? { setup: "", step: "" };
  }

  /** Of the text on view: what the check found, or else what stopped the run. */
  get mistake(): Mistake | undefined {
    if (this.pending) return this.pending.mistake;
    const { refusal, current, tracks, failures } = this.bench.engine;
    const label = tracks.value[this.index]?.status.label;
    const message = current.value ? failures.value.get(label) : refusal.value?.message;
    return message === undefined ? undefined : readMistake(message);
  }

  /** Whether the run is that of the text on view. */
  get isApplied(): boolean {
    return !this.pending;
  }

  edit(change: Partial<Program>): void {
    if (!this.applied) return;
    this.typed.value = { program: { ...this.program, ...change }, base: this.applied };
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.settle(), SETTLE_MS);
  }

  discard(): void {
    this.typed.value = undefined;
  }

  /** Checks the text now, and runs it if it is sound. */
  async settle(): Promise<void> {
    clearTimeout(this.timer);
    const typed = this.pending;
    if (!typed) return;
    const mistake = await findMistake(await getLab(), typed.program);
    if (typed !== this.pending) return;
    batch(() => {
      this.typed.value = mistake && { ...typed, mistake };
      if (mistake) return;
      this.bench.document.edit(({ runs }) => void Object.assign(runs![this.index].algorithm, typed.program));
    });
  }

  private get applied(): Program | undefined {
    const run = this.bench.document.experiment.value.runs?.[this.index];
    return run?.algorithm.name === CUSTOM && core.value ? programOf(core.value.catalogue, run) : undefined;
  }

  private get pending(): Typed | undefined {
    const [typed, applied] = [this.typed.value, this.applied];
    return typed && applied && isSameProgram(typed.base, applied) ? typed : undefined;
  }
}

/** One lab: an experiment, the session that computes it, and what its views share. */
import { batch, computed, signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { getLab } from "../app/core.ts";
import type { Experiment, Files, Plan } from "../lib/index.ts";
import { Document } from "./document.ts";
import { Engine } from "./engine.ts";
import { Pointing } from "./pointing.ts";
import { readView } from "./view.ts";

/** About a minute of one core. */
const MUCH_WORK = 1.2e11;
const MUCH_MEMORY = 600 << 20;

export const isHuge = (plan: Pick<Plan, "work" | "memory_bytes">) =>
  plan.work > MUCH_WORK || plan.memory_bytes > MUCH_MEMORY;

export class Bench {
  readonly document = new Document({ experiment: {}, files: {} });
  readonly engine = new Engine(this.document);
  readonly pointing = new Pointing();
  /** How many experiments it has opened. */
  readonly openings = signal(0);
  readonly opened = computed(() => this.openings.value > 0);

  /**
   * Checks an experiment from anywhere and moves to it, as a step that can be undone. If it is refused,
   * this rejects and nothing changes. A huge job waits for the user's consent.
   */
  async open(given: Experiment, files: Files = {}): Promise<void> {
    const lab = await getLab();
    const experiment = await lab.parse(new TextEncoder().encode(JSON.stringify(given)));
    const plan = await lab.plan(experiment, { files });
    batch(() => {
      this.document.commit({ experiment, files });
      if (!this.opened.peek()) this.document.forget();
      this.engine.held.value = isHuge(plan) ? plan : undefined;
      this.engine.playing.value = !readView(experiment).paused;
      this.pointing.reset();
      this.openings.value++;
    });
  }

  close(): void {
    this.engine.close();
  }
}

/** The Lab page's own. */
export const mainBench = new Bench();

export const BenchContext = createContext(mainBench);
export const useBench = () => useContext(BenchContext);

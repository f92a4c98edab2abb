/** Computes the figure on view. The page has one desk, so moving between a study and the composer computes nothing twice. */
import { batch, signal } from "@preact/signals";
import { getLab } from "../services/core.ts";
import { announce } from "../services/notices.ts";
import type { Experiment, Lab } from "../lib/index.ts";
import { isHuge } from "../state/consent.ts";
import type { Job } from "../state/document.ts";
import { type Figure, fill, openResults } from "./figure.ts";
import { parseLayout } from "./parse.ts";
import type { Results } from "./results.ts";
import { suggestLayout } from "./suggest.ts";

export type Phase = "opening" | "held" | "computing" | "paused" | "done" | "failed";

/** Redrawing takes time from the reconstruction. */
const REDRAW_MS = 500;

/** A figure, with the very job and results that it was drawn from. */
export interface Drawn extends Figure {
  job: Job;
  results: Results;
}

const scienceOf = ({ figure, view, title, description, ...rest }: Experiment) => JSON.stringify(rest);

/** The lab holds an experiment as the core writes it, with its fields in another order. */
const asWritten = (lab: Lab, experiment: Experiment) =>
  lab.parse(new TextEncoder().encode(JSON.stringify(experiment)));

class Desk {
  readonly phase = signal<Phase>("opening");
  readonly fraction = signal(0);
  /** Why the job or its layout was refused. */
  readonly problem = signal("");
  readonly drawn = signal<Drawn | undefined>(undefined);
  results?: Results;
  private job?: Job;
  private lab?: Lab;
  /** What `results` were computed from, as it was given and as the core writes it. */
  private science: string[] = [];
  private stop = new AbortController();
  private interrupted = false;
  private drawing = 0;
  private drawnAt = 0;

  /** Moves to a job, keeping the results if only its layout differs. A huge job waits for `resume` unless `agreed`. */
  show(job: Job, lab: Lab, agreed = false): void {
    const last = this.job;
    const sameFiles =
      last && (last.files === job.files || Object.keys({ ...last.files, ...job.files }).length === 0);
    const same = sameFiles && lab === this.lab && this.science.includes(scienceOf(job.experiment));
    [this.job, this.lab] = [job, lab];
    const interrupted = this.interrupted;
    this.interrupted = false;
    if (!same || !this.results) return void this.open(job, agreed);
    void (interrupted ? this.resume() : this.redraw());
  }

  pause(): void {
    if (this.phase.peek() !== "computing" && this.phase.peek() !== "opening") return;
    this.stop.abort();
    this.phase.value = "paused";
  }

  /** Pauses until the same job is shown again. */
  leave(): void {
    this.interrupted = this.phase.peek() === "computing";
    this.pause();
  }

  async resume(): Promise<void> {
    const { results, job } = this;
    if (!results) return job && this.open(job, false);
    const { signal } = (this.stop = new AbortController());
    const onReport = () => {
      if (signal.aborted) return;
      this.fraction.value = results.report.fraction;
      if (performance.now() - this.drawnAt > REDRAW_MS) void this.redraw();
    };
    this.phase.value = "computing";
    await this.attempt(signal, async () => {
      await results.compute({ signal, onReport });
      await this.redraw();
      signal.throwIfAborted();
      this.phase.value = "done";
      announce("The figure has been computed.");
    });
  }

  private async open({ experiment, files }: Job, agreed: boolean): Promise<void> {
    this.stop.abort();
    const { signal } = (this.stop = new AbortController());
    this.results?.close().catch(() => {});
    this.results = undefined;
    this.drawing++;
    batch(() => {
      this.phase.value = "opening";
      this.fraction.value = 0;
      this.problem.value = "";
      this.drawn.value = undefined;
    });
    await this.attempt(signal, async () => {
      const lab = await getLab();
      const science = [experiment, await asWritten(lab, experiment)].map(scienceOf);
      const results = await openResults(lab, experiment, { files, signal });
      if (signal.aborted) return results.close();
      [this.results, this.science] = [results, science];
      if (!agreed && isHuge(results.plan)) this.phase.value = "held";
      else void this.resume();
      await this.redraw();
    });
  }

  private async attempt(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (signal.aborted) return;
      this.problem.value = (error as Error).message;
      this.phase.value = "failed";
      this.results?.close().catch(() => {});
      this.results = undefined;
    }
  }

  private async redraw(): Promise<void> {
    const [{ job, results }, turn] = [this, ++this.drawing];
    if (!job || !results) return;
    this.drawnAt = performance.now();
    let layout = suggestLayout(results);
    try {
      if (job.experiment.figure) layout = parseLayout(job.experiment.figure);
      this.problem.value = "";
    } catch (error) {
      this.problem.value = `${(error as Error).message} A standard layout is shown in its place.`;
    }
    const figure = await fill(layout, results);
    if (turn === this.drawing) this.drawn.value = { ...figure, job, results };
  }
}

export const desk = new Desk();

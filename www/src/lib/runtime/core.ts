/** Keeps a working crew: takes turns on it, and replaces it when it crashes or will not stop. */
import type { LabInfo } from "../api.ts";
import { refusal } from "../checks.ts";
import type { Crew } from "./crew.ts";
import { Fault } from "./fault.ts";
import type { Job } from "./job.ts";
import { ifSlowToAbort, Queue } from "./queue.ts";
import { recruit, type Wishes } from "./recruit.ts";

/** How long an aborted call waits for the core before it is rejected. */
const GRACE_MS = 500;
/** A restart loses every run, so the core may take this share of the time they cost to finish its step. */
const PATIENCE_SHARE = 0.25;
const MAX_PATIENCE_MS = 20_000;
/** Crashes closer together than this are taken to share a cause. */
const RELAPSE_MS = 60_000;
/** Twice as asked for, and once on one thread. */
const ATTEMPTS = 3;

/** Something that lives in the worker. */
export interface Tenant {
  readonly id: number;
  readonly job: Job;
  /** The time spent on what a restart would lose. */
  readonly workedMs: number;
  evict(): void;
}

interface TurnOptions {
  signal?: AbortSignal;
  repeatable?: boolean;
}

export class Core {
  readonly tenants = new Set<Tenant>();
  private crew?: Crew;
  private readonly queue = new Queue();
  private closed = false;
  private lastCrash = -Infinity;
  /** Whether threads are under suspicion. */
  private cautious = false;

  constructor(
    private readonly wishes: Wishes,
    private readonly onNotice: (message: string) => void,
  ) {}

  get info(): LabInfo {
    return this.crew?.info ?? { threads: 1, backend: "cpu" };
  }

  /** Gives `task` sole use of the crew. */
  turn<T>(task: (crew: Crew) => Promise<T>, { signal, repeatable = true }: TurnOptions = {}): Promise<T> {
    return new Promise((resolve, reject) => {
      const start = () => {
        const work = this.attempt(task, repeatable ? ATTEMPTS : 1, signal);
        ifSlowToAbort(work, signal, GRACE_MS, () => reject(signal?.reason));
        ifSlowToAbort(work, signal, this.patienceMs(), () => this.crew?.fail(new Fault("cancelled")));
        return work.finally(() => signal?.throwIfAborted());
      };
      this.queue.add(start, signal).then(resolve, reject);
    });
  }

  /** Frees what a tenant holds in the worker. */
  release(tenant: Tenant): Promise<void> {
    this.tenants.delete(tenant);
    const free = async () => this.crew?.call("close", [tenant.id, this.crew.dropFiles()]);
    // A crew that has stopped holds nothing.
    return this.queue.add(free).catch(() => undefined);
  }

  close(): void {
    this.closed = true;
    this.crew?.stop(closedError());
  }

  private async attempt<T>(task: (crew: Crew) => Promise<T>, attempts: number, signal?: AbortSignal) {
    for (let attempt = 1; ; attempt++) {
      const crew = await this.ready();
      signal?.throwIfAborted();
      try {
        return await task(crew);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (error.kind !== "crash" || attempt === attempts) throw error.toError();
      }
    }
  }

  private async ready(): Promise<Crew> {
    if (!this.closed && !this.crew?.working) {
      const wishes: Wishes = this.cautious ? { threads: 1, backend: "cpu" } : this.wishes;
      this.crew = await recruit(wishes, {
        jobs: () => [...this.tenants].map((tenant) => tenant.job),
        onFault: (fault) => this.recover(fault),
        onNotice: (message) => this.tell(message),
        giveUp: (wish) => Object.assign(this.wishes, wish),
      });
      if (this.closed) this.close();
    }
    if (this.closed || !this.crew) throw closedError();
    return this.crew;
  }

  private recover(fault: Fault): void {
    const lostWork = this.workedMs() > 0;
    for (const tenant of this.tenants) tenant.evict();
    if (fault.kind === "crash") {
      // A crash on one thread clears the threads of blame.
      this.cautious = performance.now() - this.lastCrash < RELAPSE_MS && this.info.threads > 1;
      this.lastCrash = performance.now();
    }
    if (fault.kind !== "cancelled" || lostWork) this.tell(fault.notice(this.cautious, lostWork));
    // Restart now, so that `info` is true. If that fails, the next call tries again and reports it.
    this.queue.add(() => this.ready()).catch(() => undefined);
  }

  /** A listener that throws must not break a recovery. */
  private tell(message: string): void {
    queueMicrotask(() => this.onNotice(message));
  }

  private workedMs(): number {
    return [...this.tenants].reduce((sum, tenant) => sum + tenant.workedMs, 0);
  }

  private patienceMs(): number {
    return Math.min(Math.max(this.workedMs() * PATIENCE_SHARE, GRACE_MS), MAX_PATIENCE_MS);
  }
}

function closedError(): Error {
  return refusal("lab", "it has been closed. Create another.");
}

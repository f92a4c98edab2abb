/** Keeps a working pool: takes turns on it, and replaces it when it crashes, will not stop or is outgrown. */
import type { LabInfo } from "../api.ts";
import { refusal } from "../checks.ts";
import type { WorkerPool } from "./worker-pool.ts";
import { needsFullCore, setFirstEdition } from "./edition.ts";
import { Fault } from "./fault.ts";
import type { Inputs } from "./inputs.ts";
import { compile } from "./platform.ts";
import { ifSlowToAbort, Queue, unlessAborted } from "./queue.ts";
import { startPool, type PoolOptions } from "./start-pool.ts";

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
export interface WorkerSession {
  readonly id: number;
  readonly job: Inputs;
  /** The time spent on what a restart would lose. */
  readonly workedMs: number;
  /** Its work is lost. */
  evict(): void;
  /** Its work must be done again in the next pool. */
  suspend(): void;
}

interface TurnOptions {
  signal?: AbortSignal;
  repeatable?: boolean;
}

export class Core {
  readonly sessions = new Set<WorkerSession>();
  private pool?: WorkerPool;
  private readonly queue = new Queue();
  private closed = false;
  private lastCrash = -Infinity;
  /** Whether threads are under suspicion. */
  private cautious = false;

  constructor(
    private readonly poolOptions: PoolOptions,
    private readonly onNotice: (message: string) => void,
  ) {}

  get info(): LabInfo {
    return this.pool?.info ?? { threads: 1, backend: "cpu" };
  }

  /** Gives `task` sole use of the pool. */
  turn<T>(
    task: (pool: WorkerPool) => Promise<T>,
    { signal, repeatable = true }: TurnOptions = {},
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      const start = () => {
        const work = this.attempt(task, repeatable ? ATTEMPTS : 1, signal);
        ifSlowToAbort(work, signal, GRACE_MS, () => reject(signal?.reason));
        ifSlowToAbort(work, signal, this.patienceMs(), () => this.pool?.fail(new Fault("cancelled")));
        return work.finally(() => signal?.throwIfAborted());
      };
      this.queue.add(start, signal).then(resolve, reject);
    });
  }

  /** Frees what a session holds in the worker. */
  release(session: WorkerSession): Promise<void> {
    this.sessions.delete(session);
    const free = async () => this.pool?.call("close", [session.id, this.pool.dropFiles()]);
    // A pool that has stopped holds nothing.
    return this.queue.add(free).catch(() => undefined);
  }

  close(): void {
    this.closed = true;
    this.pool?.stop(closedError());
  }

  private async attempt<T>(task: (pool: WorkerPool) => Promise<T>, attempts: number, signal?: AbortSignal) {
    for (let failures = 0; ;) {
      const pool = await this.ready();
      signal?.throwIfAborted();
      try {
        return await task(pool);
      } catch (error) {
        if (pool.edition === "starter" && needsFullCore(error)) await this.leaveStarter(pool, signal);
        else if (!(error instanceof Fault)) throw error;
        else if (error.kind !== "crash" || ++failures === attempts) throw error.toError();
      }
    }
  }

  /** The starter goes only once the full core has arrived, so a failed download loses nothing. */
  private async leaveStarter(pool: WorkerPool, signal?: AbortSignal): Promise<void> {
    const download = compile("full", pool.build).catch(() => {
      throw refusal(
        "lab",
        "the part of it that this needs could not be loaded. Check the connection and try again.",
      );
    });
    await unlessAborted(download, signal);
    setFirstEdition("full");
    pool.stop(new Fault("cancelled"));
    for (const session of this.sessions) session.suspend();
  }

  private async ready(): Promise<WorkerPool> {
    if (!this.closed && !this.pool?.working) {
      const poolOptions: PoolOptions = this.cautious ? { threads: 1, backend: "cpu" } : this.poolOptions;
      this.pool = await startPool(poolOptions, {
        jobs: () => [...this.sessions].map((session) => session.job),
        onFault: (fault) => this.recover(fault),
        onNotice: (message) => this.tell(message),
        giveUp: (wish) => Object.assign(this.poolOptions, wish),
      });
      if (this.closed) this.close();
    }
    if (this.closed || !this.pool) throw closedError();
    return this.pool;
  }

  private recover(fault: Fault): void {
    const lostWork = this.workedMs() > 0;
    for (const session of this.sessions) session.evict();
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
    return [...this.sessions].reduce((sum, session) => sum + session.workedMs, 0);
  }

  private patienceMs(): number {
    return Math.min(Math.max(this.workedMs() * PATIENCE_SHARE, GRACE_MS), MAX_PATIENCE_MS);
  }
}

function closedError(): Error {
  return refusal("lab", "it has been closed. Create another.");
}

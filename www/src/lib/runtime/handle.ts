/** The page's side of a session or study: it remembers the job, and loads it again into a new worker. */
import type { CallOptions } from "../api.ts";
import { refusal } from "../checks.ts";
import type { Core, WorkerSession } from "./core.ts";
import type { WorkerPool } from "./worker-pool.ts";
import type { Inputs, PackedInputs } from "./inputs.ts";
import { Queue } from "./queue.ts";

interface Kind<State> {
  /** Makes the worker hold this job under `id`, in place of any other. */
  load(pool: WorkerPool, id: number, job: PackedInputs, options: CallOptions): Promise<State>;
  afterRestart(state: State): State;
  /** For what can live in the starter core, and so has to move to the full one. */
  replay?: {
    run(pool: WorkerPool, id: number, goal: State, options: CallOptions): Promise<void>;
    matters(from: Inputs, to: Inputs): boolean;
  };
}

let count = 0;

export class Handle<State> implements WorkerSession {
  readonly id = ++count;
  /** Set before `open` resolves. */
  state!: State;
  workedMs = 0;
  /** How often a restart has taken it back to its beginning. */
  evictions = 0;
  /** What the worker holds, which after a restart or an aborted update is not `job`. */
  private loaded?: Inputs;
  /** Whether the worker has yet to catch up with `state`. */
  private behind = false;
  private closed = false;
  private readonly queue = new Queue();

  private constructor(
    private readonly core: Core,
    public job: Inputs,
    private readonly kind: Kind<State>,
  ) {}

  static async open<State>(core: Core, job: Inputs, options: CallOptions, kind: Kind<State>) {
    const handle = new Handle(core, job, kind);
    try {
      await handle.replace(() => job, options);
    } catch (error) {
      void handle.close();
      throw error;
    }
    core.sessions.add(handle);
    return handle;
  }

  evict(): void {
    this.loaded = undefined;
    this.behind = false;
    this.workedMs = 0;
    this.evictions++;
    this.state = this.kind.afterRestart(this.state);
  }

  suspend(): void {
    this.loaded = undefined;
    this.behind = true;
  }

  /** Keeps a caller's requests in order, even those that take many turns of the core. */
  inOrder<T>(task: () => Promise<T>, { signal }: CallOptions = {}): Promise<T> {
    if (!this.closed) return this.queue.add(task, signal);
    return Promise.reject(refusal("session", "it has been closed. Open the experiment again."));
  }

  /** Moves to another job. If that is refused or aborted, the present one stands. */
  replace(change: (job: Inputs) => Inputs, options: CallOptions): Promise<State> {
    return this.inOrder(async () => {
      const job = change(this.job);
      const move = async (pool: WorkerPool) => {
        if (this.behind && this.kind.replay?.matters(this.job, job)) await this.ready(pool, options);
        const state = await this.load(pool, job, options);
        // If the call is aborted now, the old job is loaded again, and a replay is still owed to it.
        if (!options.signal?.aborted) this.behind = false;
        return state;
      };
      this.state = await this.core.turn(move, options);
      this.job = job;
      return this.state;
    }, options);
  }

  /** A request that can simply be made again after a crash. */
  ask<T>(task: (pool: WorkerPool) => Promise<T>): Promise<T> {
    return this.inOrder(() => this.core.turn((pool) => this.ready(pool, {}).then(task)));
  }

  /** One turn of work that builds on the last, and so fails if a crash loses that. Call within `inOrder`. */
  async advance<T>(task: (pool: WorkerPool) => Promise<T>, options: CallOptions): Promise<T> {
    const timed = async (pool: WorkerPool) => {
      await this.ready(pool, options);
      const start = performance.now();
      const result = await task(pool);
      this.workedMs += performance.now() - start;
      return result;
    };
    return this.core.turn(timed, { signal: options.signal, repeatable: false });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.queue.add(() => this.core.release(this));
  }

  private async ready(pool: WorkerPool, options: CallOptions): Promise<WorkerPool> {
    if (this.loaded !== this.job) {
      const state = await this.load(pool, this.job, options);
      if (!this.behind) this.state = state;
    }
    if (this.behind) await this.kind.replay?.run(pool, this.id, this.state, options);
    this.behind = false;
    return pool;
  }

  private async load(pool: WorkerPool, job: Inputs, options: CallOptions): Promise<State> {
    const state = await this.kind.load(pool, this.id, pool.pack(job), options);
    this.loaded = job;
    return state;
  }
}

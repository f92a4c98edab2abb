/** The page's side of a session or study: it remembers the job, and loads it again into a new worker. */
import type { CallOptions } from "../api.ts";
import { refusal } from "../checks.ts";
import type { Core, Tenant } from "./core.ts";
import type { Crew } from "./crew.ts";
import type { Job, PackedJob } from "./job.ts";
import { Queue } from "./queue.ts";

interface Kind<State> {
  /** Makes the worker hold this job under `id`, in place of any other. */
  load(crew: Crew, id: number, job: PackedJob, options: CallOptions): Promise<State>;
  afterRestart(state: State): State;
}

let count = 0;

export class Resident<State> implements Tenant {
  readonly id = ++count;
  /** Set before `open` resolves. */
  state!: State;
  workedMs = 0;
  /** How often a restart has taken it back to its beginning. */
  evictions = 0;
  /** What the worker holds, which after a restart or an aborted update is not `job`. */
  private loaded?: Job;
  private closed = false;
  private readonly queue = new Queue();

  private constructor(
    private readonly core: Core,
    public job: Job,
    private readonly kind: Kind<State>,
  ) {}

  static async open<State>(core: Core, job: Job, options: CallOptions, kind: Kind<State>) {
    const resident = new Resident(core, job, kind);
    try {
      await resident.replace(() => job, options);
    } catch (error) {
      void resident.close();
      throw error;
    }
    core.tenants.add(resident);
    return resident;
  }

  evict(): void {
    this.loaded = undefined;
    this.workedMs = 0;
    this.evictions++;
    this.state = this.kind.afterRestart(this.state);
  }

  /** Keeps a caller's requests in order, even those that take many turns of the core. */
  inOrder<T>(task: () => Promise<T>, { signal }: CallOptions = {}): Promise<T> {
    if (!this.closed) return this.queue.add(task, signal);
    return Promise.reject(refusal("session", "it has been closed. Open the experiment again."));
  }

  /** Moves to another job. If that is refused or aborted, the present one stands. */
  replace(change: (job: Job) => Job, options: CallOptions): Promise<State> {
    return this.inOrder(async () => {
      const job = change(this.job);
      this.state = await this.core.turn((crew) => this.load(crew, job, options), options);
      this.job = job;
      return this.state;
    }, options);
  }

  /** A request that can simply be made again after a crash. */
  ask<T>(task: (crew: Crew) => Promise<T>): Promise<T> {
    return this.inOrder(() => this.core.turn((crew) => this.ready(crew, {}).then(task)));
  }

  /** One turn of work that builds on the last, and so fails if a crash loses that. Call within `inOrder`. */
  async advance<T>(task: (crew: Crew) => Promise<T>, options: CallOptions): Promise<T> {
    const timed = async (crew: Crew) => {
      await this.ready(crew, options);
      const start = performance.now();
      const result = await task(crew);
      this.workedMs += performance.now() - start;
      return result;
    };
    return this.core.turn(timed, { signal: options.signal, repeatable: false });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.queue.add(() => this.core.release(this));
  }

  private async ready(crew: Crew, options: CallOptions): Promise<Crew> {
    if (this.loaded !== this.job) this.state = await this.load(crew, this.job, options);
    return crew;
  }

  private async load(crew: Crew, job: Job, options: CallOptions): Promise<State> {
    const state = await this.kind.load(crew, this.id, crew.pack(job), options);
    this.loaded = job;
    return state;
  }
}

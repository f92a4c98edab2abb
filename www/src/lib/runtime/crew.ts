/** One instance of the core: its worker and, in the threaded build, its pool and its GPU. */
import type { CallOptions, LabInfo } from "../api.ts";
import { PetlabError } from "../error.ts";
import type { Gpu } from "../gpu/link.ts";
import type { Operations } from "../worker/operations.ts";
import type { Command, Report } from "../worker/protocol.ts";
import { Fault } from "./fault.ts";
import { type Job, type PackedJob, SentFiles } from "./job.ts";
import { ASSETS, compile, spawn, type Thread } from "./platform.ts";

/** Starting a pool can hang without a word. */
const POOL_TIMEOUT_MS = 10_000;

export interface CrewHooks {
  /** The jobs whose files the worker should keep. */
  jobs(): Job[];
  onFault(fault: Fault): void;
}

interface Pool {
  threads: number;
  gpu?: Gpu;
}

interface Pending extends CallOptions {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

type Result<Name extends keyof Operations> = Awaited<ReturnType<Operations[Name]>>;

export class Crew {
  private readonly leader: Thread<Command>;
  private readonly followers: Thread<Command>[];
  private readonly files = new SentFiles();
  private pending?: Pending;
  private started = false;
  private stopped?: { error: unknown };

  private constructor(
    private readonly pool: Pool | undefined,
    private readonly hooks: CrewHooks,
  ) {
    // The page's thread starts the pool itself. It is never blocked, so it hears at once of any thread's end.
    const hire = () =>
      spawn<Command, Report>(
        ASSETS.worker,
        (report) => this.hear(report),
        (why) => this.fail(new Fault("crash", why)),
      );
    this.leader = hire();
    this.followers = Array.from({ length: pool?.threads ?? 0 }, hire);
  }

  /** Without a pool, the single-threaded build. */
  static async start(pool: Pool | undefined, hooks: CrewHooks): Promise<Crew> {
    const crew = new Crew(pool, hooks);
    let timer;
    try {
      const module = await compile(pool ? "threaded" : "single");
      const late = new Fault("crash", "they did not start in time");
      if (pool) timer = setTimeout(() => crew.fail(late), POOL_TIMEOUT_MS);
      await crew.boot(module);
      crew.started = true;
      return crew;
    } catch (error) {
      crew.stop(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  get working(): boolean {
    return !this.stopped;
  }

  get info(): LabInfo {
    return { threads: this.pool?.threads ?? 1, backend: this.pool?.gpu?.inUse ? "webgpu" : "cpu" };
  }

  /** One call at a time. It rejects with a Fault if the crew fails meanwhile. */
  call<Name extends keyof Operations>(
    name: Name,
    args: Parameters<Operations[Name]>,
    { onProgress }: CallOptions = {},
  ): Promise<Result<Name>> {
    return this.request({ type: "call", name, args }, [], onProgress) as Promise<Result<Name>>;
  }

  pack(job: Job): PackedJob {
    return { ...this.files.pack(job), dropped: this.dropFiles(job) };
  }

  /** The numbers of the files that no open job, nor any of `others`, needs. The worker must be told. */
  dropFiles(...others: Job[]): number[] {
    return this.files.retain([...this.hooks.jobs(), ...others]);
  }

  fail(fault: Fault): void {
    if (this.stopped) return;
    this.stop(fault);
    if (this.started) this.hooks.onFault(fault);
  }

  stop(error: unknown): void {
    this.stopped ??= { error };
    for (const thread of [this.leader, ...this.followers]) thread.terminate();
    this.pool?.gpu?.stop();
    this.settle()?.reject(error);
  }

  /** The shared memory goes from worker to worker, so that it is freed as soon as they end. */
  private boot(module: WebAssembly.Module): Promise<unknown> {
    const ports = this.followers.map((follower) => {
      const { port1, port2 } = new MessageChannel();
      follower.post({ type: "follow", port: port1 }, [port1]);
      return port2;
    });
    const gpu = this.pool?.gpu?.connect();
    const command: Command = { type: "lead", module, ports, gpu, readers: ASSETS.readers };
    return this.request(command, gpu ? [...ports, gpu.port] : ports);
  }

  private request(command: Command, transfer: Transferable[], onProgress?: CallOptions["onProgress"]) {
    return new Promise((resolve, reject) => {
      if (this.stopped) throw this.stopped.error;
      this.leader.post(command, transfer);
      this.leader.setBusy(true);
      this.pending = { resolve, reject, onProgress };
    });
  }

  private settle(): Pending | undefined {
    const { pending } = this;
    this.pending = undefined;
    this.leader.setBusy(false);
    return pending;
  }

  private hear(report: Report): void {
    switch (report.type) {
      case "progress":
        return this.pending?.onProgress?.(report.progress);
      case "result":
        return this.settle()?.resolve(report.value);
      case "refusal":
        return this.settle()?.reject(new PetlabError(report.subject, report.message));
      case "fault":
        return this.fail(new Fault(report.kind, report.detail));
    }
  }
}

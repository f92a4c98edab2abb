/** One instance of the core: its worker and, in the threaded build, its pool and its GPU. */
import type { CallOptions, LabInfo } from "../api.ts";
import { PetlabError } from "../error.ts";
import type { Gpu } from "../gpu/link.ts";
import type { Operations } from "../worker/operations.ts";
import type { Command, Report } from "../worker/protocol.ts";
import type { Edition } from "./edition.ts";
import { Fault } from "./fault.ts";
import { type Inputs, type PackedInputs, SentFiles } from "./inputs.ts";
import { ASSETS, compile, coreFile, spawn, type Thread } from "./platform.ts";

/** Starting a pool can hang without a word. */
const POOL_TIMEOUT_MS = 10_000;

export interface WorkerPoolHooks {
  /** The jobs whose files the worker should keep. */
  jobs(): Inputs[];
  onFault(fault: Fault): void;
}

interface Threading {
  threads: number;
  gpu?: Gpu;
}

interface Pending extends CallOptions {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

type Result<Name extends keyof Operations> = Awaited<ReturnType<Operations[Name]>>;

export class WorkerPool {
  private readonly leader: Thread<Command>;
  private readonly followers: Thread<Command>[];
  private readonly files = new SentFiles();
  private pending?: Pending;
  private started = false;
  private stopped?: { error: unknown };

  private constructor(
    readonly edition: Edition,
    private readonly threading: Threading | undefined,
    private readonly hooks: WorkerPoolHooks,
  ) {
    // The page's thread starts the pool itself. It is never blocked, so it hears at once of any thread's end.
    const spawnWorker = () =>
      spawn<Command, Report>(
        coreFile(edition, "worker"),
        (report) => this.hear(report),
        (why) => this.fail(new Fault("crash", why)),
      );
    this.leader = spawnWorker();
    this.followers = Array.from({ length: threading?.threads ?? 0 }, spawnWorker);
  }

  /** Without `threading`, the single-threaded build. */
  static async start(edition: Edition, threading: Threading | undefined, hooks: WorkerPoolHooks) {
    const pool = new WorkerPool(edition, threading, hooks);
    let timer;
    try {
      const module = await compile(edition, pool.build);
      const late = new Fault("crash", "they did not start in time");
      if (threading) timer = setTimeout(() => pool.fail(late), POOL_TIMEOUT_MS);
      await pool.boot(module);
      pool.started = true;
      return pool;
    } catch (error) {
      pool.stop(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  get build(): "threaded" | "single" {
    return this.threading ? "threaded" : "single";
  }

  get working(): boolean {
    return !this.stopped;
  }

  get info(): LabInfo {
    return { threads: this.threading?.threads ?? 1, backend: this.threading?.gpu?.inUse ? "webgpu" : "cpu" };
  }

  /** One call at a time. It rejects with a Fault if the pool fails meanwhile. */
  call<Name extends keyof Operations>(
    name: Name,
    args: Parameters<Operations[Name]>,
    { onProgress, transfer = [] }: CallOptions & { transfer?: Transferable[] } = {},
  ): Promise<Result<Name>> {
    return this.request({ type: "call", name, args }, transfer, onProgress) as Promise<Result<Name>>;
  }

  pack(job: Inputs): PackedInputs {
    return { ...this.files.pack(job), dropped: this.dropFiles(job) };
  }

  /** The numbers of the files that no open job, nor any of `others`, needs. The worker must be told. */
  dropFiles(...others: Inputs[]): number[] {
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
    this.threading?.gpu?.stop();
    this.settle()?.reject(error);
  }

  /** The shared memory goes from worker to worker, so that it is freed as soon as they end. */
  private boot(module: WebAssembly.Module): Promise<unknown> {
    const ports = this.followers.map((follower) => {
      const { port1, port2 } = new MessageChannel();
      follower.post({ type: "follow", port: port1 }, [port1]);
      return port2;
    });
    const gpu = this.threading?.gpu?.connect();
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

/** What differs between browsers and Node: workers, and reading the library's own files. */
import { builtin, compileFrom } from "../environment.ts";
import type { Lifeline } from "../worker/parent.ts";
import type { Edition } from "./edition.ts";

/** Spelt out one by one, which is how bundlers find the files and carry them along. */
export const ASSETS = {
  worker: new URL("./core/worker.js", import.meta.url).href,
  gpu: new URL("./core/gpu.js", import.meta.url).href,
  threaded: new URL("./core/threaded.wasm", import.meta.url).href,
  single: new URL("./core/single.wasm", import.meta.url).href,
  readers: {
    script: new URL("./core/readers.js", import.meta.url).href,
    module: new URL("./core/readers.wasm", import.meta.url).href,
  },
};

/** Only the page has a starter, whose files lie in a folder beside the full core's. */
export function coreFile(edition: Edition, file: "worker" | "threaded" | "single"): string {
  return edition === "full" ? ASSETS[file] : ASSETS[file].replace(/[^/]+$/, "starter/$&");
}

const modules = new Map<string, Promise<WebAssembly.Module>>();

/** Compiles a build once for all labs and restarts. */
export function compile(edition: Edition, build: "threaded" | "single"): Promise<WebAssembly.Module> {
  const url = coreFile(edition, build);
  const module = modules.get(url) ?? compileFrom(url);
  modules.set(url, module);
  module.catch(() => modules.delete(url));
  return module;
}

export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer === "function" && globalThis.crossOriginIsolated !== false;
}

export interface Thread<Command> {
  post(command: Command, transfer?: Transferable[]): void;
  /** Only a busy thread keeps Node running. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

/** Starts a worker. `onEnd` hears why it ended, unless `terminate` ended it. */
export function spawn<Command, Report extends object>(
  url: string,
  onReport: (report: Report) => void,
  onEnd: (why: string) => void,
): Thread<Command> {
  let live = true;
  const hear = (report: Report) => live && onReport(report);
  const end = (why: string) => live && onEnd(why);
  const thread = builtin ? spawnInNode(builtin, url, hear, end) : spawnInBrowser(url, hear, end);
  return {
    ...thread,
    terminate() {
      live = false;
      thread.terminate();
    },
  };
}

function spawnInBrowser<Report extends object>(
  url: string,
  onReport: (report: Report) => void,
  onEnd: (why: string) => void,
): Thread<unknown> {
  const worker = new Worker(url, { type: "module" });
  worker.onmessage = ({ data }: MessageEvent<Report | Lifeline>) => {
    if (!("lifeline" in data)) return onReport(data);
    // A killed worker raises no event, but the lock that it held comes free.
    void navigator.locks.request(data.lifeline, () => onEnd("a worker was ended"));
  };
  worker.onmessageerror = () => onEnd("a worker's message was lost");
  worker.onerror = (event) => {
    event.preventDefault();
    onEnd(event.message || "a worker could not be loaded");
  };
  return {
    post: (command, transfer = []) => worker.postMessage(command, transfer),
    setBusy: () => undefined,
    terminate: () => worker.terminate(),
  };
}

function spawnInNode<Report>(
  load: NonNullable<typeof builtin>,
  url: string,
  onReport: (report: Report) => void,
  onEnd: (why: string) => void,
): Thread<unknown> {
  // The caller's own flags, such as --eval, would stop a worker from loading.
  const worker = new (load("node:worker_threads").Worker)(new URL(url), { execArgv: [] });
  worker.on("message", onReport);
  worker.on("error", (error) => onEnd(error.message));
  worker.on("exit", () => onEnd("a worker was ended"));
  worker.unref();
  return {
    post: (command, transfer = []) => worker.postMessage(command, transfer as ArrayBuffer[]),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

/** A worker's line to the thread that started it. */
import { builtin } from "../environment.ts";

/** Names a lock that the worker holds for as long as it lives. */
export interface Lifeline {
  lifeline: string;
}

const parent = (builtin?.("node:worker_threads").parentPort ?? globalThis) as unknown as MessagePort;

export function post<Report>(report: Report, transfer: Transferable[] = []): void {
  parent.postMessage(report, transfer);
}

/** Locks are missing on insecure pages and refused where storage is blocked; the worker runs without. */
async function holdLifeline(): Promise<void> {
  if (builtin || !navigator.locks) return;
  const lifeline = `petlab-${crypto.randomUUID()}`;
  await new Promise((resolve) => {
    const hold = () => {
      post<Lifeline>({ lifeline });
      resolve(undefined);
      return new Promise(() => undefined);
    };
    navigator.locks.request(lifeline, hold).catch(resolve);
  });
}

export function listen<Command>(obey: (command: Command) => void): void {
  const held = holdLifeline();
  parent.onmessage = ({ data }: MessageEvent<Command>) => void held.then(() => obey(data));
}

/** Runs tasks one at a time, in order. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  /** A task whose signal aborts while it waits is rejected at once, and never runs. */
  add<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const withdraw = () => reject(signal?.reason);
      signal?.addEventListener("abort", withdraw);
      this.last = this.last
        .then(() => {
          signal?.removeEventListener("abort", withdraw);
          signal?.throwIfAborted();
          return task();
        })
        .then(resolve, reject);
    });
  }
}

/** Stops waiting for `work` when `signal` aborts. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    ifSlowToAbort(work, signal, 0, () => reject(signal?.reason));
    work.then(resolve, reject);
  });
}

/** Calls `action` if `work` is still going `delayMs` after `signal` aborts. */
export function ifSlowToAbort(
  work: Promise<unknown>,
  signal: AbortSignal | undefined,
  delayMs: number,
  action: () => void,
): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = () => (timer = setTimeout(action, delayMs));
  const cancel = () => {
    clearTimeout(timer);
    signal?.removeEventListener("abort", wait);
  };
  if (signal?.aborted) wait();
  else signal?.addEventListener("abort", wait);
  work.then(cancel, cancel);
}

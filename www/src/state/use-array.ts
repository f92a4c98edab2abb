import { useEffect, useRef, useState } from "preact/hooks";
import type { ArrayOptions, NdArray } from "../lib/index.ts";
import { useBench } from "./bench.ts";

/**
 * An array of the scan, or of `options.run`, fetched again whenever that changes. It is undefined while
 * no array of that name is listed; a run that restarts keeps its last.
 * One request is in flight at a time, so a slow view never holds up a run.
 */
export function useArray(name: string | undefined, options: ArrayOptions = {}): NdArray | undefined {
  const { engine } = useBench();
  const { run, plane, tof } = options;
  const session = engine.session.value;
  const owner =
    run === undefined
      ? engine.summary.value
      : engine.tracks.value.find(({ status }) => status.label === run)?.status;
  const listed = owner?.arrays.some((info) => info.name === name);
  const restarting = run !== undefined && owner?.arrays.length === 0;
  const [loaded, setLoaded] = useState<{ name: string; array: NdArray }>();
  const queue = useRef<{ busy: boolean; next?: () => Promise<void> }>({ busy: false }).current;

  useEffect(() => {
    if (restarting) return;
    if (!session || !listed || name === undefined) return setLoaded(undefined);
    // A request fails only when an edit has overtaken it, and then another follows.
    queue.next = () =>
      session.array(name, { run, plane, tof }).then(
        (array) => setLoaded({ name, array }),
        () => undefined,
      );
    void drain(queue);
    return () => (queue.next = undefined);
  }, [session, owner, name, run, plane, tof]);

  return (listed || restarting) && loaded?.name === name ? loaded?.array : undefined;
}

async function drain(queue: { busy: boolean; next?: () => Promise<void> }): Promise<void> {
  while (queue.next && !queue.busy) {
    const request = queue.next;
    Object.assign(queue, { busy: true, next: undefined });
    await request();
    queue.busy = false;
  }
}

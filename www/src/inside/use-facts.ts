import { useEffect, useRef, useState } from "preact/hooks";
import type { Progress, Summary } from "../lib/index.ts";
import type { Facts } from "../lib/look.ts";
import { useBench } from "../state/bench.ts";
import { ask, NO_QUESTION } from "./place.ts";

export interface Answer {
  /** The latest, which stay on view while the next are computed. They are of `label` in `summary`'s experiment. */
  found?: { facts: Facts; label: string; summary: Summary };
  problem?: string;
  /** Set while an answer is awaited. */
  progress?: Progress;
  cancel(): void;
}

/** Asks again whenever the question or the experiment changes. One question is in flight at a time. */
export function useFacts(label: string, question: string | undefined): Answer {
  const { engine } = useBench();
  const [session, summary, current] = [engine.session.value, engine.summary.value, engine.current.value];
  const [state, setState] = useState<Omit<Answer, "cancel">>({});
  const turn = useRef({ last: Promise.resolve(), abort: new AbortController() }).current;

  useEffect(() => {
    if (!session || !summary || !current || question === undefined) return;
    let wanted = true;
    // Only the user aborts, since a core that is slow to stop is restarted and loses its runs.
    const { signal } = (turn.abort = new AbortController());
    const onProgress = (progress: Progress) => wanted && setState((old) => ({ ...old, progress }));
    onProgress({ stage: "Looking inside", fraction: 0 });
    turn.last = turn.last.then(() =>
      ask(session, label, question, { signal, onProgress, wanted: () => wanted }).then(
        (facts) =>
          void (
            facts &&
            setState(({ progress }) => ({
              found: { facts, label, summary },
              progress: wanted ? undefined : progress,
            }))
          ),
        (error: Error) =>
          void (
            wanted &&
            setState(({ found }) => ({
              found,
              problem: signal.aborted ? "It was cancelled." : error.message,
            }))
          ),
      ),
    );
    return () => void (wanted = false);
  }, [session, summary, current, label, question]);

  // If this fails, the session or the run has gone, and its copy with it.
  useEffect(
    () => () => void (session && ask(session, label, NO_QUESTION).catch(() => undefined)),
    [session, label],
  );
  return { ...state, cancel: () => turn.abort.abort() };
}

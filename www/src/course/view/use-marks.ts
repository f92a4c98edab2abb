import { useEffect, useState } from "preact/hooks";
import { getLab } from "../../services/core.ts";
import { report } from "../../services/notices.ts";
import { isHuge } from "../../state/consent.ts";
import type { Marks } from "../marking/class.ts";
import { type Attempt, costOf, mark } from "../marking/review.ts";

/** Students who gave one task the same answer share one run. */
function alike(attempts: Attempt[]): Attempt[][] {
  const byTask = new Map<object, Map<string, Attempt[]>>();
  for (const attempt of attempts) {
    const [answers, text] = [byTask.get(attempt.task) ?? new Map(), JSON.stringify(attempt.answer)];
    byTask.set(attempt.task, answers.set(text, [...(answers.get(text) ?? []), attempt]));
  }
  return [...byTask.values()].flatMap((answers) => [...answers.values()]);
}

/** Marks the attempts in turn. A huge job waits for `consent`. */
export function useMarks(attempts: Attempt[]) {
  const [state, setState] = useState({ attempts, marks: new Map() as Marks, held: false });
  const [consented, setConsented] = useState<Attempt[]>();
  useEffect(() => {
    const abort = new AbortController();
    const marks: Marks = new Map();
    const show = (held = false) =>
      abort.signal.aborted || setState({ attempts, marks: new Map(marks), held });
    async function markAll() {
      show();
      const [lab, groups] = [await getLab(), alike(attempts)];
      const distinct = groups.map(([first]) => first);
      if (consented !== attempts && isHuge(await costOf(lab, distinct, abort.signal))) return show(true);
      for (const group of groups) {
        if (abort.signal.aborted) break;
        const given = await mark(lab, group[0], abort.signal);
        for (const { answer } of group) marks.set(answer, given);
        show();
      }
    }
    markAll().catch(report);
    return () => abort.abort();
  }, [attempts, consented]);
  const { marks, held } = state.attempts === attempts ? state : { marks: new Map() as Marks, held: false };
  return { marks, held, consent: () => setConsented(attempts) };
}

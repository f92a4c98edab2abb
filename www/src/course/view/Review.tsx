/** A file of answers, marked by running each task again. */
import { useEffect, useMemo, useState } from "preact/hooks";
import { getLab } from "../../services/core.ts";
import { report } from "../../services/notices.ts";
import { navigate } from "../../services/router.ts";
import { isHuge } from "../../state/consent.ts";
import { Button, Callout, plural, ProgressBar } from "../../ui/index.ts";
import { type Answer, merged, type Progress } from "../format/progress.ts";
import { allLessons } from "../library.ts";
import {
  type Attempt,
  attemptsIn,
  costOf,
  type Mark,
  mark,
  type Paper,
  paperOf,
  passes,
} from "../marking/review.ts";
import { update } from "../store.ts";
import { PaperView } from "./PaperView.tsx";

type Marks = Map<Answer, Mark>;

/** Marks the attempts in turn. A huge job waits for `consent`. */
function useMarks(attempts: Attempt[]) {
  const [state, setState] = useState({ attempts, marks: new Map() as Marks, held: false });
  const [consented, setConsented] = useState<Attempt[]>();
  useEffect(() => {
    const abort = new AbortController();
    const marks: Marks = new Map();
    const show = (held = false) =>
      abort.signal.aborted || setState({ attempts, marks: new Map(marks), held });
    async function markAll() {
      show();
      const lab = await getLab();
      if (consented !== attempts && isHuge(await costOf(lab, attempts, abort.signal))) return show(true);
      for (const attempt of attempts) {
        if (abort.signal.aborted) break;
        marks.set(attempt.answer, await mark(lab, attempt, abort.signal));
        show();
      }
    }
    markAll().catch(report);
    return () => abort.abort();
  }, [attempts, consented]);
  const { marks, held } = state.attempts === attempts ? state : { marks: new Map() as Marks, held: false };
  return { marks, held, consent: () => setConsented(attempts) };
}

/** Takes everything into this browser's progress but the tasks that failed. */
function adopt(student: string, papers: Paper[], marks: Marks): void {
  const records = papers
    .filter(({ lesson }) => lesson)
    .map(({ record: { id, source }, replies, unverified }) => ({
      id,
      ...(unverified && { source }),
      answers: replies.flatMap(({ answer }) =>
        answer && (!answer.settings || passes(marks.get(answer))) ? answer : [],
      ),
    }));
  update((old) => records.reduce(merged, { ...old, student: student || old.student }));
  navigate("lessons");
}

export function Review({ name, progress }: { name: string; progress: Progress }) {
  const papers = useMemo(() => {
    const known = (id: string) => allLessons.peek().find((entry) => entry.id === id)?.lesson;
    return progress.lessons.map((record) => paperOf(record, known(record.id)));
  }, [progress]);
  const attempts = useMemo(() => attemptsIn(papers), [papers]);
  const { marks, held, consent } = useMarks(attempts);
  const passed = [...marks.values()].filter(passes).length;
  const finished = marks.size === attempts.length;
  useEffect(() => scrollTo(0, 0), [progress]);
  return (
    <div class="gallery course stack">
      <p class="help">
        <a href="#/lessons">Lessons</a> · {name}
      </p>
      <h1>Answers{progress.student && ` of ${progress.student}`}</h1>
      <p class="page-lead" role="status">
        {finished
          ? `${plural(attempts.length, "task")} run again here: ${passed} passed and ${attempts.length - passed} failed.`
          : `${plural(attempts.length, "task")} to run again.`}
      </p>
      {held && (
        <Callout kind="warning" actions={<Button onClick={consent}>Check them anyway</Button>}>
          Checking these answers is a large job, which may take minutes or much memory. Leaving this page
          stops it.
        </Callout>
      )}
      {!finished && !held && <ProgressBar label="Checking" fraction={marks.size / attempts.length} />}
      <div class="row">
        <Button disabled={!finished} onClick={() => adopt(progress.student, papers, marks)}>
          Carry on from these answers
        </Button>
        <span class="help">Until you do, your own progress is untouched.</span>
      </div>
      {papers.map((paper) => (
        <PaperView key={paper.record.id} paper={paper} marks={marks} />
      ))}
    </div>
  );
}

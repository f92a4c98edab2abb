/** Files of answers, marked by running each task again: a table of the class, and each student's paper. */
import { Download } from "lucide-preact";
import { useEffect, useMemo } from "preact/hooks";
import { csv } from "../../exchange/csv.ts";
import { download } from "../../exchange/download.ts";
import { navigate } from "../../services/router.ts";
import { Button, Callout, plural, ProgressBar } from "../../ui/index.ts";
import { exportMarks, type Pile } from "../files.ts";
import { merged } from "../format/progress.ts";
import { allLessons } from "../library.ts";
import {
  isTask,
  lessonsOf,
  type Marks,
  markSheet,
  remarksOn,
  type Student,
  studentsOf,
} from "../marking/class.ts";
import { attemptsIn, passes } from "../marking/review.ts";
import { update } from "../store.ts";
import { ClassTable } from "./ClassTable.tsx";
import { PaperView } from "./PaperView.tsx";
import { useMarks } from "./use-marks.ts";

/** Takes everything into this browser's progress but the tasks that failed. */
function adopt({ progress, papers }: Student, marks: Marks): void {
  const records = papers
    .filter(({ lesson }) => lesson)
    .map(({ record: { id, source }, replies, unverified }) => ({
      id,
      ...(unverified && { source }),
      answers: replies.flatMap(({ exercise, answer }) =>
        answer && (!isTask(exercise) || passes(marks.get(answer))) ? answer : [],
      ),
    }));
  update((old) =>
    records.reduce(merged, {
      ...old,
      student: progress.student || old.student,
      number: progress.number ?? old.number,
    }),
  );
  navigate("lessons");
}

function Refused({ refused }: Pick<Pile, "refused">) {
  return (
    <Callout kind="warning">
      {plural(refused.length, "file")} could not be marked:
      <ul>
        {refused.map(({ name, reason }) => (
          <li>
            <b>{name}</b>: {reason}
          </li>
        ))}
      </ul>
    </Callout>
  );
}

/** `chosen` is a student's place in the table. */
export function Review({ pile, chosen }: { pile: Pile; chosen: number }) {
  const { students, lessons, attempts } = useMemo(() => {
    const known = new Map(allLessons.peek().map(({ id, lesson }) => [id, lesson]));
    const students = studentsOf(pile.submissions, known);
    return {
      students,
      lessons: lessonsOf(students, known),
      attempts: attemptsIn(students.flatMap(({ papers }) => papers)),
    };
  }, [pile]);
  const { marks, held, consent } = useMarks(attempts);
  const alone = students.length === 1 && pile.refused.length === 0;
  const student: Student | undefined = students[alone ? 0 : chosen];
  const shown = student ? attemptsIn(student.papers) : attempts;
  const marked = shown.filter(({ answer }) => marks.has(answer));
  const passed = marked.filter(({ answer }) => passes(marks.get(answer))).length;
  const finished = marked.length === shown.length;
  const save = () => download("marks.csv", csv(markSheet(students, lessons, marks)));

  useEffect(() => scrollTo(0, 0), [pile, student]);
  useEffect(() => {
    exportMarks.value = marks.size === attempts.length ? save : undefined;
    return () => (exportMarks.value = undefined);
  }, [marks, attempts]);
  const { student: name, number } = student?.progress ?? {};
  return (
    <div class="gallery course stack">
      <p class="help">
        <a href="#/lessons">Lessons</a>
        {student && !alone && (
          <>
            {" · "}
            <a href="#/lessons/answers">Marks of the class</a>
          </>
        )}
        {student && ` · ${student.name}`}
      </p>
      <h1>
        {student
          ? `Answers${name && ` of ${name}`}${number ? ` (${number})` : ""}`
          : `Marks of ${plural(students.length, "student")}`}
      </h1>
      <p class="page-lead" role="status">
        {finished
          ? `${plural(shown.length, "task")} run again here: ${passed} passed and ${shown.length - passed} failed.`
          : `${plural(shown.length, "task")} to run again.`}
      </p>
      {held && (
        <Callout kind="warning" actions={<Button onClick={consent}>Check them anyway</Button>}>
          Checking these answers is a large job, which may take minutes or much memory. Leaving this page
          stops it.
        </Callout>
      )}
      {!finished && !held && <ProgressBar label="Checking" fraction={marked.length / shown.length} />}
      {student ? (
        <>
          <div class="row">
            <Button disabled={!finished} onClick={() => adopt(student, marks)}>
              Carry on from these answers
            </Button>
            <span class="help">
              Until you do, your own progress is untouched. {remarksOn(student, students).join(" ")}
            </span>
          </div>
          {student.papers.map((paper) => (
            <PaperView key={paper.record.id} paper={paper} marks={marks} />
          ))}
        </>
      ) : (
        <>
          {pile.refused.length > 0 && <Refused refused={pile.refused} />}
          <div class="row">
            <Button kind="primary" icon={Download} disabled={!finished} onClick={save}>
              Export marks as CSV
            </Button>
            <span class="help">Choose a student to read their answers.</span>
          </div>
          <ClassTable students={students} lessons={lessons} marks={marks} />
        </>
      )}
    </div>
  );
}

/** The list of lessons, with the student's progress and files. */
import { CircleCheck, Download, FolderOpen, Trash2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { showDialog } from "../../services/dialogs.ts";
import { report } from "../../services/notices.ts";
import { Markdown } from "../../markdown/index.ts";
import { Button, Dialog } from "../../ui/index.ts";
import { exportAnswers, openPicked } from "../files.ts";
import { addressOf, COURSE, type Entry, opened } from "../library.ts";
import { allRight, answerTo } from "../marking/review.ts";
import { answersTo, clearProgress, progress } from "../store.ts";
import { StudentFields } from "./ExportAnswers.tsx";

function LessonLink({ entry, number }: { entry: Entry; number?: number }) {
  const { title, summary, exercises } = entry.lesson;
  const done = exercises.filter((exercise) => answerTo(exercise, answersTo(entry.id))).length;
  const flawless = allRight(exercises, answersTo(entry.id));
  return (
    <li class="card course-entry">
      <span class="course-number">{number}</span>
      <a class="gallery-link" href={addressOf(entry)}>
        {title}
      </a>
      <Markdown text={summary} />
      {exercises.length > 0 && (
        <span class="course-count" data-done={flawless}>
          {flawless && <CircleCheck size={14} aria-hidden="true" />}
          {done} of {exercises.length} done
        </span>
      )}
    </li>
  );
}

function confirmClearing(): void {
  showDialog((close) => {
    const clear = () => {
      clearProgress();
      close();
    };
    const actions = (
      <>
        <Button onClick={close}>Keep them</Button>
        <Button kind="primary" onClick={clear}>
          Delete them
        </Button>
      </>
    );
    return (
      <Dialog title="Start afresh?" onClose={close} actions={actions}>
        <p>
          This deletes your answers, and the lessons opened from files, from this browser. Exported files
          stay.
        </p>
      </Dialog>
    );
  });
}

function Files() {
  const picker = useRef<HTMLInputElement>(null);
  function pick({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    if (input.files?.length) openPicked([...input.files]).catch(report);
    input.value = "";
  }
  return (
    <section class="card stack course-files">
      <h2>Your answers</h2>
      <p class="help">
        They stay in this browser. Export them to hand them in or to carry on elsewhere. Teachers can{" "}
        <a href="#/manual/teaching">mark a whole class’s, and write lessons of their own</a>.
      </p>
      <StudentFields />
      <div class="row">
        <Button icon={Download} disabled={!progress.value.lessons.length} onClick={exportAnswers}>
          Export answers
        </Button>
        <Button icon={FolderOpen} onClick={() => picker.current?.click()}>
          Open a lesson or answers
        </Button>
        <Button icon={Trash2} kind="quiet" onClick={confirmClearing}>
          Start afresh
        </Button>
      </div>
      <input
        ref={picker}
        type="file"
        accept=".md,.markdown,.txt,.json,.zip"
        multiple
        hidden
        onChange={pick}
      />
    </section>
  );
}

export function Contents({ children }: { children: ComponentChildren }) {
  useEffect(() => scrollTo(0, 0), []);
  return (
    <div class="gallery course stack">
      {children}
      <h1>A course in PET reconstruction</h1>
      <p class="page-lead">
        Each lesson takes about fifteen minutes. You predict what will happen, try it in the live lab, and
        explain what you saw. You need linear algebra, calculus and a little probability.
      </p>
      <ol class="gallery-list">
        {COURSE.map((entry, index) => (
          <LessonLink key={entry.id} entry={entry} number={index + 1} />
        ))}
      </ol>
      {opened.value.length > 0 && (
        <>
          <h2>From files</h2>
          <ul class="gallery-list">
            {opened.value.map((entry) => (
              <LessonLink key={entry.id} entry={entry} />
            ))}
          </ul>
        </>
      )}
      <Files />
    </div>
  );
}

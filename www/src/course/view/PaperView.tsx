/** One lesson's answers, as a teacher reads them. */
import { Markdown } from "../../markdown/index.ts";
import { Callout } from "../../ui/index.ts";
import type { Task } from "../format/blocks.ts";
import type { CodingTask } from "../format/coding.ts";
import type { Answer } from "../format/progress.ts";
import { type Mark, type Paper, passes, type Reply } from "../marking/review.ts";
import { KIND_TITLES } from "./Card.tsx";
import { CodeReply } from "./CodeReply.tsx";
import { Readings } from "./Readings.tsx";
import { titleOf } from "./titles.ts";

function Verdict({ right, children }: { right?: boolean; children: string }) {
  return (
    <b class="verdict" data-right={right}>
      {children}
    </b>
  );
}

function TaskReply({ task, answer, mark }: { task: Task; answer: Answer; mark?: Mark }) {
  if (mark instanceof Error) {
    return (
      <p>
        <Verdict right={false}>Failed.</Verdict> {mark.message}
      </p>
    );
  }
  const used = task.setup.controls.filter(({ path }) => answer.settings?.[path] !== undefined);
  return (
    <>
      <p>
        <Verdict right={mark && passes(mark)}>
          {!mark ? "Waiting." : passes(mark) ? "Passed." : "Failed."}
        </Verdict>{" "}
        {used
          .map((control) => `${control.label} = ${titleOf(control, answer.settings?.[control.path])}`)
          .join("; ")}
      </p>
      <Readings checks={task.checks} readings={Array.isArray(mark) ? mark : undefined} />
    </>
  );
}

function CodingReply({ task, answer, mark }: { task: CodingTask; answer: Answer; mark?: Mark }) {
  return (
    <>
      <p>
        <Verdict right={mark && passes(mark)}>
          {!mark ? "Waiting." : passes(mark) ? "Passed." : "Failed."}
        </Verdict>{" "}
        {mark instanceof Error && mark.message}
      </p>
      <CodeReply task={task} program={answer.code!} mark={mark && "findings" in mark ? mark : undefined} />
    </>
  );
}

function ReplyView({ exercise, answer, mark }: Reply & { mark?: Mark }) {
  if (!answer) return <p class="help">Not answered.</p>;
  if (exercise.kind === "task") return <TaskReply task={exercise} answer={answer} mark={mark} />;
  if (exercise.kind === "code") return <CodingReply task={exercise} answer={answer} mark={mark} />;
  if (exercise.kind === "explain") return <p class="paper-text">{answer.text}</p>;
  const { text, right } = exercise.choices[answer.choice!];
  return (
    <p>
      <Verdict right={right}>{right ? "Right." : "Wrong."}</Verdict> <Markdown text={text} inline />
    </p>
  );
}

export function PaperView({ paper, marks }: { paper: Paper; marks: Map<Answer, Mark> }) {
  const { record, lesson, unverified, replies } = paper;
  return (
    <section class="card stack paper">
      <h2>{lesson?.title ?? record.id}</h2>
      {unverified && (
        <Callout kind="warning">
          {lesson
            ? "This browser does not have this lesson, so the file’s own copy is used. To mark against the original, open that first."
            : "Neither this browser nor the file has this lesson. Open its file, and then these answers again."}
        </Callout>
      )}
      {replies.map((reply) => (
        <div key={reply.exercise.id} class="paper-reply">
          <h3>{KIND_TITLES[reply.exercise.kind]}</h3>
          <div class="stack">
            <Markdown text={reply.exercise.question} />
            <ReplyView {...reply} mark={reply.answer && marks.get(reply.answer)} />
          </div>
        </div>
      ))}
    </section>
  );
}

/** The marks of a whole class, as a table. */
import type { Cell } from "../../exchange/csv.ts";
import type { Lesson } from "../format/lesson.ts";
import type { Answer, Progress } from "../format/progress.ts";
import { type Mark, type Paper, paperOf, passes, type Reply } from "./review.ts";
import { plainNumber, seedsOf, takesSeed } from "./seeds.ts";

/** One file of answers. */
export interface Submission {
  name: string;
  progress: Progress;
}

export interface Student extends Submission {
  papers: Paper[];
}

export type Marks = Map<Answer, Mark>;

/** `known` holds this browser's lessons, by id and in their order. */
export function studentsOf(submissions: Submission[], known: Map<string, Lesson>): Student[] {
  const nameOf = ({ name, progress }: Submission) => progress.student.trim() || name;
  return submissions
    .map((one) => ({
      ...one,
      papers: one.progress.lessons.map((record) => paperOf(record, known.get(record.id))),
    }))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b), undefined, { numeric: true }));
}

/** The lessons that anyone has answered. */
export function lessonsOf(students: Student[], known: Map<string, Lesson>): [string, Lesson][] {
  const answered = students.flatMap(({ papers }) => papers).filter(({ record }) => record.answers.length > 0);
  const ids = new Set([...known.keys(), ...answered.map(({ record }) => record.id)]);
  return [...ids].flatMap((id): [string, Lesson][] => {
    const lesson = answered.find((paper) => paper.record.id === id && paper.lesson)?.lesson;
    return lesson ? [[id, lesson]] : [];
  });
}

export const isTask = ({ kind }: { kind: string }) => kind !== "predict" && kind !== "explain";

/** Whether a task passed, a prediction was right or an explanation was written. Undefined without an answer. */
function scores({ exercise, answer }: Reply, marks: Marks): boolean | undefined {
  if (!answer) return undefined;
  if (exercise.kind === "predict") return exercise.choices[answer.choice!].right;
  return exercise.kind === "explain" || passes(marks.get(answer));
}

export function tally(papers: Paper[], marks: Marks) {
  const scored = papers.flatMap(({ replies }) => replies).filter((reply) => scores(reply, marks));
  const count = (wanted: (exercise: Reply["exercise"]) => boolean) =>
    scored.filter(({ exercise }) => wanted(exercise)).length;
  return {
    tasks: count(isTask),
    predictions: count(({ kind }) => kind === "predict"),
    explanations: count(({ kind }) => kind === "explain"),
  };
}

/** What a teacher should know before trusting a student's row. */
export function remarksOn(student: Student, all: Student[]): string[] {
  const { number, student: name } = student.progress;
  const identity = ({ progress }: Student) => plainNumber(progress.number) || plainNumber(progress.student);
  const twins = all.filter(
    (other) => other !== student && identity(other) && identity(other) === identity(student),
  );
  const own = seedsOf(number);
  const seeds = student.papers
    .flatMap(({ replies }) => replies)
    .flatMap(({ exercise, answer }) =>
      answer && exercise.kind === "task" && takesSeed(exercise.setup) ? [answer.seed] : [],
    );
  const foreign = seeds.filter((seed) => seed !== undefined && !own.includes(seed)).length;
  const common = own.length > 0 ? seeds.filter((seed) => seed === undefined).length : 0;
  const copies = student.papers.filter(({ unverified }) => unverified);
  return [
    twins.length > 0 &&
      `Same ${plainNumber(number) ? "number" : "name"} as ${twins.map((twin) => twin.name).join(", ")}.`,
    all.length > 1 && !name.trim() && !plainNumber(number) && "No name or number.",
    foreign > 0 && `Tasks solved on another number’s scan: ${foreign}.`,
    common > 0 && `Tasks solved on the common scan: ${common}.`,
    copies.some(({ lesson }) => lesson) && "Marked against the file’s own copy of a lesson.",
    copies.some(({ lesson }) => !lesson) && "Answers a lesson that is not here.",
  ].filter((remark) => remark !== false);
}

/** A row for each student: totals, then 1, 0 or nothing for each task and prediction, and each explanation's text. */
export function markSheet(students: Student[], lessons: [string, Lesson][], marks: Marks): Cell[][] {
  const columns = lessons.flatMap(([id, { exercises }]) => exercises.map((exercise) => [id, exercise.id]));
  const rows = students.map((student) => {
    const { name, progress, papers } = student;
    const { tasks, predictions, explanations } = tally(papers, marks);
    const cells = columns.map(([lesson, id]) => {
      const reply = papers
        .find(({ record }) => record.id === lesson)
        ?.replies.find(({ exercise }) => exercise.id === id);
      if (!reply?.answer) return undefined;
      return reply.exercise.kind === "explain" ? reply.answer.text : Number(scores(reply, marks));
    });
    const remarks = remarksOn(student, students).join(" ");
    return [progress.student, progress.number, name, tasks, predictions, explanations, remarks, ...cells];
  });
  const heads = [
    "name",
    "number",
    "file",
    "tasks_passed",
    "predictions_right",
    "explanations_written",
    "remarks",
  ];
  return [[...heads, ...columns.map((column) => column.join("/"))], ...rows];
}

/** Marks a file of answers. It trusts none of them: each task is run again. */
import type { Lab, Plan } from "../../lib/index.ts";
import type { Exercise, Task } from "../format/blocks.ts";
import type { CodingTask } from "../format/coding.ts";
import { type Lesson, readLesson } from "../format/lesson.ts";
import type { Answer, LessonRecord } from "../format/progress.ts";
import { type CodeMark, experimentFor, markProgram } from "./behaviour.ts";
import { allMet, judge, type Reading } from "./judge.ts";
import { experimentWith, recompute } from "./recompute.ts";
import { withSeed } from "./seeds.ts";

export interface Reply {
  exercise: Exercise;
  answer?: Answer;
}

export interface Paper {
  record: LessonRecord;
  /** Undefined if neither this browser nor the file has it. */
  lesson?: Lesson;
  /** Whether the lesson is the file's own copy, which its sender could have changed. */
  unverified: boolean;
  replies: Reply[];
}

/** The readings of a task, what a program did, or why either could not be run. */
export type Mark = Reading[] | CodeMark | Error;

/** An answer counts only if it is of its exercise's kind. */
export function answerTo(exercise: Exercise, answers: Answer[]): Answer | undefined {
  const answer = answers.find(({ id }) => id === exercise.id);
  if (exercise.kind === "predict") return exercise.choices[answer?.choice ?? -1] && answer;
  if (exercise.kind === "code") return answer?.code && answer;
  return (exercise.kind === "task" ? answer?.settings : answer?.text?.trim()) ? answer : undefined;
}

export type Standing = "open" | "untried" | "wrong" | "right";

/** How a student's own answer stands. A task is kept only once it is solved, and an explanation is never wrong. */
export function standingOf(exercise: Exercise, answer: Answer | undefined): Standing {
  if (!answer) return "open";
  if (exercise.kind !== "predict") return "right";
  return answer.untried ? "untried" : exercise.choices[answer.choice!].right ? "right" : "wrong";
}

export function allRight(exercises: Exercise[], answers: Answer[]): boolean {
  return exercises.every((exercise) => standingOf(exercise, answerTo(exercise, answers)) === "right");
}

function ownCopy({ source = "" }: LessonRecord): Lesson | undefined {
  try {
    return readLesson(source);
  } catch {
    return undefined;
  }
}

/** `known` is the lesson of that id in this browser, which goes before the file's copy. */
export function paperOf(record: LessonRecord, known?: Lesson): Paper {
  const lesson = known ?? ownCopy(record);
  const replies = lesson?.exercises.map((exercise) => ({
    exercise,
    answer: answerTo(exercise, record.answers),
  }));
  return { record, lesson, unverified: !known, replies: replies ?? [] };
}

export interface Attempt {
  task: Task | CodingTask;
  answer: Answer;
}

export function attemptsIn(papers: Paper[]): Attempt[] {
  return papers
    .flatMap(({ replies }) => replies)
    .flatMap(({ exercise, answer }) =>
      (exercise.kind === "task" || exercise.kind === "code") && answer ? [{ task: exercise, answer }] : [],
    );
}

/** Of all the attempts, one after another. Those that will be refused cost nothing. */
export async function costOf(lab: Lab, attempts: Attempt[], signal: AbortSignal) {
  const cost: Pick<Plan, "work" | "memory_bytes"> = { work: 0, memory_bytes: 0 };
  const planOf = async ({ task, answer }: Attempt) =>
    lab.plan(
      task.kind === "code" ? experimentFor(task, answer.code!) : experimentWith(task.setup, answer.settings!),
    );
  for (const attempt of attempts) {
    if (signal.aborted) break;
    const plan = await planOf(attempt).catch(() => undefined);
    cost.work += plan?.work ?? 0;
    cost.memory_bytes = Math.max(cost.memory_bytes, plan?.memory_bytes ?? 0);
  }
  return cost;
}

export function mark(lab: Lab, { task, answer }: Attempt, signal: AbortSignal): Promise<Mark> {
  if (task.kind === "code")
    return markProgram(lab, task, answer.code!, signal).catch((error: Error) => error);
  return recompute(lab, withSeed(task.setup, answer.seed), answer.settings!, signal).then(
    (outcome) => judge(task, outcome),
    (error: Error) => error,
  );
}

export function passes(given?: Mark): boolean {
  if (!given || given instanceof Error) return false;
  return Array.isArray(given) ? allMet(given) : given.findings.every(({ met }) => met);
}

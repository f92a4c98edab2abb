/** A student's answers, in the one form that the browser keeps and that is exported. */
import type { Program } from "../../editor/program.ts";
import { CourseError } from "./error.ts";
import { isObject, type Settings } from "./settings.ts";

/** It holds what the student did, never a mark: marks are worked out again from it. */
export interface Answer {
  /** The block's name. */
  id: string;
  /** A prediction's choice, from 0. */
  choice?: number;
  /** Set until the prediction has been tried, and its answer shown. */
  untried?: true;
  /** The controls' values when a task was solved. */
  settings?: Settings;
  /** The scan's seed when a task was solved, if a student number gave it one. */
  seed?: number;
  text?: string;
  /** The program that solved a coding task. */
  code?: Program;
  /** The program that the student last typed, if that is another. */
  draft?: Program;
}

export interface LessonRecord {
  id: string;
  /** The Markdown of a lesson that was opened from a file. */
  source?: string;
  answers: Answer[];
}

export interface Progress {
  student: string;
  /** The student number. */
  number?: string;
  lessons: LessonRecord[];
}

export const FORMAT = "petlab-answers";
export const PROGRESS_LIMITS = { bytes: 32 << 20, lessons: 200, answers: 1000, text: 20_000 };
export const NO_PROGRESS: Progress = { student: "", lessons: [] };

const VERSION = 1;

function damaged(what: string): CourseError {
  return new CourseError(`These answers are damaged: ${what}. Export them again.`);
}

function list<T extends { id: string }>(
  value: unknown,
  name: "lessons" | "answers",
  read: (item: Settings) => T,
) {
  if (!Array.isArray(value) || !value.every(isObject)) throw damaged(`“${name}” is not a list of ${name}`);
  if (value.length > PROGRESS_LIMITS[name])
    throw damaged(`there are more than ${PROGRESS_LIMITS[name]} ${name}`);
  const items = value.map(read);
  if (new Set(items.map(({ id }) => id)).size < items.length) throw damaged(`two ${name} have one id`);
  return items;
}

function text(value: unknown, name: string): string {
  if (typeof value !== "string") throw damaged(`“${name}” is not text`);
  return value;
}

function readSeed({ seed }: Settings): Pick<Answer, "seed"> {
  if (seed === undefined) return {};
  if (typeof seed !== "number" || seed >>> 0 !== seed) throw damaged("a seed is not a whole number");
  return { seed };
}

function readProgram(value: unknown): Program {
  if (!isObject(value)) throw damaged("a program is not a set-up and a step");
  return { setup: text(value.setup, "setup"), step: text(value.step, "step") };
}

function readAnswer(item: Settings): Answer {
  const id = text(item.id, "id");
  if (isObject(item.settings)) return { id, settings: item.settings, ...readSeed(item) };
  if (typeof item.choice === "number" && Number.isInteger(item.choice))
    return { id, choice: item.choice, ...(item.untried === true && { untried: true }) };
  if (typeof item.text === "string") return { id, text: item.text };
  const programs = (["code", "draft"] as const).filter((name) => item[name] !== undefined);
  if (programs.length === 0) throw damaged("an answer has no choice, settings, text or code");
  return { id, ...Object.fromEntries(programs.map((name) => [name, readProgram(item[name])])) };
}

function readRecord(item: Settings): LessonRecord {
  const record = { id: text(item.id, "id"), answers: list(item.answers, "answers", readAnswer) };
  return item.source === undefined ? record : { ...record, source: text(item.source, "source") };
}

/** Throws a CourseError. */
export function readProgress(json: string): Progress {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw damaged("the file is cut short or is not JSON");
  }
  if (!isObject(value) || value.format !== FORMAT) {
    throw new CourseError("This is not a file of petlab answers. Choose one made by “Export answers”.");
  }
  if (typeof value.version === "number" && value.version > VERSION) {
    throw new CourseError("These answers are from a newer petlab. Reload the page to update it.");
  }
  if (value.version !== VERSION) throw damaged("they have no version");
  return {
    student: text(value.student ?? "", "student"),
    ...(value.number !== undefined && { number: text(value.number, "number") }),
    lessons: list(value.lessons, "lessons", readRecord),
  };
}

export function writeProgress(progress: Progress): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, ...progress }, null, 1)}\n`;
}

/** Puts `item` in place of the one with its id, or else last. */
function put<T extends { id: string }>(items: T[], item: T): T[] {
  const known = items.some(({ id }) => id === item.id);
  return known ? items.map((other) => (other.id === item.id ? item : other)) : [...items, item];
}

/** Adds a lesson's answers and source to those already there. */
export function merged(progress: Progress, record: LessonRecord): Progress {
  const old = progress.lessons.find(({ id }) => id === record.id);
  const answers = record.answers.reduce(put, old?.answers ?? []);
  return { ...progress, lessons: put(progress.lessons, { ...old, ...record, answers }) };
}

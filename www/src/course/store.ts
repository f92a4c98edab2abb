/** The student's progress, which this browser keeps. */
import { signal } from "@preact/signals";
import { notify } from "../services/notices.ts";
import {
  type Answer,
  merged,
  NO_PROGRESS,
  type Progress,
  readProgress,
  writeProgress,
} from "./format/progress.ts";

const KEY = "petlab.course";

/** What cannot be read may be a newer petlab's, so it is left as it is. */
let writable = true;
let warned = false;

function load(): Progress {
  let stored: string | null = null;
  try {
    stored = localStorage.getItem(KEY);
    writable = true;
    return stored ? readProgress(stored) : NO_PROGRESS;
  } catch {
    writable = false;
    return NO_PROGRESS;
  }
}

export const progress = signal(load());

addEventListener("storage", ({ key }) => key === KEY && (progress.value = load()));

function keep(next: Progress): boolean {
  try {
    if (writable) localStorage.setItem(KEY, writeProgress(next));
    return writable;
  } catch {
    return false;
  }
}

export function update(change: (old: Progress) => Progress): void {
  progress.value = change(progress.peek());
  if (keep(progress.peek()) || warned) return;
  warned = true;
  notify(
    "This browser cannot keep your progress. Use “Export answers” under Lessons before you leave.",
    "error",
  );
}

export function clearProgress(): void {
  writable = true;
  update(() => NO_PROGRESS);
}

export function answersTo(lesson: string): Answer[] {
  return progress.value.lessons.find(({ id }) => id === lesson)?.answers ?? [];
}

export function saveAnswer(lesson: string, answer: Answer): void {
  update((old) => merged(old, { id: lesson, answers: [answer] }));
}

/** The lessons on offer: the course's own, and those opened from files. */
import { computed } from "@preact/signals";
import { fileStem } from "../exchange/download.ts";
import { type Lesson, readLesson } from "./format/lesson.ts";
import { progress } from "./store.ts";

export interface Entry {
  /** Names it in addresses and in progress. */
  id: string;
  lesson: Lesson;
}

const texts = import.meta.glob<string>("../../lessons/*.md", {
  query: "?raw",
  import: "default",
  eager: true,
});

/** A file's number orders it and is no part of its id, so the course can be reordered. */
export const COURSE: Entry[] = Object.entries(texts)
  .sort(([a], [b]) => a.localeCompare(b))
  .map(([path, text]) => ({ id: path.replace(/^.*\/\d*-?|\.md$/g, ""), lesson: readLesson(text) }));

/** By title, so that answers outlive a teacher's corrections. */
export function fileId({ title }: Lesson): string {
  return `file-${fileStem(title, "lesson").toLowerCase()}`;
}

/** The latest text of each, since progress changes at every keystroke. */
const parsed = new Map<string, { source: string; lesson?: Lesson }>();

function lessonFrom(id: string, source: string): Lesson | undefined {
  if (parsed.get(id)?.source !== source) {
    try {
      parsed.set(id, { source, lesson: readLesson(source) });
    } catch {
      parsed.set(id, { source });
    }
  }
  return parsed.get(id)?.lesson;
}

export const opened = computed(() =>
  progress.value.lessons.flatMap(({ id, source }): Entry[] => {
    const lesson = source !== undefined && lessonFrom(id, source);
    return lesson ? [{ id, lesson }] : [];
  }),
);

export const allLessons = computed(() => [...COURSE, ...opened.value]);

/** Steps count from 0 here, and from 1 in the address. */
export function addressOf({ id }: Entry, step = 0): string {
  return `#/lessons/${encodeURIComponent(id)}${step ? `/${step + 1}` : ""}`;
}

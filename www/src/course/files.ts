/** Opens lessons and answers from files, and exports answers. */
import { signal } from "@preact/signals";
import { getLab } from "../services/core.ts";
import { notify } from "../services/notices.ts";
import { navigate } from "../services/router.ts";
import { download, fileStem } from "../exchange/download.ts";
import { decodeText } from "../exchange/text.ts";
import { CourseError, errorAt } from "./format/error.ts";
import { type Lesson, readLesson } from "./format/lesson.ts";
import { merged, type Progress, PROGRESS_LIMITS, readProgress, writeProgress } from "./format/progress.ts";
import { addressOf, fileId } from "./library.ts";
import { progress, update } from "./store.ts";

/** The answers under review. They are not the user's progress unless the user makes them so. */
export const submitted = signal<{ name: string; progress: Progress } | undefined>(undefined);

async function textOf(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = decodeText(bytes);
  const isLegacy = !bytes.includes(0) && new TextEncoder().encode(text).length > bytes.length;
  if (isLegacy) notify(`${file.name} was read as Windows-1252. If letters look wrong, save it as UTF-8.`);
  return text;
}

async function checkExperiments({ steps }: Lesson): Promise<void> {
  const lab = await getLab();
  for (const setup of new Set(steps.map((step) => step.setup))) {
    if (!setup) continue;
    await lab.plan(setup.experiment).catch((error: Error) => {
      throw errorAt(setup.line, error.message);
    });
  }
}

async function openLesson(text: string): Promise<void> {
  const lesson = readLesson(text);
  await checkExperiments(lesson);
  const id = fileId(lesson);
  update((old) => merged(old, { id, source: lesson.source, answers: [] }));
  location.hash = addressOf({ id, lesson });
}

/** Rejects with a message that names the file, and then changes nothing. */
export async function openFile(file: File): Promise<void> {
  try {
    if (file.size > PROGRESS_LIMITS.bytes)
      throw new CourseError("It is too large for a lesson or for answers.");
    const text = await textOf(file);
    if (!/^\s*\{/.test(text)) return await openLesson(text);
    submitted.value = { name: file.name, progress: readProgress(text) };
    navigate("lessons", "answers");
  } catch (error) {
    throw new CourseError(`${file.name}: ${(error as Error).message}`);
  }
}

export function exportAnswers(): void {
  const answers = progress.peek();
  download(`${fileStem(answers.student)}-answers.json`, writeProgress(answers));
}

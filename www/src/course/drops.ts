/** Claims lessons and answers dropped on any page, and only then loads the course. */
import type { DropHandler } from "../services/drops.ts";
import { decodeText } from "../exchange/text.ts";

const HEAD_BYTES = 512;

export const claimCourseFile: DropHandler = async (file) => {
  const head = async () => decodeText(new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer()));
  // Notepad adds .txt to a name unasked.
  const isLesson = /\.(md|markdown)(\.txt)?$/i.test(file.name);
  if (!isLesson && !/"format"\s*:\s*"petlab-answers"/.test(await head())) return false;
  await (await import("./files.ts")).openFile(file);
  return true;
};

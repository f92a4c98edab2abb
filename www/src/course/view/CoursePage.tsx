import { Callout } from "../../ui/index.ts";
import { submitted } from "../files.ts";
import { addressOf, allLessons } from "../library.ts";
import { Contents } from "./Contents.tsx";
import { LessonPage } from "./LessonPage.tsx";
import { Review } from "./Review.tsx";
import "../../styles/gallery.css";
import "./course.css";
import "./exercise.css";

/** `path` is empty, `answers` or a lesson's id, and then, after a slash, any student or step. */
export function CoursePage({ path }: { path: string }) {
  const [name, step] = path.split("/");
  const entry = allLessons.value.find((known) => addressOf(known) === `#/lessons/${name}`);
  if (entry)
    return <LessonPage key={entry.lesson.source} entry={entry} wanted={Number.parseInt(step) - 1 || 0} />;
  if (name === "answers" && submitted.value)
    return <Review pile={submitted.value} chosen={Number.parseInt(step) - 1} />;
  const missing =
    name === "answers" ? "Open the file of answers again" : "This browser has no such lesson. Open its file";
  return <Contents>{name && <Callout kind="warning">{missing}, or choose a lesson.</Callout>}</Contents>;
}

/** One step of a lesson: its prose and exercises, and its lab beside them or, on a phone, among them. */
import { CircleCheck, CircleDot } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import { BenchContext } from "../../state/bench.ts";
import { clamp, lazy } from "../../ui/index.ts";
import { Diagram } from "../diagrams/Diagram.tsx";
import { isText, type Item, type Step } from "../format/lesson.ts";
import type { Answer } from "../format/progress.ts";
import { addressOf, COURSE, type Entry } from "../library.ts";
import { allRight, answerTo } from "../marking/review.ts";
import { answersTo, saveAnswer } from "../store.ts";
import { ExplanationCard } from "./ExplanationCard.tsx";
import { LessonLab, useLessonBench } from "./LessonLab.tsx";
import { PredictionCard } from "./PredictionCard.tsx";
import { ShowCard } from "./ShowCard.tsx";
import { TaskCard } from "./TaskCard.tsx";

/** It brings the editor, which other steps do without. */
const CodingCard = lazy(() => import("./CodingCard.tsx").then(({ CodingCard }) => CodingCard));

function ItemView({ item, lesson }: { item: Item; lesson: string }) {
  if (item.kind === "lab") return null;
  if (item.kind === "prose") return <Markdown text={item.nodes} />;
  if (item.kind === "diagram") return <Diagram {...item} />;
  if (item.kind === "show") return <ShowCard {...item} />;
  if (item.kind === "code") return <CodingCard task={item} lesson={lesson} />;
  const props = {
    answer: answerTo(item, answersTo(lesson)),
    onAnswer: (answer: Omit<Answer, "id">) => saveAnswer(lesson, { id: item.id, ...answer }),
  };
  if (item.kind === "task") return <TaskCard exercise={item} {...props} />;
  if (item.kind === "predict") return <PredictionCard exercise={item} {...props} />;
  return <ExplanationCard exercise={item} {...props} />;
}

function Steps({ entry, current }: { entry: Entry; current: number }) {
  function badge({ items }: Step) {
    const [exercises, answers] = [items.filter((item) => "question" in item), answersTo(entry.id)];
    if (exercises.length === 0 || !exercises.every((exercise) => answerTo(exercise, answers)))
      return undefined;
    return allRight(exercises, answers) ? (
      <CircleCheck class="all-right" size={14} role="img" aria-label="Done:" />
    ) : (
      <CircleDot size={14} role="img" aria-label="Answered:" />
    );
  }
  return (
    <nav class="lesson-steps" aria-label="Steps">
      {entry.lesson.steps.map((step, index) => (
        <a href={addressOf(entry, index)} aria-current={index === current ? "step" : undefined}>
          {badge(step) ?? <b>{index + 1}</b>}
          {step.title}
        </a>
      ))}
    </nav>
  );
}

function Onward({ entry, current }: { entry: Entry; current: number }) {
  const step = entry.lesson.steps[current + 1];
  const next = COURSE.includes(entry) ? COURSE[COURSE.indexOf(entry) + 1] : undefined;
  const [address, text] = step
    ? [addressOf(entry, current + 1), `Next: ${step.title}`]
    : next
      ? [addressOf(next), `Next lesson: ${next.lesson.title}`]
      : ["#/lessons", "All lessons, and your answers"];
  return (
    <a class="lesson-onward" href={address}>
      {text} →
    </a>
  );
}

export function LessonPage({ entry, wanted }: { entry: Entry; wanted: number }) {
  const { title, summary, steps } = entry.lesson;
  const current = clamp(wanted, 0, steps.length - 1);
  const { items, setup } = steps[current];
  const { bench, refusal } = useLessonBench(entry, setup);
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current]);

  // A lab carried over from an earlier step goes before the first exercise.
  const own = items.indexOf(setup!);
  const place = own >= 0 ? own : items.findIndex((item) => !isText(item));
  const views = items.map((item, index) => (
    <ItemView key={`${current} ${index}`} item={item} lesson={entry.id} />
  ));
  const [before, after] = place < 0 ? [views, []] : [views.slice(0, place), views.slice(place)];
  const number = COURSE.indexOf(entry) + 1;
  return (
    <BenchContext.Provider value={bench}>
      <div class="lesson" data-lab={!!setup}>
        <div class="lesson-text">
          <header class="stack">
            <p class="help">
              <a href="#/lessons">Lessons</a> · {number ? `${number} of ${COURSE.length}` : "from a file"}
            </p>
            <h1>{title}</h1>
            {current === 0 && <Markdown text={summary} />}
            {steps.length > 1 && <Steps entry={entry} current={current} />}
          </header>
          <h2 ref={heading} tabIndex={-1}>
            {steps[current].title}
          </h2>
          {before}
        </div>
        {setup && <LessonLab setup={setup} refusal={refusal} />}
        <div class="lesson-text">
          {after}
          <Onward entry={entry} current={current} />
        </div>
      </div>
    </BenchContext.Provider>
  );
}

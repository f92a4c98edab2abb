import { CircleCheck } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import type { Exercise } from "../format/blocks.ts";
import type { Answer } from "../format/progress.ts";

export interface CardProps<T extends Exercise> {
  exercise: T;
  answer?: Answer;
  onAnswer: (answer: Omit<Answer, "id">) => void;
}

export const KIND_TITLES = { predict: "Predict", task: "Try", explain: "Explain" };

interface Props {
  exercise: Exercise;
  done: boolean;
  /** Takes the id of the question, which labels any input. */
  children: (question: string) => ComponentChildren;
}

/** The frame round a prediction, a task or a request to explain. */
export function Card({ exercise, done, children }: Props) {
  const id = useId();
  return (
    <div class="exercise" data-kind={exercise.kind} data-name={exercise.id} data-done={done}>
      <h3>
        {KIND_TITLES[exercise.kind]}
        {done && (
          <span class="exercise-done">
            <CircleCheck size={14} aria-hidden="true" /> {exercise.kind === "task" ? "Solved" : "Answered"}
          </span>
        )}
      </h3>
      <div id={id}>
        <Markdown text={exercise.question} />
      </div>
      {children(id)}
    </div>
  );
}

import { CircleCheck, CircleX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import type { Exercise } from "../format/blocks.ts";
import type { Answer } from "../format/progress.ts";
import { type Standing, standingOf } from "../marking/review.ts";

export interface CardProps<T extends Exercise> {
  exercise: T;
  answer?: Answer;
  onAnswer: (answer: Omit<Answer, "id">) => void;
}

export const KIND_TITLES = { predict: "Predict", task: "Try", code: "Write", explain: "Explain" };

interface Props {
  exercise: Exercise;
  answer?: Answer;
  /** Takes the id of the question, which labels any input. */
  children: (question: string) => ComponentChildren;
}

const PREDICTED = { open: "", untried: "Committed", wrong: "Wrong", right: "Right" };

function Badge({ kind, standing }: { kind: Exercise["kind"]; standing: Standing }) {
  const Icon = standing === "right" ? CircleCheck : standing === "wrong" && CircleX;
  return (
    <span class="exercise-done" data-standing={standing}>
      {Icon && <Icon size={14} aria-hidden="true" />}
      {kind === "predict" ? PREDICTED[standing] : kind === "explain" ? "Answered" : "Solved"}
    </span>
  );
}

/** The frame round a prediction, a task or a request to explain. */
export function Card({ exercise, answer, children }: Props) {
  const id = useId();
  return (
    <div class="exercise" data-kind={exercise.kind} data-name={exercise.id} data-done={!!answer}>
      <h3>
        {KIND_TITLES[exercise.kind]}
        {answer && <Badge kind={exercise.kind} standing={standingOf(exercise, answer)} />}
      </h3>
      <div id={id}>
        <Markdown text={exercise.question} />
      </div>
      {children(id)}
    </div>
  );
}

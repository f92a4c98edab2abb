import { Markdown } from "../../markdown/index.ts";
import { Fold } from "../../ui/index.ts";
import type { Explanation } from "../format/blocks.ts";
import { PROGRESS_LIMITS } from "../format/progress.ts";
import { Card, type CardProps } from "./Card.tsx";

export function ExplanationCard({ exercise, answer, onAnswer }: CardProps<Explanation>) {
  return (
    <Card exercise={exercise} answer={answer}>
      {(question) => (
        <>
          <textarea
            aria-labelledby={question}
            placeholder="Two or three sentences of your own"
            rows={3}
            maxLength={PROGRESS_LIMITS.text}
            defaultValue={answer?.text}
            onInput={({ currentTarget }) => onAnswer({ text: currentTarget.value })}
          />
          {answer && exercise.answer && (
            <Fold title="Compare with a model answer">
              <Markdown text={exercise.answer} />
            </Fold>
          )}
        </>
      )}
    </Card>
  );
}

import { useState } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import { Button, Fold } from "../../ui/index.ts";
import type { Prediction } from "../format/blocks.ts";
import { Card, type CardProps } from "./Card.tsx";

/** The answer stays folded away, so that the lab can settle the question first. */
export function PredictionCard({ exercise, answer, onAnswer }: CardProps<Prediction>) {
  const [picked, setPicked] = useState<number>();
  const { choices } = exercise;
  const chosen = answer?.choice ?? picked;
  const isRight = choices[chosen ?? -1]?.right;
  return (
    <Card exercise={exercise} done={!!answer}>
      {(question) => (
        <>
          <div class="choices" role="radiogroup" aria-labelledby={question}>
            {choices.map(({ text }, index) => (
              <label>
                <input
                  type="radio"
                  name={question}
                  checked={index === chosen}
                  disabled={!!answer && index !== chosen}
                  onChange={() => setPicked(index)}
                />
                <Markdown text={text} inline />
              </label>
            ))}
          </div>
          {answer ? (
            <Fold title="Try it in the lab, then see the answer">
              <p class="verdict" data-right={isRight}>
                <b>{isRight ? "You were right." : "Not so. The answer is: "}</b>
                {!isRight && <Markdown text={choices.find(({ right }) => right)!.text} inline />}
              </p>
              {exercise.answer && <Markdown text={exercise.answer} />}
            </Fold>
          ) : (
            <Button disabled={picked === undefined} onClick={() => onAnswer({ choice: picked })}>
              Commit to this
            </Button>
          )}
        </>
      )}
    </Card>
  );
}

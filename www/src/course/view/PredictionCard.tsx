import { useEffect, useState } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import { type Bench, useBench } from "../../state/bench.ts";
import { Button } from "../../ui/index.ts";
import type { Prediction } from "../format/blocks.ts";
import { settingsOf } from "../format/control.ts";
import { allMet, judge } from "../marking/judge.ts";
import { standingOf } from "../marking/review.ts";
import { Card, type CardProps } from "./Card.tsx";
import { outcomeOf } from "./outcome.ts";
import { Workbench } from "./Workbench.tsx";

/** Whether the lab has finished a run that meets the prediction's `tried`, or else any with a control moved. */
function isTried(bench: Bench, { setup, tried }: Prediction): boolean {
  if (!setup) return true;
  const outcome = outcomeOf(bench, setup);
  if (!outcome) return false;
  if (tried.length > 0 || setup.controls.length === 0) return allMet(judge({ checks: tried }, outcome));
  return JSON.stringify(outcome.settings) !== JSON.stringify(settingsOf(setup.experiment, setup.controls));
}

/** The answer waits, so that the lab can settle the question first. */
export function PredictionCard({ exercise, answer, onAnswer }: CardProps<Prediction>) {
  const bench = useBench();
  const [picked, setPicked] = useState<number>();
  const { choices, setup } = exercise;
  const chosen = answer?.choice ?? picked;
  const standing = standingOf(exercise, answer);
  const [wasUntried, setWasUntried] = useState(false);
  useEffect(() => void (standing === "untried" && setWasUntried(true)), [standing]);
  const reveal = () => onAnswer({ choice: chosen });
  const settled = standing === "untried" && isTried(bench, exercise);
  useEffect(() => void (settled && reveal()), [settled]);
  return (
    <Card exercise={exercise} answer={answer}>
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
          {/* It stays once it has appeared, so that a slider is not taken from under the finger. */}
          {setup && answer && (standing === "untried" || wasUntried) && <Workbench setup={setup} />}
          {!answer && (
            <Button
              disabled={picked === undefined}
              onClick={() => onAnswer({ choice: picked, untried: true })}
            >
              Commit to this
            </Button>
          )}
          {standing === "untried" && (
            <div class="row">
              <p class="help spacer">Now try it. The answer appears when you have.</p>
              <Button kind="quiet" onClick={reveal}>
                Just see the answer
              </Button>
            </div>
          )}
          <div class="stack correction" aria-live="polite">
            {(standing === "right" || standing === "wrong") && (
              <>
                <p class="verdict" data-right={standing === "right"}>
                  <b>{standing === "right" ? "You were right." : "Not so. The answer is: "}</b>
                  {standing === "wrong" && (
                    <Markdown text={choices.find(({ right }) => right)!.text} inline />
                  )}
                </p>
                {exercise.answer && <Markdown text={exercise.answer} />}
              </>
            )}
          </div>
        </>
      )}
    </Card>
  );
}

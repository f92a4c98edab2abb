import { useEffect } from "preact/hooks";
import { announce } from "../../services/notices.ts";
import { Markdown } from "../../markdown/index.ts";
import { useBench } from "../../state/bench.ts";
import { Button, Callout, Fold } from "../../ui/index.ts";
import type { Task } from "../format/blocks.ts";
import { applySettings, type Settings } from "../format/settings.ts";
import { allMet, judge, unknownFigures } from "../marking/judge.ts";
import { takesSeed } from "../marking/seeds.ts";
import { Card, type CardProps } from "./Card.tsx";
import { outcomeOf } from "./outcome.ts";
import { Readings } from "./Readings.tsx";
import { Workbench } from "./Workbench.tsx";

export function TaskCard({ exercise: task, answer, onAnswer }: CardProps<Task>) {
  const bench = useBench();
  const outcome = outcomeOf(bench, task.setup);
  const readings = outcome && judge(task, outcome);
  const unknown = outcome ? unknownFigures(task, outcome) : [];
  const solved = !answer && readings && allMet(readings) ? outcome.settings : undefined;

  useEffect(() => {
    if (!solved) return;
    const { seed } = bench.document.experiment.peek().acquisition ?? {};
    const own = takesSeed(task.setup) && seed !== task.setup.experiment.acquisition?.seed;
    onAnswer({ settings: solved, ...(own && { seed }) });
    announce("Task solved.");
  }, [solved]);

  const restore = (settings: Settings) => bench.document.edit((draft) => applySettings(draft, settings));
  return (
    <Card exercise={task} answer={answer}>
      {() => (
        <>
          <Workbench setup={task.setup} />
          <Readings checks={task.checks} readings={readings} discreet />
          {unknown.length > 0 && (
            <Callout kind="warning">
              Line {task.line} of the lesson checks {unknown.join(" and ")}, which the run does not measure.
              Name a column of its history; m, nrmsd and recovery need "convergence": true.
            </Callout>
          )}
          {!outcome && !bench.engine.playing.value && (
            <p class="help">Press Play: a task is checked at the end of the run.</p>
          )}
          {!answer && task.hint && (
            <Fold title="Hint">
              <Markdown text={task.hint} />
            </Fold>
          )}
          {answer && task.answer && <Markdown text={task.answer} />}
          {answer && readings && !allMet(readings) && (
            <Button onClick={() => restore(answer.settings!)}>Return to my solution</Button>
          )}
        </>
      )}
    </Card>
  );
}

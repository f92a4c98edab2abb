import { useEffect } from "preact/hooks";
import { announce } from "../../services/notices.ts";
import { Markdown } from "../../markdown/index.ts";
import { type Bench, useBench } from "../../state/bench.ts";
import { Button, Callout, Fold } from "../../ui/index.ts";
import type { Setup, Task } from "../format/blocks.ts";
import { settingsOf } from "../format/control.ts";
import { applySettings, type Settings } from "../format/settings.ts";
import { allMet, judge, type Outcome, unknownFigures } from "../marking/judge.ts";
import { Card, type CardProps } from "./Card.tsx";
import { Controls } from "./Controls.tsx";
import { Readings } from "./Readings.tsx";

/** Steps taken past a run's last iteration are left out, since an answer could not reproduce them. */
function outcomeOf({ engine, document, opened }: Bench, { controls }: Setup): Outcome | undefined {
  if (!opened.value || !engine.finished.value || engine.failures.value.size > 0) return undefined;
  const histories = new Map(
    engine.tracks.value.map(({ status, rows }) => [status.label, rows.slice(0, status.iterations + 1)]),
  );
  return { histories, settings: settingsOf(document.experiment.value, controls) };
}

export function TaskCard({ exercise: task, answer, onAnswer }: CardProps<Task>) {
  const bench = useBench();
  const outcome = outcomeOf(bench, task.setup);
  const readings = outcome && judge(task, outcome);
  const unknown = outcome ? unknownFigures(task, outcome) : [];
  const solved = !answer && readings && allMet(readings) ? outcome.settings : undefined;

  useEffect(() => {
    if (!solved) return;
    onAnswer({ settings: solved });
    announce("Task solved.");
  }, [solved]);

  const restore = (settings: Settings) => bench.document.edit((draft) => applySettings(draft, settings));
  return (
    <Card exercise={task} done={!!answer}>
      {() => (
        <>
          <Controls setup={task.setup} />
          <Readings checks={task.checks} readings={readings} />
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

/** A coding task: the editor of the lab's own run, and its check on the second scan. */
import { ListChecks, RotateCcw, ScanSearch } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Draft } from "../../editor/draft.ts";
import { openEditor } from "../../editor/open.tsx";
import { isSameProgram, type Program } from "../../editor/program.ts";
import { ProgramEditor } from "../../editor/ProgramEditor.tsx";
import { Markdown } from "../../markdown/index.ts";
import { getLab } from "../../services/core.ts";
import { announce } from "../../services/notices.ts";
import { useBench } from "../../state/bench.ts";
import { Button, Callout, Fold } from "../../ui/index.ts";
import type { CodingTask } from "../format/coding.ts";
import { type CodeMark, markProgram } from "../marking/behaviour.ts";
import { passes } from "../marking/review.ts";
import { answersTo, saveAnswer } from "../store.ts";
import { Card } from "./Card.tsx";
import { Findings } from "./Findings.tsx";
import { Workbench } from "./Workbench.tsx";
import "./coding.css";

/** Without a `result`, the check is under way. */
interface Checked {
  program: Program;
  result?: CodeMark | Error;
}

export function CodingCard({ task, lesson }: { task: CodingTask; lesson: string }) {
  const bench = useBench();
  const draft = Draft.of(bench, task.run);
  const { program } = draft;
  const kept = () => answersTo(lesson).find(({ id }) => id === task.id);
  const answer = kept();
  const [checked, setChecked] = useState<Checked>();
  const [restored, setRestored] = useState(false);
  const abort = useRef<AbortController>(null);
  const opened = bench.opened.value;

  useEffect(() => {
    const last = kept()?.draft ?? kept()?.code;
    if (opened && last) draft.edit(last);
    setRestored(opened);
  }, [draft, opened]);
  useEffect(() => {
    const last = kept()?.draft ?? kept()?.code ?? task.start;
    if (opened && restored && !isSameProgram(program, last))
      saveAnswer(lesson, { id: task.id, code: kept()?.code, draft: program });
  }, [restored, program.setup, program.step]);
  useEffect(() => () => abort.current?.abort(), []);

  async function check() {
    const { program } = draft;
    abort.current?.abort();
    const { signal } = (abort.current = new AbortController());
    setChecked({ program });
    await draft.settle();
    const result = await markProgram(await getLab(), task, program, signal).catch((error: Error) => error);
    if (signal.aborted) return;
    // The editor shows such a mistake in its place.
    setChecked(result instanceof Error && draft.mistake ? undefined : { program, result });
    if (passes(result))
      saveAnswer(lesson, {
        id: task.id,
        code: program,
        draft: isSameProgram(draft.program, program) ? undefined : draft.program,
      });
    announce(passes(result) ? "Task solved." : "The program does not pass yet.");
  }
  function cancel() {
    abort.current?.abort();
    setChecked(undefined);
  }

  const result = checked && isSameProgram(checked.program, program) ? checked.result : undefined;
  const mark = result instanceof Error ? undefined : result;
  const solution = answer?.code;
  return (
    <Card exercise={task} answer={solution && answer}>
      {() => (
        <>
          <Workbench setup={task.setup} />
          {opened && <ProgramEditor draft={draft} onSubmit={check} />}
          <div class="row">
            {checked && !checked.result ? (
              <Button onClick={cancel}>Cancel the check</Button>
            ) : (
              <Button kind="primary" icon={ListChecks} disabled={!opened} onClick={check}>
                Check
              </Button>
            )}
            <Button
              icon={ScanSearch}
              disabled={!opened}
              onClick={() => openEditor(bench, { index: task.run, editable: true })}
            >
              See the variables
            </Button>
            <Button
              icon={RotateCcw}
              label="Back to the starting program"
              onClick={() => draft.edit(task.start)}
            />
          </div>
          <p class="help">The check runs your program on a second scan, of another object.</p>
          <Findings task={task} mark={mark} />
          {result instanceof Error && <Callout kind="error">On the second scan: {result.message}</Callout>}
          {mark?.hint && (
            <Callout kind="warning">
              <Markdown text={mark.hint} inline />
            </Callout>
          )}
          {!solution && task.hint && (
            <Fold title="Hint">
              <Markdown text={task.hint} />
            </Fold>
          )}
          {solution && task.answer && <Markdown text={task.answer} />}
          {solution && !isSameProgram(solution, program) && (
            <Button onClick={() => draft.edit(solution)}>Return to my solution</Button>
          )}
        </>
      )}
    </Card>
  );
}

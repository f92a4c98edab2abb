/** A `custom` run's program beside its variables, with the controls to step through it. */
import { ArrowDownToDot } from "lucide-preact";
import { Control, useControl } from "../lab/Control.tsx";
import { NumberAt } from "../lab/fields.tsx";
import { useBench } from "../state/bench.ts";
import { Button, Callout, Select } from "../ui/index.ts";
import { Draft } from "./draft.ts";
import { useLanguage } from "./language.ts";
import { isSameProgram } from "./program.ts";
import { ProgramEditor } from "./ProgramEditor.tsx";
import { applyTemplate } from "./templates.ts";
import { Variables } from "./Variables.tsx";

export interface WorkshopProps {
  /** The run's place in the experiment. */
  index: number;
  /** Lets a lesson's student write, though the view offers no controls. */
  editable?: boolean;
}

function TemplateSelect({ index, draft }: { index: number; draft: Draft }) {
  const { document, engine } = useBench();
  const templates = useLanguage()?.templates ?? [];
  const present = templates.find((template) => isSameProgram(template, draft.program));
  function choose(name: string) {
    const template = templates.find((each) => each.name === name);
    if (!template) return;
    const views = engine.summary.peek()?.plan.sinogram_shape[1] ?? 1;
    draft.discard();
    document.edit(({ runs }) => applyTemplate(runs![index], template, views));
  }
  const options = templates.map(({ name, title }) => ({ value: name, label: title }));
  return (
    <Select
      bare
      label="Template"
      help="Replaces the program. Undo brings yours back."
      value={present?.name ?? ""}
      options={[{ value: "", label: "Templates…", disabled: true }, ...options]}
      onChange={choose}
    />
  );
}

/** Runs one line of this run alone. */
export function NextLine({ index }: { index: number }) {
  const bench = useBench();
  const { engine } = bench;
  const [status, draft] = [engine.tracks.value.at(index)?.status, Draft.of(bench, index)];
  const able = status?.stopped === null && draft.isApplied && !draft.mistake;
  return (
    <Control id="play">
      <Button icon={ArrowDownToDot} disabled={!able} onClick={() => engine.stepLine(status!.label)}>
        Next line
      </Button>
    </Control>
  );
}

export function Workshop({ index, editable }: WorkshopProps) {
  const bench = useBench();
  const { engine } = bench;
  const draft = Draft.of(bench, index);
  const status = engine.tracks.value.at(index)?.status;
  const field = `runs[${index}].algorithm`;
  const { usable } = useControl(`${field}.step`);
  const resting = !engine.playing.value && engine.current.value && draft.isApplied && !draft.mistake;
  const run = () => void draft.settle().then(() => engine.play());
  return (
    <div class="workshop">
      <div class="stack">
        {usable && (
          <div class="workshop-tools">
            <TemplateSelect index={index} draft={draft} />
            <NumberAt path={`${field}.subsets`} label="Subsets" integer fallback={1} range={[1, 4096]} />
          </div>
        )}
        <ProgramEditor
          draft={draft}
          readOnly={!(editable ?? usable)}
          due={(resting && status?.program?.line) || undefined}
          onSubmit={run}
        />
      </div>
      <div class="stack workshop-state">
        {status?.notes.map((note) => (
          <Callout key={note}>{note}</Callout>
        ))}
        {status?.stopped && <Callout>{status.stopped}</Callout>}
        <Variables status={status} />
      </div>
    </div>
  );
}

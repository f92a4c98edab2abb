/** The ways into the editor. The lab loads this file, and CodeMirror with it, on use. */
import { useEffect } from "preact/hooks";
import { Transport } from "../lab/runs/Transport.tsx";
import { getLab } from "../services/core.ts";
import { showDialog } from "../services/dialogs.ts";
import { notify } from "../services/notices.ts";
import { type Bench, BenchContext } from "../state/bench.ts";
import { algorithmOf, runNames } from "../state/names.ts";
import { Button, Dialog } from "../ui/index.ts";
import { useCatalogue } from "../lab/fields.tsx";
import { getLanguage } from "./language.ts";
import { CUSTOM } from "./program.ts";
import { asProgram } from "./templates.ts";
import { NextLine, Workshop, type WorkshopProps } from "./Workshop.tsx";

function WorkshopDialog({ bench, onClose, ...props }: WorkshopProps & { bench: Bench; onClose: () => void }) {
  const { runs } = bench.document.experiment.value;
  const name = runNames(useCatalogue(), runs)[props.index];
  // Undo can take the run away, and a link can leave the page.
  const gone = runs?.[props.index]?.algorithm.name !== CUSTOM;
  useEffect(() => void (gone && onClose()), [gone]);
  useEffect(() => {
    addEventListener("hashchange", onClose);
    return () => removeEventListener("hashchange", onClose);
  }, []);
  const actions = (
    <div class="workshop-transport">
      <NextLine index={props.index} />
      <Transport brief />
      {bench.engine.progress.value && <Button onClick={() => bench.engine.cancel()}>Cancel</Button>}
    </div>
  );
  return (
    <BenchContext.Provider value={bench}>
      <Dialog title={name} size="full" onClose={onClose} actions={actions}>
        {!gone && <Workshop {...props} />}
      </Dialog>
    </BenchContext.Provider>
  );
}

export function openEditor(bench: Bench, props: WorkshopProps): void {
  showDialog((close) => <WorkshopDialog bench={bench} {...props} onClose={close} />);
}

/** Adds a built-in run's twin as a program, to race the original, and opens it. */
export async function editAsProgram(bench: Bench, index: number): Promise<void> {
  const [{ catalogue }, { templates }] = await Promise.all([getLab(), getLanguage()]);
  const { runs = [] } = bench.document.experiment.peek();
  const method = algorithmOf(catalogue, runs[index]);
  const template = templates.find(({ twin }) => twin === method.name);
  const status = bench.engine.tracks.peek().at(index)?.status;
  if (!template || !status) return;
  const { copy, dropped } = asProgram(runs[index], status, method, template);
  const taken = runs.map(({ label }) => label);
  copy.label = `My ${method.title}`;
  for (let number = 2; taken.includes(copy.label); number++) copy.label = `My ${method.title} ${number}`;
  bench.document.edit((draft) => void draft.runs!.push(copy));
  if (dropped.length > 0)
    notify(`The program does not follow these settings of ${method.title}: ${dropped.join(", ")}.`);
  openEditor(bench, { index: runs.length });
}

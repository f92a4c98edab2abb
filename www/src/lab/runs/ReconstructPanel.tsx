import { Contrast, Plus, Presentation } from "lucide-preact";
import { useState } from "preact/hooks";
import { mainBench, useBench } from "../../state/bench.ts";
import { runNames } from "../../state/names.ts";
import { arraysOf } from "../../state/run-record.ts";
import { isHidden } from "../../state/view.ts";
import { Button, lazy, Scroller, Select, Sheet, useSteady } from "../../ui/index.ts";
import { onPhone } from "../../ui/screen.ts";
import { Control } from "../Control.tsx";
import { useCatalogue } from "../fields.tsx";
import { Measure } from "../measure/Measure.tsx";
import { Panel } from "../Panel.tsx";
import { addRun, MOST_RUNS } from "./edits.ts";
import { columnsFor, isDouble } from "./layout.ts";
import { RunCard } from "./RunCard.tsx";
import { Transport } from "./Transport.tsx";
import { ZoomButtons } from "./ZoomButtons.tsx";

const Display = lazy(() => import("./Display.tsx").then((module) => module.Display));

/** Any array that some run has. A run without it shows its reconstruction. */
function ArraySelect() {
  const { document, engine } = useBench();
  const arrays = useSteady(
    engine.tracks.value.flatMap(({ status }) => arraysOf(status)),
    engine.setUp.value,
  );
  const titles = new Map([
    ["activity", "Reconstruction"],
    ...arrays.map(({ name, title }) => [name, title] as const),
  ]);
  const chosen = document.view.value.array ?? "";
  return (
    <Select
      bare
      label="Image on view"
      value={titles.has(chosen) ? chosen : "activity"}
      options={[...titles].map(([value, label]) => ({ value, label }))}
      onChange={(array) => document.setView({ array })}
    />
  );
}

export function ReconstructPanel() {
  const bench = useBench();
  const { document, engine } = bench;
  const catalogue = useCatalogue();
  const [sheet, setSheet] = useState<number | "display">();
  const toggle = (next: typeof sheet) => () => setSheet(sheet === next ? undefined : next);
  const { runs = [] } = document.experiment.value;
  const names = runNames(catalogue, runs);
  const doubles = runs.map((run) => isDouble(catalogue, run, engine.summary.value?.plan.grid));
  const [phone, { present }] = [onPhone.value, document.view.value];
  const add = () => document.edit((draft) => addRun(catalogue, draft));
  const tools = (
    <>
      <Control id="display">
        <div class="row">
          <ArraySelect />
          <Button
            icon={Contrast}
            label="Colours and window"
            pressed={sheet === "display"}
            onClick={toggle("display")}
          />
          {!phone && <ZoomButtons />}
          {!phone && !present && bench === mainBench && (
            <Button
              icon={Presentation}
              label="Presenter’s view"
              onClick={() => document.setView({ present: true })}
            />
          )}
        </div>
      </Control>
      <Control id="add-run">
        <Button
          icon={Plus}
          kind="plain"
          label={phone ? "Add run" : undefined}
          disabled={runs.length >= MOST_RUNS}
          onClick={add}
        >
          {!phone && "Add run"}
        </Button>
      </Control>
    </>
  );
  return (
    <Panel id="reconstruct" tools={tools}>
      {sheet === "display" && (
        <Sheet title="Colours and window" onClose={toggle("display")}>
          <Display />
          {phone && (
            <div class="row">
              <ZoomButtons />
            </div>
          )}
        </Sheet>
      )}
      <Scroller>
        <div class="runs" data-columns={columnsFor(doubles)}>
          {runs.map((spec, index) => (
            <RunCard
              key={index}
              index={index}
              spec={spec}
              name={names[index]}
              double={doubles[index]}
              adjusting={sheet === index}
              onAdjust={toggle(index)}
            />
          ))}
          {runs.length === 0 && <p class="help">Add a run to reconstruct this scan.</p>}
        </div>
      </Scroller>
      <Transport />
      {!isHidden(document.view.value, "measure") && (
        <div class="measure-slot">
          <Measure />
        </div>
      )}
    </Panel>
  );
}

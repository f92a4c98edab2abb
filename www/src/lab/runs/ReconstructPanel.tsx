import { Contrast, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { useBench } from "../../state/bench.ts";
import { runNames } from "../../state/names.ts";
import { isHidden } from "../../state/view.ts";
import { Button, Select, Sheet, useSteady } from "../../ui/index.ts";
import { Control } from "../Control.tsx";
import { useCatalogue } from "../fields.tsx";
import { Measure } from "../measure/Measure.tsx";
import { Panel } from "../Panel.tsx";
import { Display, ZoomButtons } from "./Display.tsx";
import { addRun, MOST_RUNS } from "./edits.ts";
import { RunCard } from "./RunCard.tsx";
import { Transport } from "./Transport.tsx";

/** Any array that some run has. A run without it shows its reconstruction. */
function ArraySelect() {
  const { document, engine } = useBench();
  const arrays = useSteady(
    engine.tracks.value.flatMap(({ status }) => status.arrays),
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
  const { document } = useBench();
  const catalogue = useCatalogue();
  const [sheet, setSheet] = useState<number | "display">();
  const toggle = (next: typeof sheet) => () => setSheet(sheet === next ? undefined : next);
  const { runs = [] } = document.experiment.value;
  const names = runNames(catalogue, runs);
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
          <ZoomButtons />
        </div>
      </Control>
      <Control id="add-run">
        <Button
          icon={Plus}
          disabled={runs.length >= MOST_RUNS}
          onClick={() => document.edit((draft) => addRun(catalogue, draft))}
        >
          Add run
        </Button>
      </Control>
    </>
  );
  return (
    <Panel id="reconstruct" tools={tools}>
      {sheet === "display" && (
        <Sheet title="Colours and window" onClose={toggle("display")}>
          <Display />
        </Sheet>
      )}
      <div class="runs">
        {runs.map((spec, index) => (
          <RunCard
            key={index}
            index={index}
            spec={spec}
            name={names[index]}
            adjusting={sheet === index}
            onAdjust={toggle(index)}
          />
        ))}
        {runs.length === 0 && <p class="help">Add a run to reconstruct this scan.</p>}
      </div>
      <Transport />
      {!isHidden(document.view.value, "measure") && (
        <div class="measure-slot">
          <Measure />
        </div>
      )}
    </Panel>
  );
}

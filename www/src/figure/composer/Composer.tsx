import { ArrowDown, ArrowUp, Plus, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { UndoButtons } from "../../lab/UndoButtons.tsx";
import type { Document } from "../../state/document.ts";
import { Button, Fold, NumberField, Segmented, Switch, TextField } from "../../ui/index.ts";
import type { Drawn } from "../desk.ts";
import {
  DEFAULT_FONT_PT,
  DEFAULT_WIDTH_MM,
  FONT_PT,
  type Layout,
  letterOf,
  MOST_PANELS,
  type Panel,
  WIDTH_MM,
} from "../layout.ts";
import { SUGGESTIONS } from "../suggest.ts";
import { PanelFields } from "./PanelFields.tsx";

const COLUMNS = [
  { value: "85", label: "One column" },
  { value: "130", label: "1½" },
  { value: `${DEFAULT_WIDTH_MM}`, label: "Two columns" },
];

function nameOf(panel: Panel): string {
  const kind = panel.kind === "images" && panel.minus ? "differences" : panel.kind;
  return kind[0].toUpperCase() + kind.slice(1);
}

/** Edits the `figure` field of a document. Until the first edit there is none, and the layout follows the runs. */
export function Composer({
  document,
  layout,
  results,
}: { document: Document } & Pick<Drawn, "layout" | "results">) {
  const [added, setAdded] = useState<number>();
  const { title, figure } = document.experiment.value;
  const { panels } = layout;
  const set = (part: Partial<Layout>) =>
    document.edit((draft) => void (draft.figure = { ...layout, ...part }));
  const move = (from: number, to: number) =>
    set({ panels: panels.with(from, panels[to]).with(to, panels[from]) });
  function add(panel: Panel) {
    setAdded(panels.length);
    set({ panels: [...panels, panel] });
  }
  return (
    <section class="composer card stack" aria-label="Layout">
      <div class="row">
        <h2>Layout</h2>
        <span class="spacer" />
        <UndoButtons document={document} />
        <Button kind="quiet" disabled={!figure} onClick={() => document.edit((draft) => delete draft.figure)}>
          Start again
        </Button>
      </div>
      <TextField
        label="Name"
        placeholder="Figure"
        value={title ?? ""}
        onChange={(name) => document.edit((draft) => void (draft.title = name || undefined))}
      />
      <Segmented
        label="Column width"
        value={`${layout.width_mm ?? DEFAULT_WIDTH_MM}`}
        options={COLUMNS}
        onChange={(mm) => set({ width_mm: Number(mm) })}
      />
      <div class="pair">
        <NumberField
          label="Width"
          unit="mm"
          range={[...WIDTH_MM]}
          fallback={DEFAULT_WIDTH_MM}
          value={layout.width_mm}
          onChange={(width_mm) => set({ width_mm })}
        />
        <NumberField
          label="Type"
          unit="pt"
          range={[...FONT_PT]}
          fallback={DEFAULT_FONT_PT}
          value={layout.font_pt}
          onChange={(font_pt) => set({ font_pt })}
        />
      </div>
      <Switch
        label="Panel letters"
        value={layout.letters ?? panels.length > 1}
        onChange={(letters) => set({ letters })}
      />
      <div>
        {panels.map((panel, at) => (
          <div class="panel-entry" role="group" aria-label={`Panel ${letterOf(at)}`}>
            <Fold title={`${letterOf(at)} · ${nameOf(panel)}`} open={at === added}>
              <PanelFields
                panel={panel}
                results={results}
                change={(part) => set({ panels: panels.with(at, { ...panel, ...part } as Panel) })}
              />
            </Fold>
            <div class="panel-actions">
              <Button icon={ArrowUp} label="Move up" disabled={at === 0} onClick={() => move(at, at - 1)} />
              <Button
                icon={ArrowDown}
                label="Move down"
                disabled={at === panels.length - 1}
                onClick={() => move(at, at + 1)}
              />
              <Button icon={Trash2} label="Remove" onClick={() => set({ panels: panels.toSpliced(at, 1) })} />
            </div>
          </div>
        ))}
      </div>
      <div class="row" role="group" aria-label="Add a panel">
        {Object.entries(SUGGESTIONS).map(([name, suggest]) => (
          <Button icon={Plus} disabled={panels.length >= MOST_PANELS} onClick={() => add(suggest(results))}>
            {name}
          </Button>
        ))}
      </div>
    </section>
  );
}

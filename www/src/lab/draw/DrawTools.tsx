/** The toolbar, with the options of the tool in hand or of the selected shape. */
import { useEffect } from "preact/hooks";
import type { Tissue } from "../../lib/index.ts";
import type { Document } from "../../state/document.ts";
import { Button, plural, Range, Segmented, Select } from "../../ui/index.ts";
import { UndoButtons } from "../UndoButtons.tsx";
import { TISSUE_OPTIONS, titleOf } from "./describe.ts";
import { Inspector } from "./Inspector.tsx";
import { KEYS_HELP } from "./keyboard.ts";
import { useSketch } from "./sketch.ts";
import { TOOLS } from "./tools.ts";

/** Text boxes and dialogs keep these keys for themselves. */
function useUndoKeys(document: Document): void {
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return;
      if ((event.target as Element).closest("input[type=text], textarea, dialog")) return;
      event.preventDefault();
      if (key === "y" || event.shiftKey) document.redo();
      else document.undo();
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [document]);
}

/** Reaches shapes that are hidden under others, or in other slices. */
function ShapeChooser() {
  const sketch = useSketch();
  const items = sketch.items.value;
  const options = items.map((item, index) => ({ value: `${index}`, label: titleOf(item) }));
  return (
    <Select
      bare
      label="Select a shape"
      value=""
      options={[{ value: "", label: `${plural(items.length, "shape")} drawn`, disabled: true }, ...options]}
      onChange={(index) => (sketch.slot.value = items[Number(index)])}
    />
  );
}

function ToolOptions() {
  const sketch = useSketch();
  const [tool, width] = [sketch.bench.pointing.tool.value, sketch.brushMm.value];
  const hint = TOOLS.find(({ name }) => name === tool)?.hint;
  const paints = ["ellipse", "rectangle", "polygon", "brush"].includes(tool);
  const inserts = paints && sketch.bench.document.experiment.value.data;
  if (tool === "select" && sketch.items.value.length > 0) return <ShapeChooser />;
  return (
    <>
      {paints && !inserts && (
        <Segmented<Tissue>
          label="Tissue to draw"
          value={sketch.tissue.value}
          options={TISSUE_OPTIONS}
          onChange={(tissue) => (sketch.chosenTissue.value = tissue)}
        />
      )}
      {(tool === "brush" || tool === "eraser") && (
        <div class="brush-width">
          <Range
            label="Brush width"
            value={width}
            span={[2, 60]}
            integer
            text={`${width} mm`}
            onChange={(mm) => (sketch.brushMm.value = mm)}
          />
          <span class="help">{width} mm</span>
        </div>
      )}
      {hint && (
        <p class="help">
          {hint} {inserts && "Its activity is scanned and added to the data."}
        </p>
      )}
    </>
  );
}

export function DrawTools() {
  const sketch = useSketch();
  const { document, pointing } = sketch.bench;
  const tools = TOOLS.filter(({ name }) => sketch.offers(name));
  useUndoKeys(document);
  if (tools.length === 0) return null;
  return (
    <div class="draw-tools">
      <div class="toolbar" role="group" aria-label="Drawing">
        {tools.map(({ name, title, icon }) => (
          <Button
            key={name}
            icon={icon}
            label={title}
            pressed={pointing.tool.value === name}
            onClick={() => sketch.take(name)}
          />
        ))}
        <span class="spacer" />
        <UndoButtons document={document} />
      </div>
      <p class="help keys-help" aria-hidden="true">
        {KEYS_HELP}
      </p>
      {!sketch.selected.value && <ToolOptions />}
    </div>
  );
}

export function ShapeInspector() {
  const item = useSketch().selected.value;
  return item ? <Inspector item={item} /> : null;
}

import { useState } from "preact/hooks";
import type { Experiment } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { Segmented, Select } from "../../ui/index.ts";
import { Control } from "../Control.tsx";
import { useCatalogue } from "../fields.tsx";
import { Blank, Panel } from "../Panel.tsx";
import { SinogramView } from "../views/SinogramView.tsx";
import { CountControls, GivenData, NoiseControls } from "./Acquisition.tsx";
import { GeometryControls } from "./Geometry.tsx";
import { SinogramChooser } from "./SinogramChooser.tsx";
import { TofControls } from "./Tof.tsx";

/** A preset brings its own grid, and counts that suit its number of slices. */
function chooseScanner(draft: Experiment, preset: string, changesDepth: boolean): void {
  draft.scanner = { preset: preset || undefined, psf_fwhm_mm: draft.scanner?.psf_fwhm_mm };
  draft.grid = undefined;
  if (changesDepth && draft.acquisition) draft.acquisition.counts = undefined;
  if (changesDepth && draft.phantom) draft.phantom.section = undefined;
}

function ScannerSelect() {
  const { document, engine } = useBench();
  const { scanners } = useCatalogue();
  const value = document.experiment.value.scanner?.preset ?? "";
  const find = (preset: string) => scanners.find(({ name }) => name === preset);
  const deep = (engine.summary.value?.plan.grid.shape[0] ?? 1) > 1;
  const options = [{ name: "", title: "Parallel lines", three_d: deep && !value }, ...scanners].map(
    ({ name, title, three_d }) => ({ value: name, label: title, group: three_d ? "3-D" : "2-D" }),
  );
  return (
    <Control id="scanner.preset">
      <Select
        bare
        label="Scanner"
        help={find(value)?.summary ?? "Evenly spaced parallel lines that cover the grid."}
        value={value}
        options={options}
        onChange={(preset) =>
          document.edit((draft) => chooseScanner(draft, preset, deep || Boolean(find(preset)?.three_d)))
        }
      />
    </Control>
  );
}

export function ScanPanel() {
  const { document, engine } = useBench();
  const [chosen, setChosen] = useState("prompts");
  const { data, scanner } = document.experiment.value;
  const summary = engine.summary.value;
  const sinograms = summary?.arrays.filter(({ kind }) => kind === "sinogram") ?? [];
  const info = sinograms.find(({ name }) => name === chosen);
  const options = sinograms.map(({ name, title }) => ({ value: name, label: title }));
  const preset = useCatalogue().scanners.find(({ name }) => name === scanner?.preset);
  return (
    <Panel
      id="scan"
      tools={info && <Segmented label="Sinogram" value={chosen} options={options} onChange={setChosen} />}
    >
      <div class="lead">
        {data ? (
          <p class="help">
            {summary?.plan.sinogram_shape.filter((count) => count > 1).join(" × ")} measured bins
          </p>
        ) : (
          <ScannerSelect />
        )}
      </div>
      {summary && info ? <SinogramView plan={summary.plan} info={info} /> : <Blank />}
      <div class="stack settings">
        {summary && <SinogramChooser plan={summary.plan} />}
        {preset && <p class="help">{preset.summary}</p>}
        {data ? <GivenData data={data} /> : <CountControls />}
        {!data && summary && <TofControls plan={summary.plan} />}
      </div>
      {!data && <NoiseControls />}
      {summary && <GeometryControls plan={summary.plan} />}
    </Panel>
  );
}

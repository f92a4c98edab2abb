/** The composer's fields for a stage and for the landscape. The rest is picked in the lab, with Add to figure. */
import type { InsidePanel, LandscapePanel } from "../figure/layout.ts";
import type { Results } from "../figure/results.ts";
import { runNames } from "../state/names.ts";
import { NumberField, Select, Switch } from "../ui/index.ts";
import { MOST_ZOOM } from "./place.ts";

interface FieldsProps {
  panel: InsidePanel | LandscapePanel;
  results: Results;
  change: (part: Partial<InsidePanel> | Partial<LandscapePanel>) => void;
}

export function InsideFields({ panel, results, change }: FieldsProps) {
  const names = runNames(results.catalogue, results.experiment.runs);
  const runs = (results.summary?.runs ?? []).map(({ label }, at) => ({ value: label, label: names[at] }));
  return (
    <>
      <Select
        label="Run"
        value={panel.run ?? runs[0]?.value ?? ""}
        options={runs}
        onChange={(run) => change({ run })}
      />
      {panel.kind === "inside" ? (
        <NumberField
          label="Iteration"
          integer
          range={[1, 1e6]}
          fallback={1}
          value={panel.iteration}
          onChange={(iteration) => change({ iteration })}
        />
      ) : (
        <>
          <Switch
            label="Preconditioned variables"
            value={panel.preconditioned ?? false}
            onChange={(preconditioned) => change({ preconditioned })}
          />
          <NumberField
            label="Zoom"
            range={[1, MOST_ZOOM]}
            fallback={1}
            value={panel.zoom}
            onChange={(zoom) => change({ zoom })}
          />
        </>
      )}
      <p class="help">
        For another {panel.kind === "inside" ? "stage, voxel or line" : "pair of axes"}, open Σ in the lab and
        choose Add to figure.
      </p>
    </>
  );
}

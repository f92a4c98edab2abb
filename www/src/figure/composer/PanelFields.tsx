/** The controls of each kind of panel. */
import { COLOUR_MAPS } from "../../image/colours.ts";
import { InsideFields } from "../../inside/PanelFields.tsx";
import { NumberField, Select, Switch, TextField } from "../../ui/index.ts";
import { columnsOf, columnTitle, metricOf, sweepColumn, TO_CONVERGE } from "../columns.ts";
import {
  type CurvesPanel,
  FULL_SPAN,
  HEIGHT_MM,
  type ImagesPanel,
  MOST_CHARACTERS,
  MOST_COLUMNS,
  type Panel,
  type ProfilePanel,
  SECTIONS,
  spanOf,
  type TablePanel,
} from "../layout.ts";
import { runLabels } from "../metric-content.ts";
import { profileEnds } from "../planes.ts";
import type { Results } from "../results.ts";
import { runTitles } from "../run-titles.ts";
import { ArraySelect, SourceList } from "./SourceList.tsx";
import { Ticks } from "./Ticks.tsx";

interface Props<P extends Panel> {
  panel: P;
  results: Results;
  change: (part: Partial<Omit<P, "kind">>) => void;
}

const SPANS = new Map([
  [12, "Whole"],
  [8, "Two thirds"],
  [6, "Half"],
  [4, "A third"],
  [3, "A quarter"],
]);
const ANY: [number, number] = [-1e30, 1e30];

const columnOptions = (columns: string[], { catalogue, report }: Results) =>
  [...new Set(columns)].map((value) => ({ value, label: columnTitle(value, catalogue, report) }));

function RangeFields({ panel, change }: Props<ImagesPanel | ProfilePanel | CurvesPanel>) {
  return (
    <div class="pair">
      <NumberField label="Least" range={ANY} value={panel.min} onChange={(min) => change({ min })} />
      <NumberField label="Most" range={ANY} value={panel.max} onChange={(max) => change({ max })} />
    </div>
  );
}

function SliceField({ panel, results, change }: Props<ImagesPanel | ProfilePanel>) {
  if (results.plan.grid.shape[0] === 1) return null;
  return (
    <NumberField
      integer
      label="Slice"
      placeholder="middle"
      range={[0, 1e6]}
      value={panel.slice}
      onChange={(slice) => change({ slice })}
    />
  );
}

function ChartFields({ log, ...props }: Props<ProfilePanel | CurvesPanel> & { log?: boolean }) {
  const { panel, change } = props;
  return (
    <>
      <RangeFields {...props} />
      <Switch
        label="Logarithmic y"
        value={panel.log_y ?? log ?? false}
        onChange={(log_y) => change({ log_y })}
      />
      <Switch label="Legend" value={panel.legend ?? true} onChange={(legend) => change({ legend })} />
      <NumberField
        label="Height"
        unit="mm"
        range={[...HEIGHT_MM]}
        value={panel.height_mm}
        onChange={(height_mm) => change({ height_mm })}
      />
    </>
  );
}

function SelectionFields({ panel, results, change }: Props<CurvesPanel | TablePanel>) {
  const titleOf = runTitles(results);
  const runs = runLabels(results).map((label) => ({ value: label, label: titleOf(label) }));
  const cases = results.report.cases.map(({ labels }, value) => ({ value, label: labels.join(", ") }));
  return (
    <>
      <Ticks
        label="Runs"
        options={runs}
        chosen={panel.runs}
        onChange={(chosen) => change({ runs: chosen })}
      />
      <Ticks
        label="Cases"
        options={cases}
        chosen={panel.cases}
        onChange={(chosen) => change({ cases: chosen })}
      />
    </>
  );
}

function ImagesFields(props: Props<ImagesPanel>) {
  const { panel, results, change } = props;
  const sections = SECTIONS.map((value) => ({ value, label: value[0].toUpperCase() + value.slice(1) }));
  return (
    <>
      <SourceList sources={panel.images} results={results} onChange={(images) => change({ images })} />
      <ArraySelect
        label="Subtract"
        none="Nothing"
        value={panel.minus}
        results={results}
        onChange={(minus) => change({ minus })}
      />
      {results.plan.grid.shape[0] > 1 && (
        <Select
          label="Section"
          value={panel.section ?? SECTIONS[0]}
          options={sections}
          onChange={(section) => change({ section })}
        />
      )}
      <SliceField {...props} />
      <Select
        label="Colours"
        value={panel.colours ?? ""}
        options={[{ value: "", label: "Automatic" }, ...COLOUR_MAPS]}
        onChange={(colours) => change({ colours: colours || undefined })}
      />
      <RangeFields {...props} />
      <NumberField
        integer
        label="Images in a row"
        range={[1, 12]}
        value={panel.per_row}
        onChange={(per_row) => change({ per_row })}
      />
      <Switch
        label="Scale bar"
        value={panel.scale_bar ?? true}
        onChange={(scale_bar) => change({ scale_bar })}
      />
      {results.plan.scanner.patient_position && (
        <Switch
          label="Orientation letters"
          value={panel.orientation ?? true}
          onChange={(orientation) => change({ orientation })}
        />
      )}
    </>
  );
}

function ProfileFields(props: Props<ProfilePanel>) {
  const { panel, results, change } = props;
  const { shape, voxel_mm } = results.plan.grid;
  const ends = profileEnds({ width: shape[2], pixelMm: [voxel_mm[2], voxel_mm[1]] }, panel);
  return (
    <>
      <SourceList sources={panel.images} results={results} onChange={(images) => change({ images })} />
      {(["from_mm", "to_mm"] as const).map((key, end) => (
        <div class="pair">
          {["x", "y"].map((name, axis) => (
            <NumberField
              label={`${end ? "To" : "From"} ${name}`}
              unit="mm"
              range={[-1e5, 1e5]}
              value={ends[end][axis]}
              onChange={(mm) => change({ [key]: mm === undefined ? undefined : ends[end].with(axis, mm) })}
            />
          ))}
        </div>
      ))}
      <SliceField {...props} />
      <ChartFields {...props} />
    </>
  );
}

function CurvesFields(props: Props<CurvesPanel>) {
  const { panel, results, change } = props;
  const columns = columnsOf(results.report);
  const across = [
    ...results.report.sweeps.map((_, index) => sweepColumn(index)),
    ...columns.filter((name) => name !== TO_CONVERGE),
  ];
  return (
    <>
      <Select
        label="Show"
        value={panel.y}
        options={columnOptions([...columns, panel.y], results)}
        onChange={(y) => change({ y, log_y: undefined })}
      />
      <Select
        label="Against"
        value={panel.x}
        options={columnOptions([...across, panel.x], results)}
        onChange={(x) => change({ x })}
      />
      <SelectionFields {...props} />
      <Switch label="Logarithmic x" value={panel.log_x ?? false} onChange={(log_x) => change({ log_x })} />
      <NumberField
        label="Start of x"
        range={ANY}
        value={panel.min_x}
        onChange={(min_x) => change({ min_x })}
      />
      <NumberField label="End of x" range={ANY} value={panel.max_x} onChange={(max_x) => change({ max_x })} />
      <NumberField
        label="Horizontal line"
        placeholder="none"
        range={ANY}
        value={panel.level}
        onChange={(level) => change({ level })}
      />
      <ChartFields {...props} log={metricOf(panel.y, results.catalogue)?.logarithmic} />
    </>
  );
}

function TableFields(props: Props<TablePanel>) {
  const { panel, results, change } = props;
  const options = columnOptions(columnsOf(results.report), results);
  return (
    <>
      <Ticks
        label="Columns"
        options={options}
        chosen={panel.columns}
        most={MOST_COLUMNS}
        onChange={(columns) => change({ columns })}
      />
      <SelectionFields {...props} />
    </>
  );
}

export function PanelFields(props: Props<Panel>) {
  const { panel, change } = props;
  const span = spanOf(panel);
  const spans = [...new Set([...SPANS.keys(), span])].map((value) => ({
    value: `${value}`,
    label: SPANS.get(value) ?? `${value}/${FULL_SPAN}`,
  }));
  return (
    <>
      <TextField
        label="Heading"
        value={panel.title ?? ""}
        onChange={(title) => change({ title: title.slice(0, MOST_CHARACTERS) || undefined })}
      />
      <Select
        label="Share of the width"
        value={`${span}`}
        options={spans}
        onChange={(chosen) => change({ span: Number(chosen) })}
      />
      {panel.kind === "images" && <ImagesFields {...props} panel={panel} />}
      {panel.kind === "profile" && <ProfileFields {...props} panel={panel} />}
      {panel.kind === "curves" && <CurvesFields {...props} panel={panel} />}
      {panel.kind === "table" && <TableFields {...props} panel={panel} />}
      {(panel.kind === "inside" || panel.kind === "landscape") && <InsideFields {...props} panel={panel} />}
    </>
  );
}

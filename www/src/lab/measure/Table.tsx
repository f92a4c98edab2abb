/** The figures of merit at the iteration on view: of the whole image, one for every region, or all of one region. */
import { useBench } from "../../state/bench.ts";
import { frameAt, type RunRecord } from "../../state/run-record.ts";
import { useArray } from "../../state/use-array.ts";
import { formatNumber, Select } from "../../ui/index.ts";
import { ARBITRARY, useActivityUnit } from "../views/units.ts";
import {
  type Column,
  columnOf,
  columnsOf,
  isActivity,
  rowAt,
  useObjectives,
  useRunNames,
} from "./columns.ts";
import { Key, Pane, TRUTH } from "./Pane.tsx";
import { IMAGE_METRICS } from "./region-figures.ts";
import { useRegionReader } from "./use-regions.ts";

const WHOLE = "";
/** As a metric's name, it stands for all the figures of a region. */
const ALL = "all";
/** Runs' objectives and counts differ only in their later digits. */
const LONG = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });
/** Those that are relative to the truth, and so 1 for it. */
const RECOVERIES = ["ratio", "contrast"];

const isOfImage = ({ name }: Column) => IMAGE_METRICS.some((metric) => metric.name === name);

/** Puts each region's maximum and peak after its mean. */
function withImageMetrics(columns: Column[]): Column[] {
  return columns.flatMap((column) => {
    const { name, region } = column;
    const added = IMAGE_METRICS.map((metric) => ({ ...metric, region, id: `${metric.name}:${region}` }));
    return name === "mean" ? [column, ...added] : column;
  });
}

/** A region's heading outlines it on the images, and makes it the one that the curves show. */
function Heading({ column: { id, title, region, help }, byRegion }: { column: Column; byRegion: boolean }) {
  const { document } = useBench();
  if (!byRegion)
    return (
      <th scope="col" title={help}>
        {title}
      </th>
    );
  return (
    <th scope="col">
      <button
        type="button"
        aria-pressed={document.view.value.metric === id}
        onClick={() => document.setView({ metric: id })}
      >
        {region}
      </button>
    </th>
  );
}

function Figures({ shown, byRegion }: { shown: Column[]; byRegion: boolean }) {
  const { engine } = useBench();
  const [tracks, axis, place] = [engine.tracks.value, engine.axis.value, engine.place.value];
  const [names, unit] = [useRunNames(), useActivityUnit()];
  const regional = shown.some(({ name }) => isActivity(name) || RECOVERIES.includes(name));
  const truth = useArray(regional ? "truth" : undefined)?.data;
  const read = useRegionReader(regional);

  function cell({ id, name }: Column, value: number | undefined) {
    const long = value !== undefined && (id === "objective" || id === "iteration");
    return (
      <td>
        {long ? LONG.format(value) : formatNumber(value && value * (isActivity(name) ? unit.factor : 1))}
      </td>
    );
  }
  function ofRun(track: RunRecord) {
    const image = frameAt(track, axis, place)?.activity.data;
    const row = rowAt(track, axis, place);
    // The timeline keeps only some images, and a mean must be of the same one as the maximum beside it.
    const fromImage = shown.some(isOfImage);
    return shown.map((column) =>
      cell(
        column,
        fromImage && isActivity(column.name) ? read(image, column.name, column.region!) : row?.[column.id],
      ),
    );
  }
  function ofTruth(column: Column) {
    const recovered =
      RECOVERIES.includes(column.name) && tracks.some(({ status }) => column.id in status.metrics);
    return cell(column, recovered ? 1 : read(truth, column.name, column.region!));
  }
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label="Figures of merit">
      <table class="table">
        <thead>
          <tr>
            <th scope="col">Run</th>
            {shown.map((column) => (
              <Heading key={column.id} column={column} byRegion={byRegion} />
            ))}
          </tr>
        </thead>
        <tbody>
          {tracks.map((track, index) => (
            <tr>
              <th scope="row">
                <Key label={names[index]} colour={index} />
              </th>
              {ofRun(track)}
            </tr>
          ))}
        </tbody>
        {truth && (
          <tfoot>
            <tr>
              <th scope="row">
                <Key label="Truth" {...TRUTH} />
              </th>
              {shown.map(ofTruth)}
            </tr>
          </tfoot>
        )}
      </table>
    </div>
  );
}

export function Table() {
  const { document, engine } = useBench();
  const [metric, unit] = [columnOf(document.view.value.metric ?? ""), useActivityUnit()];
  const objectives = new Set(useObjectives().flatMap((objective) => objective?.key ?? []));
  const columns = withImageMetrics(columnsOf(engine.tracks.value));
  const regional = columns.filter(({ region }) => region);
  const choices = [
    {
      value: WHOLE,
      label: "Whole image",
      shown: [columnOf("iteration"), columnOf("projections"), ...columns.filter(({ region }) => !region)],
    },
    ...[...new Map(regional.map(({ name, title }) => [name, title]))].map(([value, label]) => ({
      value,
      label,
      group: "By region",
      shown: regional.filter(({ name }) => name === value),
    })),
    ...[...new Set(regional.map(({ region }) => region!))].map((label) => ({
      value: `${ALL}:${label}`,
      label,
      group: "All figures of a region",
      shown: regional.filter(({ region }) => region === label),
    })),
  ];
  const wanted = metric.name === ALL ? metric.id : metric.region && metric.name;
  const { value, shown } = choices.find((choice) => choice.value === wanted) ?? choices[0];
  const byRegion = value !== WHOLE && metric.name !== ALL;

  function choose(next: string) {
    const among = regional.filter(({ name }) => name === next);
    const column = among.find(({ region }) => region === metric.region) ?? among.at(0);
    document.setView({ metric: column?.id ?? (next || undefined) });
  }
  const notes = [
    byRegion && shown[0].help,
    shown.some(({ name }) => isActivity(name)) &&
      `Activity is in ${unit.name === ARBITRARY ? "arbitrary units" : unit.name}.`,
    value === WHOLE &&
      objectives.size > 1 &&
      "These runs do not all minimise one objective, so its values do not rank them.",
  ].filter(Boolean);
  return (
    <Pane controls={<Select bare label="Figures" value={value} options={choices} onChange={choose} />}>
      <Figures shown={shown} byRegion={byRegion} />
      {notes.length > 0 && <p class="help">{notes.join(" ")}</p>}
    </Pane>
  );
}

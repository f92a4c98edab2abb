/** The figures of merit at the iteration on view: all those of the whole image, or one for every region. */
import { useBench } from "../../state/bench.ts";
import { formatNumber, Select } from "../../ui/index.ts";
import { type Column, columnOf, columnsOf, rowAt, useRunNames } from "./columns.ts";
import { Key, Pane } from "./Pane.tsx";

const WHOLE = "";
/** Runs' objectives and counts differ only in their later digits. */
const LONG = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });

function text(id: string, value: number | undefined): string {
  return value !== undefined && (id === "objective" || id === "iteration")
    ? LONG.format(value)
    : formatNumber(value);
}

/** A region's heading outlines it on the images, and makes it the one that the curves show. */
function Heading({ id, title, region, help }: Column) {
  const { document } = useBench();
  if (!region)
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

export function Table() {
  const { document, engine } = useBench();
  const [tracks, names, metric] = [
    engine.tracks.value,
    useRunNames(),
    columnOf(document.view.value.metric ?? ""),
  ];
  const columns = columnsOf(tracks);
  const ofRegions = (name: string) => columns.filter((column) => column.region && column.name === name);
  const chosen = metric.region && ofRegions(metric.name).length > 0 ? metric.name : WHOLE;
  const shown = chosen
    ? ofRegions(chosen)
    : [columnOf("iteration"), columnOf("projections"), ...columns.filter(({ region }) => !region)];
  const regional = new Map(columns.filter(({ region }) => region).map(({ name, title }) => [name, title]));
  const options = [
    { value: WHOLE, label: "Whole image" },
    ...[...regional].map(([value, label]) => ({ value, label, group: "By region" })),
  ];
  function choose(name: string) {
    const choices = ofRegions(name);
    document.setView({
      metric: (choices.find(({ region }) => region === metric.region) ?? choices.at(0))?.id,
    });
  }
  return (
    <Pane controls={<Select bare label="Figures" value={chosen} options={options} onChange={choose} />}>
      <div class="scroller" tabIndex={0} role="group" aria-label="Figures of merit">
        <table class="table">
          <thead>
            <tr>
              <th scope="col">Run</th>
              {shown.map((column) => (
                <Heading key={column.id} {...column} />
              ))}
            </tr>
          </thead>
          <tbody>
            {tracks.map((track, index) => {
              const row = rowAt(track, engine.axis.value, engine.place.value);
              return (
                <tr>
                  <th scope="row">
                    <Key label={names[index]} colour={index} />
                  </th>
                  {shown.map(({ id }) => (
                    <td>{text(id, row?.[id])}</td>
                  ))}
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      {chosen && <p class="help">{metric.help}</p>}
    </Pane>
  );
}

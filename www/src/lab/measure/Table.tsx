/** The figures of merit at the iteration on view: all those of the whole image, or one for every region. */
import { useState } from "preact/hooks";
import { seriesColour } from "../../chart/index.ts";
import { useBench } from "../../state/bench.ts";
import { formatNumber, Select } from "../../ui/index.ts";
import { columnOf, columnsOf, rowAt } from "./columns.ts";
import { Pane } from "./Pane.tsx";

const WHOLE = "";
/** Runs' objectives and counts differ only in their later digits. */
const LONG = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });

export function Table() {
  const { engine } = useBench();
  const [tracks, [chosen, setChosen]] = [engine.tracks.value, useState(WHOLE)];
  const columns = columnsOf(tracks);
  const regional = new Map(columns.filter(({ region }) => region).map((column) => [column.name, column]));
  const metric = regional.get(chosen);
  const lines = metric
    ? columns.filter(({ name, region }) => region && name === chosen)
    : [columnOf("iteration"), columnOf("projections"), ...columns.filter(({ region }) => !region)];
  const rows = tracks.map((track) => rowAt(track, engine.axis.value, engine.place.value));
  const options = [...regional.values()].map(({ name, title }) => ({
    value: name,
    label: title,
    group: "By region",
  }));
  const text = (id: string, value?: number) =>
    value !== undefined && (id === "objective" || id === "iteration")
      ? LONG.format(value)
      : formatNumber(value);
  return (
    <Pane
      controls={
        <>
          <Select
            bare
            label="Figures"
            value={metric ? chosen : WHOLE}
            options={[{ value: WHOLE, label: "Whole image" }, ...options]}
            onChange={setChosen}
          />
          <p class="help" title={metric?.help}>
            {metric?.help}
          </p>
        </>
      }
    >
      <div class="measure-body">
        <div class="scroller" tabIndex={0} role="group" aria-label="Figures of merit">
          <table class="table">
            <thead>
              <tr>
                <th scope="col">{metric ? "Region" : "Figure"}</th>
                {tracks.map(({ status }, index) => (
                  <th scope="col">
                    <span class="swatch" style={{ background: seriesColour(index) }} />
                    {status.label}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {lines.map(({ id, title, region, help }) => (
                <tr key={id}>
                  <th scope="row" title={help}>
                    {region ?? title}
                  </th>
                  {rows.map((row) => (
                    <td>{text(id, row?.[id])}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      </div>
    </Pane>
  );
}

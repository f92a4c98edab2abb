/** How a run that estimates attenuation is getting on: the error of its map, and each TV against its bound. */
import { useBench } from "../../state/bench.ts";
import type { RunRecord } from "../../state/run-record.ts";
import { formatNumber } from "../../ui/index.ts";
import { columnOf, rowAt } from "../measure/columns.ts";
import "./joint.css";

const BOUNDS = { tv_over_bound: "TV of activity", attenuation_tv_over_bound: "TV of μ" };

export function JointDetails({ track }: { track: RunRecord }) {
  const { engine } = useBench();
  const row = rowAt(track, engine.axis.value, engine.place.value) ?? {};
  const errors = Object.keys(row)
    .map(columnOf)
    .filter(({ name }) => name === "attenuation_rmse");
  const bounds = Object.entries(BOUNDS).filter(([id]) => id in row);
  if (errors.length + bounds.length === 0) return null;
  return (
    <dl class="joint-details">
      {errors.map(({ id, title, region }) => {
        const start = track.rows[0][id];
        return (
          <div key={id}>
            <dt>{region ? `in ${region}` : title}</dt>
            <dd>
              {formatNumber(row[id])} /cm
              {start > 1e-5 && (
                <span title="Of the error at the start"> ({Math.round((100 * row[id]) / start)}%)</span>
              )}
            </dd>
          </div>
        );
      })}
      {bounds.map(([id, title]) => (
        <div key={id} title={columnOf(id).help}>
          <dt>{title}</dt>
          <dd>
            <span class="gauge" style={{ "--share": Math.min(1, row[id] / 2) }} />
            {row[id].toFixed(2)} × bound
          </dd>
        </div>
      ))}
    </dl>
  );
}

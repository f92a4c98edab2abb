/** The columns of runs' histories: `METRIC`, or `METRIC:REGION`. */
import { core } from "../../services/core.ts";
import type { MetricInfo } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { runNames } from "../../state/names.ts";
import type { Axis, Row, RunRecord } from "../../state/run-record.ts";
import { type Objective, objectiveOf } from "./objectives.ts";

export interface Column extends MetricInfo {
  id: string;
  region?: string;
}

export function columnOf(id: string): Column {
  const [name, ...rest] = id.split(":");
  const known = core.value?.catalogue.metrics.find((metric) => metric.name === name);
  return {
    name,
    title: name,
    help: "",
    logarithmic: false,
    ...known,
    id,
    region: rest.join(":") || undefined,
  };
}

/** The figures of merit that any run has. */
export function columnsOf(tracks: RunRecord[]): Column[] {
  const ids = new Set(tracks.flatMap(({ status }) => Object.keys(status.metrics)));
  const order = core.value?.catalogue.metrics.map(({ name }) => name) ?? [];
  return [...ids]
    .filter((id) => id !== "iteration" && id !== "projections")
    .map(columnOf)
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
}

/** Whether a figure is in the unit of the activity. */
export const isActivity = (name: string) => ["mean", "deviation", "maximum", "peak"].includes(name);

/** Each run's objective, once it is set up. */
export function useObjectives(): (Objective | undefined)[] {
  const { document, engine } = useBench();
  const { runs = [] } = document.experiment.value;
  return engine.tracks.value.map(({ status, rows }, index) =>
    runs[index] && rows.length > 0 ? objectiveOf(core.value!.catalogue, runs[index], status) : undefined,
  );
}

export function useRunNames(): string[] {
  return runNames(core.value!.catalogue, useBench().document.experiment.value.runs);
}

/** The row at a place on the timeline; `null` is the present. */
export function rowAt({ rows }: RunRecord, axis: Axis, place: number | null): Row | undefined {
  return place === null ? rows.at(-1) : (rows.findLast((row) => row[axis] <= place) ?? rows[0]);
}

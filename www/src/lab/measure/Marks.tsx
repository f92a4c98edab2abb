/** What is being measured, drawn over a transaxial image. */
import { useMemo } from "preact/hooks";
import { useBench } from "../../state/bench.ts";
import { useArray } from "../../state/use-array.ts";
import type { Point } from "../draw/geometry.ts";
import { Knob, Trace } from "../draw/marks.tsx";
import { columnOf } from "./columns.ts";
import { useTab } from "./Pane.tsx";
import { useLine } from "./Profile.tsx";
import { bordersOf, type Line, sliceAt } from "./sampling.ts";

function ProfileLine() {
  const [{ document }, line] = [useBench(), useLine()];
  const follow = (end: number) => () => ({
    move: (point: Point) =>
      document.setView({ profile: line.toSpliced(end, 2, ...point.map(Math.round)) as Line }),
  });
  return (
    <>
      <Trace d={`M${line}`} />
      {[0, 2].map((end) => (
        <Knob at={[line[end], line[end + 1]]} cursor="move" begin={follow(end)} />
      ))}
    </>
  );
}

function Region({ name }: { name: string }) {
  const { engine, pointing } = useBench();
  const [labels, summary, z] = [useArray("regions"), engine.summary.value, pointing.focus.value[2]];
  const borders = useMemo(() => {
    const label = (summary?.regions.findIndex((region) => region.name === name) ?? -1) + 1;
    if (!labels || !summary || label === 0) return "";
    const { grid } = summary.plan;
    return bordersOf(
      sliceAt(labels.data, grid, z).map((value) => Number(value === label)),
      grid,
    );
  }, [labels, summary, z, name]);
  return <Trace d={borders} />;
}

export function Marks() {
  const { region } = columnOf(useBench().document.view.value.metric ?? "");
  if (useTab() === "profile") return <ProfileLine />;
  return region ? <Region name={region} /> : null;
}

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

/** All of them, or the one named. */
function Regions({ only }: { only?: string }) {
  const { engine, pointing } = useBench();
  const [labels, summary, z] = [useArray("regions"), engine.summary.value, pointing.focus.value[2]];
  const borders = useMemo(() => {
    if (!labels || !summary) return "";
    const slice = sliceAt(labels.data, summary.plan.grid, z);
    const label = summary.regions.findIndex(({ name }) => name === only) + 1;
    return bordersOf(
      only ? slice.map((value) => Number(label > 0 && value === label)) : slice,
      summary.plan.grid,
    );
  }, [labels, summary, z, only]);
  return <Trace kind="faint" d={borders} />;
}

export function Marks() {
  const [{ document, pointing }, tab] = [useBench(), useTab()];
  const { region } = columnOf(document.view.value.metric ?? "");
  if (tab === "profile") return <ProfileLine />;
  if (tab === "table" || pointing.tool.value === "region") return <Regions />;
  return region ? <Regions only={region} /> : null;
}
